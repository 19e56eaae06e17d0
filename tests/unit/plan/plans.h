/* Planning problems for tests: built by hand, or drawn at random. */
#ifndef WEARPLAN_TESTS_PLANS_H
#define WEARPLAN_TESTS_PLANS_H

#include <gsl/gsl_rng.h>

#include "wearplan/plan.h"
#include "wearplan/rul.h"

enum {
    PLAN_PARTS = 72,
    PLAN_GROUPS = 18,
    PLAN_PERIODS = 100,
};

/* A problem with all that it points to. Parts are named p0, p1 and so on. */
typedef struct {
    wp_plan_problem problem;
    wp_plan_part parts[PLAN_PARTS];
    wp_plan_group groups[PLAN_GROUPS];
    bool closed[PLAN_PERIODS];
    double hours[PLAN_PERIODS + 1]; /* 24 a period, for every part */
    size_t memberships[PLAN_PARTS][PLAN_GROUPS];
    double repair_costs[PLAN_PARTS][PLAN_PERIODS];
    char names[PLAN_PARTS][24];
} test_plan;

/* With a downtime cost of 5,000. */
test_plan *plan_new(wp_plan_objective objective, int horizon);
void plan_free(test_plan *plan);

size_t plan_add_group(test_plan *plan, double setup_cost);

/* Priced at 1,000, with an expected life of 100 periods of which half is over, one hour of work,
 * and a RUL of exactly `rul` periods. */
wp_plan_part *plan_add_part(test_plan *plan, double rul);
void plan_join(test_plan *plan, wp_plan_part *part, size_t group);

/* Takes the distribution over. */
void plan_set_rul(wp_plan_part *part, wp_rul *distribution);

/* Makes the result the published schedule. */
void plan_publish(test_plan *plan, const wp_plan_result *result);

/* By a new planner; fails the test if there is no result. */
wp_plan_result *plan_solve(const test_plan *plan);

/* The period of one part in that result. */
int plan_period_of(const test_plan *plan, size_t part);

/* The text of the part's warning about that rule, or NULL. */
const char *plan_warning(const wp_plan_result *result, size_t part, wp_plan_rule rule);

/* Few enough parts and periods to try every schedule. Groups cross, repair costs rise, periods are
 * closed, and pins, spares, windows and RULs contradict each other. */
test_plan *plan_draw_tangle(gsl_rng *random, wp_plan_objective objective, int parts, int horizon);

/* Machines of 24 parts in 5 groups and a stop, over 100 periods, with weekends. */
test_plan *plan_draw_line(gsl_rng *random, wp_plan_objective objective, int machines);

#endif
