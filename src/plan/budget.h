/* How long a solve may go on. */
#ifndef WEARPLAN_PLAN_BUDGET_H
#define WEARPLAN_PLAN_BUDGET_H

#include <stdatomic.h>
#include <stdbool.h>

typedef struct {
    double deadline; /* seconds on the monotonic clock */
    const atomic_bool *cancel;
    bool quick;
} wp_budget;

wp_budget wp_budget_start(double seconds, const atomic_bool *cancel, bool quick);

/* Seconds; 0 once the time is up or the solve is cancelled. */
double wp_budget_left(const wp_budget *budget);

/* A budget that ends after `share` of what is left. */
wp_budget wp_budget_share(const wp_budget *budget, double share);

static inline bool wp_budget_spent(const wp_budget *budget)
{
    return wp_budget_left(budget) <= 0;
}

#endif
