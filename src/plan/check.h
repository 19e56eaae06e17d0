/* The check of a schedule. It reads only the problem and each task's period, and on purpose uses
 * nothing of the solver: check*.c state the rules and the prices a second time. */
#ifndef WEARPLAN_PLAN_CHECK_H
#define WEARPLAN_PLAN_CHECK_H

#include "wearplan/plan.h"

/* Fills in the tasks' actions and costs, the result's cost and its warnings, and its objective
 * without the solver's own steering. Fails, as WP_FAILED, if the schedule breaks a rule that it
 * could have kept. */
bool wp_plan_check(const wp_plan_problem *problem, wp_plan_result *result, wp_error *error);

/* The two halves. Prices need periods that have passed the rules. */
bool wp_plan_check_rules(const wp_plan_problem *problem, wp_plan_result *result, wp_error *error);
void wp_plan_check_prices(const wp_plan_problem *problem, wp_plan_result *result);

#endif
