/* The simulated line and the daemon's engine in closed loop, in virtual time: no broker, no
 * database, and jobs that take no time. For tests and benchmarks. */
#ifndef WEARPLAN_SIM_LOOP_H
#define WEARPLAN_SIM_LOOP_H

#include "sim/sim.h"

typedef struct {
    long revisions;
    long moves;      /* tasks that a revision put on another date, or took off the schedule */
    long near_moves; /* those of them that were, or came to be, within two weeks */
    long entries;    /* tasks of parts that had been left for later */
    long alerts;     /* raised */
    long trainings;
} wp_loop_counts;

typedef struct wp_loop wp_loop;

/* Any callback may be NULL. */
typedef struct {
    void *context;
    void (*event)(void *context, const wp_sim_event *event); /* before the engine hears of it */
    void (*revision)(void *context, const wp_schedule *schedule);
    void (*news)(void *context, const wp_news *news);
} wp_loop_watcher;

/* Borrows the line. `watcher` may be NULL. */
wp_loop *wp_loop_new(const wp_line *line, const wp_sim_options *options,
                     const wp_loop_watcher *watcher);
void wp_loop_free(wp_loop *loop);

/* Runs every step before `end`. */
void wp_loop_run(wp_loop *loop, wp_time end);

const wp_sim *wp_loop_sim(const wp_loop *loop);
wp_engine *wp_loop_engine(wp_loop *loop);
const wp_loop_counts *wp_loop_get_counts(const wp_loop *loop);

#endif
