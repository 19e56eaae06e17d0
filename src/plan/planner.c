#include "wearplan/plan.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "plan/block.h"
#include "plan/check.h"
#include "plan/crew.h"

#define DEFAULT_TIME_LIMIT 10.0

/* A time-out that leaves a wider gap than this is worth an alert. */
#define WORRYING_GAP 0.05

/* For each block that was proven: its costs then, and its optimum. */
struct wp_planner {
    wp_model known;
    int *slots;
    bool *proven; /* one a part */
};

wp_planner *wp_planner_new(void)
{
    return WP_NEW(wp_planner, 1);
}

static void forget(wp_planner *planner)
{
    wp_model_free(&planner->known);
    free(planner->slots);
    free(planner->proven);
}

void wp_planner_free(wp_planner *planner)
{
    if (planner)
        forget(planner);
    free(planner);
}

static bool same_shape(const wp_model *a, const wp_model *b)
{
    size_t links = (size_t)b->first_link[b->parts];
    return a->parts == b->parts && a->groups == b->groups && a->periods == b->periods &&
           memcmp(a->setup, b->setup, (size_t)b->groups * sizeof(double)) == 0 &&
           memcmp(a->first_link, b->first_link, ((size_t)b->parts + 1) * sizeof(int)) == 0 &&
           memcmp(a->link_group, b->link_group, links * sizeof(int)) == 0;
}

static void adopt_shape(wp_planner *planner, const wp_model *model)
{
    if (same_shape(&planner->known, model))
        return;
    forget(planner);
    size_t parts = (size_t)model->parts;
    int links = model->first_link[model->parts];
    wp_model *known = &planner->known;
    *known = wp_model_new(model->parts, model->groups, model->periods, links);
    memcpy(known->setup, model->setup, (size_t)model->groups * sizeof(double));
    memcpy(known->first_link, model->first_link, (parts + 1) * sizeof(int));
    memcpy(known->link_group, model->link_group, (size_t)links * sizeof(int));
    planner->slots = WP_NEW(int, parts);
    planner->proven = WP_NEW(bool, parts);
}

/* An optimum stays one as long as no other slot has gained on a part's own. That holds where
 * nothing has changed, and also where the optimum has since been published. */
static bool still_optimal(const wp_planner *planner, const wp_model *model, const int *parts,
                          int count)
{
    for (int k = 0; k < count; k++) {
        const double *now = wp_model_row(model, parts[k]);
        const double *then = wp_model_row(&planner->known, parts[k]);
        int slot = planner->slots[parts[k]];
        if (!planner->proven[parts[k]] || now[slot] == INFINITY)
            return false;
        double shift = now[slot] - then[slot] - 1e-13 * fabs(now[slot]);
        for (int t = 0; t <= model->periods; t++)
            if (now[t] < then[t] + shift)
                return false;
    }
    return true;
}

/* Leaves the block's schedule in the planner. Returns how far below it the optimum may lie. */
static double solve_block(wp_planner *planner, const wp_model *model, const int *parts, int count,
                          const wp_budget *budget, wp_solution *whole)
{
    wp_model block = wp_model_extract(model, parts, count);
    wp_solution solution = {.slots = WP_NEW(int, (size_t)count)};
    wp_block_solve(&block, budget, &solution);
    for (int k = 0; k < count; k++) {
        memcpy(wp_model_row(&planner->known, parts[k]), wp_model_row(&block, k),
               (size_t)(model->periods + 1) * sizeof(double));
        planner->slots[parts[k]] = solution.slots[k];
        planner->proven[parts[k]] = solution.proven;
    }
    whole->proven &= solution.proven;
    whole->timed_out |= !solution.proven && !solution.glpk_failed;
    whole->glpk_failed |= solution.glpk_failed;
    free(solution.slots);
    wp_model_free(&block);
    return solution.value - solution.bound;
}

static void solve_blocks(wp_planner *planner, const wp_model *model, const wp_budget *budget,
                         wp_solution *solution, wp_plan_result *result)
{
    adopt_shape(planner, model);
    wp_blocks blocks = wp_model_blocks(model);
    double doubt = 0;
    solution->proven = true;
    for (int b = 0; b < blocks.count; b++) {
        const int *parts = blocks.parts + blocks.first[b];
        int count = blocks.first[b + 1] - blocks.first[b];
        if (count == 1) {
            planner->slots[parts[0]] = wp_model_best_alone(model, parts[0]);
            result->blocks_solved++;
        } else if (!still_optimal(planner, model, parts, count)) {
            /* One hard block must not use up the time of those after it. */
            wp_budget share = wp_budget_share(budget, b + 1 < blocks.count ? 0.5 : 1);
            doubt += solve_block(planner, model, parts, count, &share, solution);
            result->blocks_solved++;
        }
    }
    result->blocks = (size_t)blocks.count;
    memcpy(solution->slots, planner->slots, (size_t)model->parts * sizeof(int));
    solution->value = wp_model_value(model, solution->slots);
    solution->bound = solution->value - doubt;
    wp_blocks_free(&blocks);
}

static void note_trouble(const wp_solution *solution, wp_plan_result *result)
{
    result->trouble = solution->glpk_failed || (solution->timed_out && result->gap > WORRYING_GAP);
    if (result->trouble)
        snprintf(result->trouble_text, sizeof result->trouble_text,
                 "%s; the schedule is valid, and at most %.2f%% from the best",
                 solution->glpk_failed ? "GLPK failed" : "the solver ran out of time",
                 100 * result->gap);
}

/* Has the schedule checked and priced, and compares that price with the solver's. */
static bool conclude(const wp_formulation *formulation, const wp_solution *solution,
                     wp_plan_result *result, wp_error *error)
{
    const wp_plan_problem *problem = formulation->problem;
    double steering = wp_formulation_steering(formulation, solution->slots);
    result->task_count = problem->part_count;
    result->tasks = WP_NEW(wp_plan_task, problem->part_count);
    for (int i = 0; i < formulation->model.parts; i++) {
        int slot = solution->slots[i];
        result->tasks[i].period = slot < problem->horizon ? slot : WP_PLAN_LATER;
    }
    if (!wp_plan_check(problem, result, error))
        return false;
    double size = 1 + fmax(result->objective, result->cost.total) + result->cost.setup_saving +
                  fabs(steering);
    result->objective += steering;
    if (!(fabs(result->objective - solution->value) <=
          1e-7 * size + 1e-13 * formulation->penalty * formulation->model.parts))
        return wp_fail(error, WP_FAILED, "it costs %.10g, not %.10g", result->objective,
                       solution->value);
    result->optimal = solution->proven;
    result->bound = solution->proven ? result->objective : fmin(solution->bound, result->objective);
    result->gap = (result->objective - result->bound) / fmax(fabs(result->objective), 1e-9);
    note_trouble(solution, result);
    return true;
}

wp_plan_result *wp_planner_solve(wp_planner *planner, const wp_plan_problem *problem,
                                 const wp_plan_limits *limits, wp_error *error)
{
    wp_plan_limits given = limits ? *limits : (wp_plan_limits){0};
    wp_budget budget = wp_budget_start(given.time_limit > 0 ? given.time_limit : DEFAULT_TIME_LIMIT,
                                       given.cancel, given.quick);
    if (!wp_plan_problem_check(problem, error))
        return NULL;
    wp_formulation formulation = wp_formulate(problem);
    wp_plan_result *result = WP_NEW(wp_plan_result, 1);
    wp_solution solution = {.slots = WP_NEW(int, problem->part_count)};

    wp_budget first_stage = wp_budget_share(&budget, problem->crew_hours > 0 ? 0.5 : 1);
    solve_blocks(planner, &formulation.model, &first_stage, &solution, result);
    if (!wp_formulation_fits_crew(&formulation, solution.slots))
        wp_crew_solve(&formulation, &budget, &solution);

    if (!conclude(&formulation, &solution, result, error)) {
        wp_error_prefix(error, "the solver's schedule failed its check, which is a bug: ");
        wp_plan_result_free(result);
        result = NULL;
    }
    free(solution.slots);
    wp_formulation_free(&formulation);
    return result;
}

void wp_plan_result_free(wp_plan_result *result)
{
    if (!result)
        return;
    for (size_t k = 0; k < result->warning_count; k++)
        free(result->warnings[k].text);
    free(result->warnings);
    free(result->tasks);
    free(result);
}
