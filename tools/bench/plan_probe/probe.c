/* For tools/bench/plan.py: what a planner that remembers its last solve takes when one part's RUL
 * changes. Usage: plan_probe PLAN.json. Prints JSON. */
#include <gsl/gsl_statistics_double.h>
#include <math.h>

#include "base/memory.h"
#include "plan/budget.h"
#include "study/plan_file.h"
#include "wearplan/rul.h"

#define CHANGES 101
#define HOURS_A_PERIOD 24
#define LONG_ENOUGH 1000.0

static void give_distribution(wp_plan_part *part)
{
    wp_rul_free((wp_rul *)part->distribution);
    wp_weibull spread = wp_weibull_with_mean(HOURS_A_PERIOD * fmax(part->rul, 0.1), 8);
    part->distribution = wp_rul_from_weibull(spread, 0);
}

/* As the daemon would pose it. */
static void turn_to_risk(wp_plan_problem *problem)
{
    problem->objective = WP_PLAN_RISK;
    problem->move_cost = WP_PLAN_MOVE_COST;
    for (size_t i = 0; i < problem->part_count; i++) {
        wp_plan_part *part = (wp_plan_part *)&problem->parts[i];
        double *hours = WP_NEW(double, (size_t)problem->horizon + 1);
        for (int t = 0; t <= problem->horizon; t++)
            hours[t] = HOURS_A_PERIOD * t;
        part->hours = hours;
        part->expected_life_hours = HOURS_A_PERIOD * part->expected_life;
        part->age_hours = -HOURS_A_PERIOD * part->last_maintained;
        part->may_wait = true;
        give_distribution(part);
    }
}

static double solve_and_publish(wp_planner *planner, wp_plan_problem *problem, size_t *solved)
{
    wp_error error;
    wp_budget clock = wp_budget_start(LONG_ENOUGH, NULL, false);
    wp_plan_result *result =
        wp_planner_solve(planner, problem, &(wp_plan_limits){.quick = true}, &error);
    double seconds = LONG_ENOUGH - wp_budget_left(&clock);
    if (!result) {
        fprintf(stderr, "%s\n", error.message);
        exit((int)error.code);
    }
    *solved = result->blocks_solved;
    for (size_t i = 0; i < problem->part_count; i++) {
        wp_plan_part *part = (wp_plan_part *)&problem->parts[i];
        part->published = true;
        part->published_period = result->tasks[i].period;
    }
    wp_plan_result_free(result);
    return seconds;
}

static void print_changes(wp_plan_problem *problem)
{
    wp_planner *planner = wp_planner_new();
    double seconds[CHANGES];
    size_t solved, most_solved = 0;
    solve_and_publish(planner, problem, &solved);
    for (size_t k = 0; k < CHANGES; k++) {
        wp_plan_part *part = (wp_plan_part *)&problem->parts[k * 37 % problem->part_count];
        part->rul *= k % 2 ? 0.7 : 1.2;
        if (problem->objective == WP_PLAN_RISK)
            give_distribution(part);
        seconds[k] = solve_and_publish(planner, problem, &solved);
        most_solved = solved > most_solved ? solved : most_solved;
    }
    printf("\"%s\": {\"seconds\": %.9f, \"most_blocks\": %zu}",
           wp_plan_objective_name(problem->objective), gsl_stats_median(seconds, 1, CHANGES),
           most_solved);
    wp_planner_free(planner);
}

int main(int argc, char **argv)
{
    wp_error error = {WP_BAD_INPUT, "usage: plan_probe PLAN.json, a plan with parts"};
    wp_plan_problem *problem = argc == 2 ? wp_plan_file_read(argv[1], &error) : NULL;
    if (!problem || problem->part_count == 0) {
        fprintf(stderr, "%s\n", error.message);
        wp_plan_problem_free(problem);
        return (int)error.code;
    }
    fputs("{", stdout);
    print_changes(problem);
    fputs(", ", stdout);
    turn_to_risk(problem);
    print_changes(problem);
    puts("}");
    wp_plan_problem_free(problem);
    return 0;
}
