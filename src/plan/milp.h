/* The strong formulation over given pairs, solved by GLPK's branch and bound. */
#ifndef WEARPLAN_PLAN_MILP_H
#define WEARPLAN_PLAN_MILP_H

#include "plan/budget.h"
#include "plan/pairs.h"

/* Looks among the pairs for a schedule better than the solution, which must be valid. Sets `proven`
 * if the result is the best there, and otherwise raises `bound` as far as it got. After an error in
 * GLPK it sets `glpk_failed`, and the solution is as it was. `node_limit` may be 0 for none. */
void wp_milp_solve(const wp_model *model, const wp_pairs *pairs, const wp_budget *budget,
                   int node_limit, wp_solution *solution);

#endif
