/* What one part's task would cost in each period, by the problem's objective, before any rule. */
#ifndef WEARPLAN_PLAN_OUTLOOK_H
#define WEARPLAN_PLAN_OUTLOOK_H

#include "wearplan/plan.h"

/* Under `risk` the model looks past the horizon, at this many ever wider apart periods. Without
 * them, a stop that is best just past the horizon would be pressed into its last period. */
#define WP_TAIL_SLOTS 12

/* How many periods past the horizon's end that slot of the tail lies. */
int wp_tail_offset(const wp_plan_problem *problem, int index);

typedef struct {
    double own_setups;    /* all of its groups' */
    double shared_setups; /* the share of them that it can expect to bear */
    double whole_cost;    /* of a renewal, with that share */
    double breakdown;     /* of a failure in service */

    /* The last period that starts before its predicted failure: -1 if none, and `horizon` if it
     * lasts beyond. */
    int last_safe;

    double best_hours; /* under `risk`: from now to when its task alone would cost least */

    /* These two are without set-ups. */
    double later;               /* its least cost past the horizon */
    double tail[WP_TAIL_SLOTS]; /* its cost in each slot of the tail; INFINITY once it is spent */
    bool outlasts_tail;         /* its least cost lies past all of those */
} wp_outlook;

/* Writes a price for each period, without set-ups. `group_sizes` counts each group's parts. */
wp_outlook wp_outlook_of(const wp_plan_problem *problem, const wp_plan_part *part,
                         const int *group_sizes, double *prices);

/* Under `risk`: what keeps the part out of a stop after so many hours, while it is young. */
double wp_youth_cost(const wp_plan_part *part, const wp_outlook *outlook, double hours);

#endif
