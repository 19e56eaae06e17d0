/* How the daemon did, held against the hidden truth, in successive stretches of the run. */
#ifndef WEARPLAN_SIM_SCORE_H
#define WEARPLAN_SIM_SCORE_H

#include "base/json.h"
#include "sim/program/heard.h"
#include "sim/program/source.h"

enum {
    WP_SCORE_STRETCHES = 4
};

typedef struct {
    wp_time from;
    long maintained;
    long breakdowns;
    long foreseen; /* breakdowns whose task was due by then */
    double used_hours, unused_hours;

    /* Once a period, of each part in the last third of its life. */
    long forecasts;
    long by_network;
    long covered;
    double error_hours;
    double age_alone_error_hours;
} wp_stretch;

typedef struct {
    const wp_heard *heard;
    wp_stretch stretches[WP_SCORE_STRETCHES];
    size_t count;
} wp_score;

/* A run whose `end` is WP_FOREVER is one stretch. */
wp_score wp_score_start(const wp_heard *heard, wp_time start, wp_time end);
void wp_score_event(wp_score *score, const wp_sim_event *event);
void wp_score_forecasts(wp_score *score, const wp_source *source, wp_time now);

/* The hours that the part truly had left when its RUL was published; NAN if that is not known, or
 * was in an earlier life. */
double wp_score_truth(const wp_heard *heard, const wp_source *source, size_t part);

/* `totals` is NULL after a replay. */
void wp_score_print(const wp_score *score, const wp_sim_totals *totals);
json_t *wp_score_json(const wp_score *score, const wp_sim_totals *totals);

#endif
