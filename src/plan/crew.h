/* The solve under a crew limit that binds: a search for the schedule, and a proven bound. */
#ifndef WEARPLAN_PLAN_CREW_H
#define WEARPLAN_PLAN_CREW_H

#include "plan/budget.h"
#include "plan/formulate.h"

/* The solution comes in as that without a crew limit. It goes out valid, with a value and a bound
 * that leave out the penalties of its breaches. */
void wp_crew_solve(wp_formulation *formulation, const wp_budget *budget, wp_solution *solution);

#endif
