#include "plan/plans.h"

#include <gsl/gsl_randist.h>

#include "base/memory.h"
#include "testing.h"

test_plan *plan_new(wp_plan_objective objective, int horizon)
{
    test_plan *plan = WP_NEW(test_plan, 1);
    plan->problem = (wp_plan_problem){.objective = objective,
                                      .horizon = horizon,
                                      .downtime_cost = 5000,
                                      .closed = plan->closed,
                                      .groups = plan->groups,
                                      .parts = plan->parts};
    for (int t = 0; t <= PLAN_PERIODS; t++)
        plan->hours[t] = 24.0 * t;
    return plan;
}

void plan_free(test_plan *plan)
{
    for (size_t i = 0; i < plan->problem.part_count; i++)
        plan_set_rul(&plan->parts[i], NULL);
    free(plan);
}

size_t plan_add_group(test_plan *plan, double setup_cost)
{
    plan->groups[plan->problem.group_count] = (wp_plan_group){"group", setup_cost};
    return plan->problem.group_count++;
}

wp_plan_part *plan_add_part(test_plan *plan, double rul)
{
    size_t index = plan->problem.part_count++;
    snprintf(plan->names[index], sizeof plan->names[index], "p%zu", index);
    plan->parts[index] = (wp_plan_part){.name = plan->names[index],
                                        .groups = plan->memberships[index],
                                        .repair_costs = plan->repair_costs[index],
                                        .price = 1000,
                                        .expected_life = 100,
                                        .last_maintained = -50,
                                        .rul = rul,
                                        .distribution = wp_rul_from_point(24 * rul),
                                        .hours = plan->hours,
                                        .expected_life_hours = 2400,
                                        .age_hours = 1200,
                                        .work_hours = 1};
    return &plan->parts[index];
}

void plan_join(test_plan *plan, wp_plan_part *part, size_t group)
{
    plan->memberships[part - plan->parts][part->group_count++] = group;
}

void plan_set_rul(wp_plan_part *part, wp_rul *distribution)
{
    wp_rul_free((wp_rul *)part->distribution);
    part->distribution = distribution;
}

void plan_publish(test_plan *plan, const wp_plan_result *result)
{
    plan->problem.move_cost = WP_PLAN_MOVE_COST;
    for (size_t i = 0; i < result->task_count; i++) {
        plan->parts[i].published = true;
        plan->parts[i].published_period = result->tasks[i].period;
    }
}

wp_plan_result *plan_solve(const test_plan *plan)
{
    wp_error error;
    wp_planner *planner = wp_planner_new();
    wp_plan_result *result =
        wp_planner_solve(planner, &plan->problem, &(wp_plan_limits){.time_limit = 600}, &error);
    wp_planner_free(planner);
    require_ok(result, error);
    return result;
}

int plan_period_of(const test_plan *plan, size_t part)
{
    wp_plan_result *result = plan_solve(plan);
    int period = result->tasks[part].period;
    wp_plan_result_free(result);
    return period;
}

const char *plan_warning(const wp_plan_result *result, size_t part, wp_plan_rule rule)
{
    for (size_t k = 0; k < result->warning_count; k++)
        if (result->warnings[k].part == part && result->warnings[k].rule == rule)
            return result->warnings[k].text;
    return NULL;
}

static bool sometimes(gsl_rng *random, double chance)
{
    return gsl_rng_uniform(random) < chance;
}

static int whole(gsl_rng *random, int least, int most)
{
    int count = most - least + 1;
    return least + (int)gsl_rng_uniform_int(random, (unsigned long)count);
}

static wp_plan_part *draw_part(gsl_rng *random, test_plan *plan, double life, double age,
                               double rul)
{
    wp_plan_part *part = plan_add_part(plan, rul);
    part->price = 10 * whole(random, 0, 400);
    part->change_cost = 10 * whole(random, 0, 20);
    part->expected_life = life;
    part->last_maintained = -age;
    part->expected_life_hours = 24 * life;
    part->age_hours = 24 * age;
    part->work_hours = 0.5 * whole(random, 0, 6);
    wp_weibull spread = wp_weibull_with_mean(24 * fmax(rul, 0.01), gsl_ran_flat(random, 2, 12));
    if (rul > 0)
        plan_set_rul(part, wp_rul_from_weibull(spread, 0));
    if (sometimes(random, 0.4)) {
        double first = part->price * gsl_ran_flat(random, 0.3, 1);
        double rise = gsl_ran_flat(random, 0, 2) / plan->problem.horizon;
        part->repair_cost_count = sometimes(random, 0.2) ? 1 : (size_t)plan->problem.horizon;
        for (int t = 0; t < plan->problem.horizon; t++)
            plan->repair_costs[part - plan->parts][t] = first * (1 + rise * t);
    }
    return part;
}

test_plan *plan_draw_tangle(gsl_rng *random, wp_plan_objective objective, int parts, int horizon)
{
    test_plan *plan = plan_new(objective, horizon);
    plan->problem.downtime_cost = sometimes(random, 0.1) ? 0 : gsl_ran_flat(random, 0, 3000);
    double closed_share = sometimes(random, 0.05) ? 1 : gsl_ran_flat(random, 0, 0.4);
    for (int t = 0; t < horizon; t++)
        plan->closed[t] = sometimes(random, closed_share);
    for (int groups = whole(random, 0, 5); groups > 0; groups--)
        plan_add_group(plan, 100 * whole(random, 0, 25));
    for (int i = 0; i < parts; i++) {
        double life = whole(random, 1, 2 * horizon), rul = gsl_ran_flat(random, -1, horizon + 3);
        double age = floor(life * gsl_ran_flat(random, 0, sometimes(random, 0.2) ? 2.5 : 1));
        wp_plan_part *part =
            draw_part(random, plan, life, age, sometimes(random, 0.2) ? floor(rul) : rul);
        for (size_t g = 0; g < plan->problem.group_count; g++)
            if (sometimes(random, 0.5))
                plan_join(plan, part, g);
        part->earliest = sometimes(random, 0.15) ? whole(random, -1, horizon + 1) : 0;
        part->pinned = sometimes(random, 0.12);
        part->pinned_period = whole(random, -1, horizon);
    }
    return plan;
}

test_plan *plan_draw_line(gsl_rng *random, wp_plan_objective objective, int machines)
{
    test_plan *plan = plan_new(objective, PLAN_PERIODS);
    for (int t = 0; t < PLAN_PERIODS; t++)
        plan->closed[t] = t % 7 >= 5;
    for (int m = 0; m < machines; m++) {
        size_t stop = plan_add_group(plan, 2000);
        for (int g = 0; g < 5; g++)
            plan_add_group(plan, 50 * whole(random, 8, 32));
        for (size_t i = 0; i < 24; i++) {
            double life = whole(random, 50, 150), age = floor(life * gsl_ran_flat(random, 0, 0.9));
            wp_plan_part *part =
                draw_part(random, plan, life, age, (life - age) * gsl_ran_flat(random, 0.8, 1.2));
            part->may_wait = objective == WP_PLAN_RISK;
            part->foreseen = 0.3 * (double)(i % 4);
            part->overstated = 0.25 * (double)(i % 3);
            plan_join(plan, part, stop);
            plan_join(plan, part, stop + 1 + i % 5);
        }
    }
    return plan;
}
