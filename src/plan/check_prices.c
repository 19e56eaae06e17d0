#include "plan/check.h"

#include <math.h>

#include "base/memory.h"
#include "wearplan/rul.h"

typedef struct {
    const wp_plan_problem *problem;
    size_t *members; /* of each group */
    bool *paid;      /* [group x horizon + period] */
    wp_plan_cost *cost;
    double premium; /* what unused life is worth above its price */
} ledger;

static double charge(double *account, double amount)
{
    *account += amount;
    return amount;
}

static double charge_work(ledger *books, const wp_plan_part *part, wp_plan_task *task)
{
    double renewal = part->price + part->change_cost, repair = INFINITY;
    if (part->repair_cost_count == 1)
        repair = part->repair_costs[0];
    else if (part->repair_cost_count > 1)
        repair = part->repair_costs[task->period];
    task->action = repair < renewal ? WP_PLAN_REPAIR : WP_PLAN_RENEW;
    return task->action == WP_PLAN_REPAIR ? charge(&books->cost->repair, repair)
                                          : charge(&books->cost->renewal, renewal);
}

static void price_timing(const wp_plan_problem *problem, const wp_plan_part *part,
                         wp_plan_task *task)
{
    double to_spare = (part->failed && part->rul > 0 ? 0 : part->rul) - task->period;
    if (to_spare >= 0)
        task->lost_life = to_spare * part->price / part->expected_life;
    else
        task->downtime = -to_spare * problem->downtime_cost;
}

/* The least cost per hour that this life can still reach, kept between those of an expected life
 * that ends well and one that ends in a breakdown. */
static double cost_per_hour(const wp_plan_part *part, double renewal, double breakdown)
{
    static const double chances[] = {0.5,  0.4,  0.3,   0.2,   0.15,   0.1,    0.07, 0.04,
                                     0.02, 0.01, 0.003, 0.001, 0.0003, 0.0001, 0};
    double least = INFINITY, mean = wp_rul_mean(part->distribution);
    for (size_t k = 0; k < WP_COUNT(chances); k++) {
        double end = wp_rul_quantile(part->distribution, chances[k]);
        double life = part->age_hours + mean - wp_rul_unused_life(part->distribution, end);
        double failing = wp_rul_failure_probability(part->distribution, end);
        if (life > 0)
            least = fmin(least, (renewal + failing * breakdown) / life);
    }
    double expected = part->expected_life_hours;
    return fmax(renewal / expected, fmin(least, (renewal + breakdown) / expected));
}

/* Of the failures before `hours`, those that signals will announce in time. */
static double forestalled(const wp_plan_problem *problem, const wp_plan_part *part, double hours)
{
    double notice = part->hours[problem->horizon] * WP_PLAN_NOTICE / problem->horizon;
    double median = wp_rul_quantile(part->distribution, 0.5);
    if (hours <= notice || hours >= median)
        return 0;
    double left_then = median - (hours - notice);
    return part->foreseen *
           (wp_rul_failure_probability(part->distribution, hours) -
            wp_rul_failure_probability(part->distribution, notice / left_then * median));
}

static void price_risk(ledger *books, const wp_plan_part *part, wp_plan_task *task)
{
    const wp_plan_problem *problem = books->problem;
    if (part->failed) {
        task->downtime = task->period * problem->downtime_cost;
        return;
    }
    double renewal = part->price + part->change_cost, setups = 0;
    double breakdown = part->has_failure_cost        ? part->failure_cost
                       : problem->downtime_cost == 0 ? renewal
                                                     : problem->downtime_cost;
    for (const size_t *g = part->groups; g && g < part->groups + part->group_count; g++) {
        setups += problem->groups[*g].setup_cost;
        renewal += problem->groups[*g].setup_cost / sqrt((double)books->members[*g]);
    }
    breakdown = (breakdown + setups) * (1 - part->overstated);
    double hours = part->hours[task->period];
    double unused = wp_rul_unused_life(part->distribution, hours);
    task->lost_life = unused * renewal / part->expected_life_hours;
    books->premium +=
        unused * cost_per_hour(part, fmax(renewal, 0.001), breakdown) - task->lost_life;
    task->downtime = wp_rul_failure_probability(part->distribution, hours) * breakdown;
    if (breakdown > setups)
        task->downtime -= forestalled(problem, part, hours) * (breakdown - setups);
}

static void charge_setups(ledger *books, const wp_plan_part *part, int period)
{
    for (size_t k = 0; k < part->group_count; k++) {
        bool *paid =
            &books->paid[part->groups[k] * (size_t)books->problem->horizon + (size_t)period];
        charge(*paid ? &books->cost->setup_saving : &books->cost->setup,
               books->problem->groups[part->groups[k]].setup_cost);
        *paid = true;
    }
}

void wp_plan_check_prices(const wp_plan_problem *problem, wp_plan_result *result)
{
    wp_plan_cost *cost = &result->cost;
    ledger books = {.problem = problem,
                    .members = WP_NEW(size_t, problem->group_count),
                    .paid = WP_NEW(bool, problem->group_count *(size_t)problem->horizon),
                    .cost = cost};
    *cost = (wp_plan_cost){0};
    for (size_t i = 0; i < problem->part_count; i++)
        for (size_t k = 0; k < problem->parts[i].group_count; k++)
            books.members[problem->parts[i].groups[k]]++;
    for (size_t i = 0; i < problem->part_count; i++) {
        const wp_plan_part *part = &problem->parts[i];
        wp_plan_task *task = &result->tasks[i];
        *task = (wp_plan_task){.period = task->period};
        if (task->period == WP_PLAN_LATER)
            continue;
        if (problem->objective == WP_PLAN_RISK)
            price_risk(&books, part, task);
        else
            price_timing(problem, part, task);
        task->cost = charge_work(&books, part, task) + charge(&cost->lost_life, task->lost_life) +
                     charge(&cost->downtime, task->downtime);
        charge_setups(&books, part, task->period);
    }
    cost->total = cost->renewal + cost->repair + cost->lost_life + cost->downtime + cost->setup;
    result->objective = cost->total + books.premium -
                        (problem->objective == WP_PLAN_PAPER ? cost->setup_saving : 0);
    free(books.members);
    free(books.paid);
}

bool wp_plan_check(const wp_plan_problem *problem, wp_plan_result *result, wp_error *error)
{
    if (!wp_plan_check_rules(problem, result, error))
        return false;
    wp_plan_check_prices(problem, result);
    return true;
}
