/* One life's readings as a bounded list of rows. When it is full, the older rows are averaged in
 * bins of operating time, which double as needed; so a life leaves about the same rows whether it
 * was sampled hourly or at a kilohertz. Rows taken under different settings are kept apart, so
 * that any later model can still tell their regimes. */
#ifndef WEARPLAN_LIFE_HISTORY_H
#define WEARPLAN_LIFE_HISTORY_H

#include "life/settings.h"

enum {
    WP_HISTORY_ROWS = 256
};

typedef struct {
    float age;      /* the mean of its readings' */
    float weight;   /* the hours that they stand for; above 0 */
    float values[]; /* NAN where absent */
} wp_row;

typedef struct {
    size_t width; /* values in a row */
    size_t count;
    double bin;   /* hours; a power of two */
    float *cells; /* rows, by age */
} wp_history;

static inline wp_row *wp_history_row(const wp_history *history, size_t index)
{
    return (wp_row *)(history->cells + index * (history->width + 2));
}

/* With room for WP_HISTORY_ROWS, and for two more that a copy may be given. */
wp_history wp_history_new(size_t width);
wp_history wp_history_copy(const wp_history *history);
void wp_history_clear(wp_history *history);

/* Gives up the spare room. */
void wp_history_trim(wp_history *history);

/* The width of the newest rows, which are finer than the bins. */
double wp_history_step(const wp_history *history);

/* A new last row, to be filled. */
wp_row *wp_history_append(wp_history *history);

/* Call after appending. Does nothing until the history is full. */
void wp_history_compact(wp_history *history, const wp_life_settings *settings);

/* The same rows, without copying, up to `age`. */
wp_history wp_history_until(const wp_history *history, double age);

/* A copy with the columns of `to`, matched by name; those that `from` lacks are absent. */
wp_history wp_history_remap(const wp_history *history, const wp_life_settings *from,
                            const wp_life_settings *to);

/* Whether two values of a setting that spans `range` count as different. */
bool wp_setting_differs(double a, double b, double range);

void wp_history_save(const wp_history *history, wp_buffer *out);
wp_history wp_history_load(size_t width, wp_reader *in);

#endif
