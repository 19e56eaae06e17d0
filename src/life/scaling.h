/* Turns readings into deviations from what is normal in their operating regime. Regimes are
 * clusters of the signals that are settings. */
#ifndef WEARPLAN_LIFE_SCALING_H
#define WEARPLAN_LIFE_SCALING_H

#include "life/history.h"

enum {
    WP_MOST_REGIMES = 12
};

typedef struct {
    bool used;       /* false if it was absent or constant */
    bool logarithm;  /* for a positive signal that spans multiples */
    float low, high; /* readings are held within these */
    float presence;  /* the share of the lives that had it */

    /* By regime. A setting has only the first pair, and uses it for all. */
    float means[WP_MOST_REGIMES], deviations[WP_MOST_REGIMES];
    float centres[WP_MOST_REGIMES]; /* of a setting, scaled */
} wp_signal_scaling;

typedef struct {
    wp_life_settings settings;
    size_t regime_count; /* at least 1 */
    wp_signal_scaling *signals;
} wp_scaling;

/* The histories have the columns of `settings`. */
wp_scaling wp_scaling_fit(const wp_life_settings *settings, const wp_history *lives, size_t count);
void wp_scaling_clear(wp_scaling *scaling);

/* In place, one for each signal. What is absent or unused becomes NAN. */
void wp_scaling_apply(const wp_scaling *scaling, float *values);

void wp_scaling_save(const wp_scaling *scaling, wp_buffer *out);
wp_scaling wp_scaling_load(wp_reader *in);

#endif
