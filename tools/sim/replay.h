/* Recorded lives, played one after another as the lives of one part. They end as they were
 * recorded, whatever the schedule says. */
#ifndef WEARPLAN_SIM_REPLAY_H
#define WEARPLAN_SIM_REPLAY_H

#include "life/runs.h"
#include "sim/sink.h"

typedef struct {
    size_t part;
    wp_time start;
    wp_duration unit; /* what 1 in the time column stands for */
} wp_replay_options;

typedef struct wp_replay wp_replay;

/* Borrows the line, the runs and the sink's context. Refuses lives that together last more than
 * 200 years. */
wp_replay *wp_replay_new(const wp_line *line, const wp_runs *runs, const wp_replay_options *options,
                         const wp_sim_sink *sink, wp_error *error);
void wp_replay_free(wp_replay *replay);

/* When the next wp_replay_step will play its row; WP_NO_TIME after the last. */
wp_time wp_replay_next_time(const wp_replay *replay);
void wp_replay_step(wp_replay *replay);
wp_time wp_replay_end(const wp_replay *replay);

/* The most rows that fall within any time of that length. */
size_t wp_replay_densest(const wp_replay *replay, wp_duration length);

/* In hours. What is left is NAN for other parts, and in a life that did not end in a failure. */
double wp_replay_age(const wp_replay *replay);
double wp_replay_hours_left(const wp_replay *replay, size_t part);

#endif
