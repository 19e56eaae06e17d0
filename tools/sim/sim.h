/* A seeded CNC line: parts that wear out of sight, sensors that hint at it, and a crew that follows
 * a schedule. docs/simulator.md has the model.
 *
 * A part's Nth life depends only on the seed, its name and N, and noise only on the seed and the
 * step. So two policies run on one seed meet the same parts, and can be compared in pairs. */
#ifndef WEARPLAN_SIM_SIM_H
#define WEARPLAN_SIM_SIM_H

#include "plant/line.h"
#include "sim/sink.h"

typedef struct {
    uint64_t seed;
    wp_time start;
    wp_duration step;       /* between readings */
    double shift_hours;     /* a day, for machines with a `running` rule; 0: by their `usage` */
    double spread;          /* of lives within a type: standard deviation over mean; above 0 */
    double bias;            /* how far a type's mean life may lie from `expected_life`, a share */
    double noise;           /* of a reading, as a share of the way from new to spent */
    double sudden;          /* the share of lives that end with little warning */
    double pieces_per_hour; /* on machines with a [quality] section */
    bool judged;            /* the crew says whether a part that it takes out looks good or worn */
    const double *ages;     /* hours, one a part, NAN for "by last_maintained"; or NULL */
} wp_sim_options;

wp_sim_options wp_sim_defaults(void);

typedef struct wp_sim wp_sim;

/* Borrows the line, and the sink's context. */
wp_sim *wp_sim_new(const wp_line *line, const wp_sim_options *options, const wp_sim_sink *sink);
void wp_sim_free(wp_sim *sim);

/* When the next wp_sim_step will take its readings. */
wp_time wp_sim_next_time(const wp_sim *sim);

/* Runs the machines for a step, takes readings, and reports breakdowns and their mending. */
void wp_sim_step(wp_sim *sim);

/* Tells the crew of a part's task, in place of any earlier one. WP_NO_TIME cancels it. */
void wp_sim_plan(wp_sim *sim, size_t part, wp_time start, bool repair);

/* The crew does the tasks that have begun by the last step, at that step's time. A task that began
 * before its part was last maintained counts as done. Returns how many it did. */
size_t wp_sim_work(wp_sim *sim);

/* The hidden truth, in hours of operation. */
double wp_sim_age(const wp_sim *sim, size_t part);
double wp_sim_hours_left(const wp_sim *sim, size_t part);

/* What has really happened and been paid since the start. */
typedef struct {
    long renewals; /* planned */
    long repairs;
    long breakdowns;
    long stops;            /* planned visits to a machine */
    double used_hours;     /* of the lives that the crew ended */
    double unused_hours;   /* that those lives had left */
    double work_cost;      /* prices, changes and repairs, after breakdowns too */
    double setup_cost;     /* groups and machine stops, likewise */
    double breakdown_cost; /* the parts' `failure_cost` */
} wp_sim_totals;

const wp_sim_totals *wp_sim_get_totals(const wp_sim *sim);
double wp_sim_total_cost(const wp_sim_totals *totals);

#endif
