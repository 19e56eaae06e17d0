/* Long-run reward per hour, by simulating whole cycles. */
#ifndef WEARPLAN_QUALITY_JUDGE_H
#define WEARPLAN_QUALITY_JUDGE_H

#include "quality/policy.h"

/* A sequential preventive schedule: sub-cycle k is ended at the first step that reaches
 * intervals[k], and the one after the last runs until it breaks down. {0} runs to failure. */
typedef struct {
    size_t count;
    double intervals[WP_QUALITY_MAX_SUB_CYCLES];
    bool in_pieces; /* else in hours */
} wp_quality_schedule;

typedef struct {
    double reward_rate;
    double standard_error;
    double cycles;
    double reached[WP_QUALITY_MAX_SUB_CYCLES]; /* share of cycles that have each sub-cycle */
} wp_quality_verdict;

/* These simulate cycles until that many steps are spent. */
wp_quality_verdict wp_quality_judge_policy(const wp_quality_policy *policy, size_t steps,
                                           gsl_rng *random);
wp_quality_verdict wp_quality_judge_schedule(const wp_quality_model *model,
                                             const wp_quality_schedule *schedule, size_t steps,
                                             gsl_rng *random);

/* The step at which the schedule ends a sub-cycle with these steps; `breakdown` at the latest. */
size_t wp_quality_schedule_end(const wp_quality_schedule *schedule, size_t sub_cycle,
                               const wp_quality_step *steps, size_t breakdown);

/* Searches the number of intervals, each one's length, and whether to count hours or pieces. */
wp_quality_schedule wp_quality_best_schedule(const wp_quality_model *model, unsigned long seed);

#endif
