/* What the net is shown of a life so far: running averages of each signal over operating time,
 * their differences, the age, and how much of the life was seen. A row costs O(1). */
#ifndef WEARPLAN_LIFE_FEATURES_H
#define WEARPLAN_LIFE_FEATURES_H

#include "life/scaling.h"

enum {
    WP_AVERAGES = 4,
    WP_MOST_FEATURES = 7 * WP_LIFE_MAX_SIGNALS + 8,
};

typedef struct {
    const wp_scaling *scaling;
    double life;      /* hours in a typical one */
    double age, seen; /* at the last row */
    float means[WP_LIFE_MAX_SIGNALS][WP_AVERAGES];
    float weights[WP_LIFE_MAX_SIGNALS][WP_AVERAGES];
} wp_features;

/* A multiple of 4. */
size_t wp_feature_count(const wp_scaling *scaling);

void wp_features_start(wp_features *features, const wp_scaling *scaling, double life);

/* The row has the columns of the scaling's settings. */
void wp_features_add(wp_features *features, const wp_row *row);

/* Ages are counted from `birth`. A signal that has not been seen counts as normal. */
void wp_features_write(const wp_features *features, double birth, float *out);

#endif
