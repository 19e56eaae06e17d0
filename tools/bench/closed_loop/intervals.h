/* The rival to prediction: maintenance at fixed intervals, and the search for the best ones.
 *
 * The crew may stop a machine on every `grid_days`th day. It does if a part has run its interval.
 * Then it also maintains each part that has run `machine_share` of its own, and each part that has
 * run `group_share` of it and whose groups are open anyway. It knows of no limit to its hours. */
#ifndef WEARPLAN_BENCH_INTERVALS_H
#define WEARPLAN_BENCH_INTERVALS_H

#include "sim/sim.h"

typedef struct {
    double hours; /* of operation; after a repair, shortened as the life is */
    int repairs;  /* between renewals */
} wp_interval;

typedef struct {
    int grid_days;
    double machine_share;
    double group_share;
    wp_interval *parts;
} wp_intervals;

/* Each part at that share of its expected life. Release `parts` with free. */
wp_intervals wp_intervals_even(const wp_line *line, double share);

wp_sim_totals wp_intervals_run(const wp_line *line, const wp_sim_options *options, wp_time end,
                               const wp_intervals *intervals);

typedef struct {
    wp_sim_options options; /* with the first seed */
    wp_time end;
    int seeds;
    bool opportunistic; /* if not, both shares stay 1 */
    long evaluations;   /* counted here */
} wp_intervals_search;

wp_intervals wp_intervals_find(const wp_line *line, wp_intervals_search *search);

#endif
