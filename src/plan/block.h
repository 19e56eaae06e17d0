/* The exact solve of a model without a crew limit. */
#ifndef WEARPLAN_PLAN_BLOCK_H
#define WEARPLAN_PLAN_BLOCK_H

#include "plan/budget.h"
#include "plan/model.h"

/* Fills the solution, whose `slots` the caller provides. It is valid even if no time is left. */
void wp_block_solve(const wp_model *model, const wp_budget *budget, wp_solution *solution);

#endif
