#include "wearplan/plan.h"

#include <math.h>

#include "base/memory.h"
#include "wearplan/rul.h"

/* These bound the memory of a solve, which has tables of parts and of groups by periods. */
#define MOST_CELLS 10000000
#define MOST_TIME 1e15

/* Shorter lives would make the price of an hour overflow. */
#define LEAST_LIFE 1e-9

static bool check_range(const char *what, double value, double least, double most, wp_error *error)
{
    if (value >= least && value <= most)
        return true;
    if (least == LEAST_LIFE && !(value > most))
        return wp_fail(error, WP_BAD_INPUT, "%s is %g; give a number above 0", what, value);
    if (least == 0 && value < 0)
        return wp_fail(error, WP_BAD_INPUT, "%s is %g; give 0 or more", what, value);
    return wp_fail(error, WP_BAD_INPUT, "%s is %g; give a number from %g to %g", what, value, least,
                   most);
}

static bool check_amount(const char *what, double value, wp_error *error)
{
    return check_range(what, value, 0, WP_PLAN_MAX_COST, error);
}

static bool check_groups_of(const wp_plan_problem *problem, const wp_plan_part *part,
                            wp_error *error)
{
    for (size_t k = 0; k < part->group_count; k++) {
        if (!part->groups || part->groups[k] >= problem->group_count)
            return wp_fail(error, WP_BAD_INPUT, "it names a group that the problem does not have");
        for (size_t before = 0; before < k; before++)
            if (part->groups[before] == part->groups[k])
                return wp_fail(error, WP_BAD_INPUT, "it is in group \"%s\" twice; name it once",
                               problem->groups[part->groups[k]].name);
    }
    return true;
}

static bool check_costs(const wp_plan_problem *problem, const wp_plan_part *part, wp_error *error)
{
    size_t count = part->repair_cost_count;
    if ((count > 1 && count != (size_t)problem->horizon) || (count > 0 && !part->repair_costs))
        return wp_fail(error, WP_BAD_INPUT,
                       "repair_cost has %zu values; give one, or one for each of the %d periods",
                       part->repair_costs ? count : 0, problem->horizon);
    for (size_t t = 0; t < count; t++)
        if (!check_amount("repair_cost", part->repair_costs[t], error))
            return false;
    return check_amount("price", part->price, error) &&
           check_amount("change_cost", part->change_cost, error) &&
           check_amount("work_hours", part->work_hours, error);
}

static bool check_risk_life(const wp_plan_problem *problem, const wp_plan_part *part,
                            wp_error *error)
{
    if (!part->distribution || !part->hours)
        return wp_fail(error, WP_BAD_INPUT, "the risk objective needs its distribution and hours");
    for (int t = 0; t <= problem->horizon; t++)
        if (!(t == 0 ? part->hours[0] == 0
                     : part->hours[t] >= part->hours[t - 1] && part->hours[t] <= MOST_TIME))
            return wp_fail(error, WP_BAD_INPUT,
                           "hours[%d] is %g; they must start at 0 and never fall", t,
                           part->hours[t]);
    return check_range("the mean RUL", wp_rul_mean(part->distribution), 0, 2 * MOST_TIME, error) &&
           check_range("expected_life_hours", part->expected_life_hours, LEAST_LIFE, MOST_TIME,
                       error) &&
           check_range("age_hours", part->age_hours, 0, MOST_TIME, error) &&
           check_range("foreseen", part->foreseen, 0, 1, error) &&
           check_range("overstated", part->overstated, 0, 1, error) &&
           (!part->has_failure_cost || check_amount("failure_cost", part->failure_cost, error));
}

static bool check_part(const wp_plan_problem *problem, const wp_plan_part *part, wp_error *error)
{
    if (!check_groups_of(problem, part, error) || !check_costs(problem, part, error))
        return false;
    if (problem->objective == WP_PLAN_RISK)
        return check_risk_life(problem, part, error);
    return check_range("expected_life", part->expected_life, LEAST_LIFE, MOST_TIME, error) &&
           check_range("last_maintained", part->last_maintained, -MOST_TIME, MOST_TIME, error) &&
           check_range("rul", part->rul, -MOST_TIME, MOST_TIME, error);
}

static bool check_shape(const wp_plan_problem *problem, wp_error *error)
{
    if (problem->objective != WP_PLAN_CASH && problem->objective != WP_PLAN_PAPER &&
        problem->objective != WP_PLAN_RISK)
        return wp_fail(error, WP_BAD_INPUT, "the objective is not cash, paper or risk");
    if (!check_range("horizon", problem->horizon, 1, WP_PLAN_MAX_HORIZON, error))
        return false;
    if ((problem->part_count && !problem->parts) || (problem->group_count && !problem->groups))
        return wp_fail(error, WP_BAD_INPUT, "parts or groups are counted but not given");
    size_t most = MOST_CELLS / (size_t)problem->horizon;
    if (problem->part_count > most || problem->group_count > most)
        return wp_fail(error, WP_BAD_INPUT,
                       "%d periods allow at most %zu parts and as many groups; shorten the horizon",
                       problem->horizon, most);
    return check_range("the first period", (double)problem->first_period, -1e9, 1e9, error) &&
           check_amount("downtime_cost", problem->downtime_cost, error) &&
           check_amount("crew_hours", problem->crew_hours, error) &&
           check_range("move_cost", problem->move_cost, 0, 1e6, error);
}

bool wp_plan_problem_check(const wp_plan_problem *problem, wp_error *error)
{
    if (!check_shape(problem, error))
        return false;
    for (size_t g = 0; g < problem->group_count; g++) {
        if (!problem->groups[g].name)
            return wp_fail(error, WP_BAD_INPUT, "group %zu has no name", g);
        if (!check_amount("setup_cost", problem->groups[g].setup_cost, error)) {
            wp_error_prefix(error, "group \"%s\": ", problem->groups[g].name);
            return false;
        }
    }
    for (size_t i = 0; i < problem->part_count; i++) {
        if (!problem->parts[i].name)
            return wp_fail(error, WP_BAD_INPUT, "part %zu has no name", i);
        if (!check_part(problem, &problem->parts[i], error)) {
            wp_error_prefix(error, "part \"%s\": ", problem->parts[i].name);
            return false;
        }
    }
    return true;
}

static void *copy_array(const void *items, size_t count, size_t size)
{
    return items ? wp_copy(items, count, size) : NULL;
}

static char *copy_name(const char *name)
{
    return name ? wp_strdup(name) : NULL;
}

wp_plan_problem *wp_plan_problem_copy(const wp_plan_problem *problem)
{
    wp_plan_problem *copy = wp_copy(problem, 1, sizeof *problem);
    size_t horizon = problem->horizon > 0 ? (size_t)problem->horizon : 0;
    wp_plan_group *groups = wp_copy(problem->groups, problem->group_count, sizeof *groups);
    wp_plan_part *parts = wp_copy(problem->parts, problem->part_count, sizeof *parts);
    for (size_t g = 0; g < problem->group_count; g++)
        groups[g].name = copy_name(groups[g].name);
    for (wp_plan_part *part = parts; part < parts + problem->part_count; part++) {
        part->name = copy_name(part->name);
        part->groups = copy_array(part->groups, part->group_count, sizeof(size_t));
        part->repair_costs =
            copy_array(part->repair_costs, part->repair_cost_count, sizeof(double));
        part->hours = copy_array(part->hours, horizon + 1, sizeof(double));
        part->distribution = part->distribution ? wp_rul_copy(part->distribution) : NULL;
    }
    copy->closed = copy_array(problem->closed, horizon, sizeof(bool));
    copy->groups = groups;
    copy->parts = parts;
    return copy;
}

void wp_plan_problem_free(wp_plan_problem *copy)
{
    if (!copy)
        return;
    for (size_t g = 0; g < copy->group_count; g++)
        free((void *)copy->groups[g].name);
    for (size_t i = 0; i < copy->part_count; i++) {
        const wp_plan_part *part = &copy->parts[i];
        free((void *)part->name);
        free((void *)part->groups);
        free((void *)part->repair_costs);
        free((void *)part->hours);
        wp_rul_free((wp_rul *)part->distribution);
    }
    free((void *)copy->closed);
    free((void *)copy->groups);
    free((void *)copy->parts);
    free(copy);
}

const char *wp_plan_objective_name(wp_plan_objective objective)
{
    return objective == WP_PLAN_CASH ? "cash" : objective == WP_PLAN_PAPER ? "paper" : "risk";
}

const char *wp_plan_action_name(wp_plan_action action)
{
    return action == WP_PLAN_REPAIR ? "repair" : "renew";
}

const char *wp_plan_rule_name(wp_plan_rule rule)
{
    static const char *const names[] = {"window", "overdue", "closed", "lead_time", "pin", "crew"};
    return (size_t)rule < WP_COUNT(names) ? names[rule] : "unknown";
}
