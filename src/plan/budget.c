#include "plan/budget.h"

#include <math.h>
#include <time.h>

static double monotonic_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

wp_budget wp_budget_start(double seconds, const atomic_bool *cancel, bool quick)
{
    return (wp_budget){.deadline = monotonic_seconds() + seconds, .cancel = cancel, .quick = quick};
}

double wp_budget_left(const wp_budget *budget)
{
    if (budget->cancel && atomic_load(budget->cancel))
        return 0;
    return fmax(0, budget->deadline - monotonic_seconds());
}

wp_budget wp_budget_share(const wp_budget *budget, double share)
{
    return wp_budget_start(wp_budget_left(budget) * share, budget->cancel, budget->quick);
}
