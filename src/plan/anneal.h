/* Simulated annealing under a crew limit. It moves single tasks, a group's tasks and whole stops,
 * and makes room for them by moving others out. Every schedule on the way is valid. */
#ifndef WEARPLAN_PLAN_ANNEAL_H
#define WEARPLAN_PLAN_ANNEAL_H

#include "plan/budget.h"
#include "plan/model.h"

typedef struct {
    long moves;
    double heat; /* the first temperature, as a share of what a part's set-ups typically cost */
    unsigned long seed;
} wp_anneal_run;

/* Starts from the solution, and keeps the best that it meets there. If the budget is too short for
 * the moves, it cools faster. */
void wp_anneal(const wp_model *model, wp_anneal_run run, const wp_budget *budget,
               wp_solution *solution);

#endif
