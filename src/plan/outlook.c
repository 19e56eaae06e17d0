#include "plan/outlook.h"

#include <math.h>

#include "base/memory.h"
#include "wearplan/rul.h"

/* The failure probabilities at which a renewal is tried, where time is not cut into periods. */
static const double tried_risks[] = {0,    1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.02, 0.04,
                                     0.07, 0.1,  0.15, 0.2,  0.3,  0.4,  0.5};

static double work_cost(const wp_plan_part *part, int period)
{
    double renewal = part->price + part->change_cost;
    if (part->repair_cost_count == 0)
        return renewal;
    double repair = part->repair_costs[part->repair_cost_count > 1 ? period : 0];
    return repair < renewal ? repair : renewal;
}

static double timing_cost(const wp_plan_problem *problem, const wp_plan_part *part, double rul,
                          double period)
{
    return period <= rul ? part->price / part->expected_life * (rul - period)
                         : problem->downtime_cost * (period - rul);
}

static void price_by_cash(const wp_plan_problem *problem, const wp_plan_part *part,
                          wp_outlook *outlook, double *prices)
{
    double rul = part->failed ? fmin(part->rul, 0) : part->rul;
    for (int t = 0; t < problem->horizon; t++)
        prices[t] = work_cost(part, t) + timing_cost(problem, part, rul, t);
    double latest = fmin(rul, part->last_maintained + 2 * part->expected_life);
    outlook->later = work_cost(part, problem->horizon - 1) +
                     timing_cost(problem, part, rul, fmax(latest, problem->horizon));
    outlook->last_safe = part->failed ? -1 : (int)fmax(-1, fmin(floor(rul), problem->horizon));
    outlook->breakdown = problem->downtime_cost;
}

/* The breakdown is past; what is left to lose is the time that the machine stands. */
static void price_failed(const wp_plan_problem *problem, const wp_plan_part *part,
                         wp_outlook *outlook, double *prices)
{
    for (int t = 0; t < problem->horizon; t++)
        prices[t] = work_cost(part, t) + problem->downtime_cost * t;
    outlook->later = prices[problem->horizon - 1] + problem->downtime_cost;
    outlook->last_safe = -1;
}

/* What an hour of life is worth: the cost per hour of this life if it is ended at its best. Taking
 * the expected life for granted would price a part's hours too low when its RUL is wide, and so
 * renew it far too early. The result lies between the cost of a life of that length without a
 * breakdown and with one. */
static double hourly_value(const wp_plan_part *part, const wp_outlook *outlook, const double *tried)
{
    const wp_rul *rul = part->distribution;
    double whole_life = part->age_hours + wp_rul_mean(rul);
    double best = (outlook->whole_cost + outlook->breakdown) / part->expected_life_hours;
    for (size_t k = 0; k < WP_COUNT(tried_risks); k++) {
        double cost =
            outlook->whole_cost + outlook->breakdown * wp_rul_failure_probability(rul, tried[k]);
        double hours = whole_life - wp_rul_unused_life(rul, tried[k]);
        if (cost < best * hours)
            best = cost / hours;
    }
    return fmax(best, outlook->whole_cost / part->expected_life_hours);
}

typedef struct {
    const wp_plan_part *part;
    const wp_outlook *outlook;
    double hourly;
    double median;
    double notice; /* the hours that it takes to act on a warning */
} valuation;

/* The chance of a failure within `hours` that comes too fast to be forestalled. A watched part's
 * RUL narrows in step with its median, so this is the risk over the notice before `hours`, as it
 * will look then. Without this, each task would be planned early and then put off again and again.
 */
static double sudden_risk(const valuation *value, double hours)
{
    if (hours > value->notice && hours < value->median)
        hours = value->median * value->notice / (value->median - hours + value->notice);
    return wp_rul_failure_probability(value->part->distribution, hours);
}

/* A failure that is forestalled costs only a stop of its own. */
static double risk_cost(const valuation *value, double hours)
{
    const wp_plan_part *part = value->part;
    double breakdown = value->outlook->breakdown;
    double risk = wp_rul_failure_probability(part->distribution, hours);
    double cost = value->hourly * wp_rul_unused_life(part->distribution, hours) + breakdown * risk;
    if (part->foreseen > 0)
        cost -= part->foreseen * (risk - sudden_risk(value, hours)) *
                fmax(breakdown - value->outlook->own_setups, 0);
    return cost;
}

/* With one task a part, joining a stop seems to save the part's next set-up. For a part that is
 * still young it only puts that set-up off a little, so the saving is charged back. */
double wp_youth_cost(const wp_plan_part *part, const wp_outlook *outlook, double hours)
{
    if (hours >= outlook->best_hours)
        return 0;
    double youth = (outlook->best_hours - hours) / (outlook->best_hours + part->age_hours);
    return (outlook->own_setups - outlook->shared_setups) * youth * youth * youth;
}

int wp_tail_offset(const wp_plan_problem *problem, int index)
{
    return index * (index + 3) / 2 * (1 + problem->horizon / 150);
}

/* The machine is taken to go on at the horizon's mean rate. */
static void price_tail(const wp_plan_problem *problem, const valuation *value, wp_outlook *outlook)
{
    const wp_plan_part *part = value->part;
    double end = part->hours[problem->horizon];
    int cheapest = 0;
    for (int k = 0; k < WP_TAIL_SLOTS; k++) {
        double hours = end + end / problem->horizon * wp_tail_offset(problem, k);
        outlook->tail[k] = hours > value->median
                               ? INFINITY
                               : work_cost(part, problem->horizon - 1) + risk_cost(value, hours) +
                                     wp_youth_cost(part, outlook, hours);
        cheapest = outlook->tail[k] <= outlook->tail[cheapest] ? k : cheapest;
    }
    outlook->later = fmin(outlook->later, outlook->tail[cheapest]);
    outlook->outlasts_tail = cheapest == WP_TAIL_SLOTS - 1;
}

static void price_by_risk(const wp_plan_problem *problem, const wp_plan_part *part,
                          wp_outlook *outlook, double *prices)
{
    const wp_rul *rul = part->distribution;
    double tried[WP_COUNT(tried_risks)];
    for (size_t k = 0; k < WP_COUNT(tried); k++)
        tried[k] = wp_rul_quantile(rul, tried_risks[k]);
    double median = wp_rul_quantile(rul, 0.5);
    const valuation value = {part, outlook, hourly_value(part, outlook, tried), median,
                             WP_PLAN_NOTICE * part->hours[problem->horizon] / problem->horizon};

    double risk = 0;
    outlook->last_safe = -1;
    for (int t = 0; t <= problem->horizon; t++) {
        if (t == 0 || part->hours[t] > part->hours[t - 1])
            risk = risk_cost(&value, part->hours[t]);
        if (t < problem->horizon)
            prices[t] = work_cost(part, t) + risk;
        if (median > 0 && part->hours[t] <= median)
            outlook->last_safe = t;
    }
    double least = INFINITY;
    for (size_t k = 0; k < WP_COUNT(tried); k++) {
        double cost = risk_cost(&value, tried[k]);
        if (cost < least) {
            least = cost;
            outlook->best_hours = tried[k];
        }
        if (tried[k] > part->hours[problem->horizon])
            risk = fmin(risk, cost);
    }
    outlook->later = work_cost(part, problem->horizon - 1) + risk;
    if (outlook->own_setups > 0)
        price_tail(problem, &value, outlook);
}

/* Where nobody has priced a failure, it is taken to cost as much again as a renewal: at no cost at
 * all, the best plan would be to wait for every breakdown. */
static double failure_cost(const wp_plan_problem *problem, const wp_plan_part *part)
{
    if (part->has_failure_cost)
        return part->failure_cost;
    return problem->downtime_cost > 0 ? problem->downtime_cost : part->price + part->change_cost;
}

wp_outlook wp_outlook_of(const wp_plan_problem *problem, const wp_plan_part *part,
                         const int *group_sizes, double *prices)
{
    wp_outlook outlook = {0};
    for (int k = 0; k < WP_TAIL_SLOTS; k++)
        outlook.tail[k] = INFINITY;
    for (size_t k = 0; k < part->group_count; k++) {
        double setup = problem->groups[part->groups[k]].setup_cost;
        outlook.own_setups += setup;
        /* Between paying alone and sharing with all: of n parts, about the root of n meet. */
        outlook.shared_setups += setup / sqrt(group_sizes[part->groups[k]]);
    }
    /* Even a part that costs nothing is not renewed for nothing. */
    outlook.whole_cost = fmax(part->price + part->change_cost + outlook.shared_setups, 1e-3);
    if (problem->objective != WP_PLAN_RISK) {
        price_by_cash(problem, part, &outlook, prices);
        return outlook;
    }
    outlook.breakdown = (failure_cost(problem, part) + outlook.own_setups) * (1 - part->overstated);
    if (part->failed)
        price_failed(problem, part, &outlook, prices);
    else
        price_by_risk(problem, part, &outlook, prices);
    return outlook;
}
