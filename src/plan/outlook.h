/* What one part's task would cost in each period, by the problem's objective, before any rule. */
#ifndef WEARPLAN_PLAN_OUTLOOK_H
#define WEARPLAN_PLAN_OUTLOOK_H

#include "wearplan/plan.h"

typedef struct {
    double own_setups;    /* all of its groups' */
    double shared_setups; /* the share of them that it can expect to bear */
    double whole_cost;    /* of a renewal, with that share */
    double breakdown;     /* of a failure in service */

    /* The last period that starts before its predicted failure: -1 if none, and `horizon` if it
     * lasts beyond. */
    int last_safe;
    double later; /* its least cost past the horizon, without set-ups */
} wp_outlook;

/* Writes a price for each period, without set-ups. `group_sizes` counts each group's parts. */
wp_outlook wp_outlook_of(const wp_plan_problem *problem, const wp_plan_part *part,
                         const int *group_sizes, double *prices);

#endif
