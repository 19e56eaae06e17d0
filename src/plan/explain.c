#include "wearplan/plan.h"

#include <math.h>

#include "plan/formulate.h"
#include "wearplan/rul.h"

typedef struct {
    wp_formulation formulation;
    const int *periods;
    size_t part;
} question;

static bool shares_setup(const question *self, size_t group, int period)
{
    const wp_plan_problem *problem = self->formulation.problem;
    for (size_t i = 0; i < problem->part_count; i++)
        for (size_t k = 0; k < problem->parts[i].group_count; k++)
            if (i != self->part && self->periods[i] == period &&
                problem->parts[i].groups[k] == group)
                return true;
    return false;
}

/* What the task adds to the others' costs. */
static double added_cost(const question *self, int period)
{
    const wp_plan_problem *problem = self->formulation.problem;
    const wp_plan_part *part = &problem->parts[self->part];
    if (period == WP_PLAN_LATER)
        return wp_formulation_later_cost(&self->formulation, (int)self->part);
    double cost = wp_formulation_prices(&self->formulation, (int)self->part)[period] +
                  wp_formulation_youth_cost(&self->formulation, (int)self->part, period);
    for (size_t k = 0; k < part->group_count; k++) {
        double setup = problem->groups[part->groups[k]].setup_cost;
        if (!shares_setup(self, part->groups[k], period))
            cost += setup;
        else if (problem->objective == WP_PLAN_PAPER)
            cost -= setup;
    }
    return cost;
}

static bool is_over_crew(const question *self, int period)
{
    const wp_plan_problem *problem = self->formulation.problem;
    double hours = 0;
    for (size_t i = 0; i < problem->part_count; i++)
        if (i == self->part || self->periods[i] == period)
            hours += problem->parts[i].work_hours;
    return problem->crew_hours > 0 && problem->parts[self->part].work_hours > 0 &&
           hours > problem->crew_hours + WP_MODEL_WORK_SLACK;
}

static wp_plan_alternative nearest(const question *self, int step)
{
    const wp_plan_problem *problem = self->formulation.problem;
    int own = self->periods[self->part];
    for (int t = (own == WP_PLAN_LATER ? problem->horizon : own) + step;
         t >= 0 && t < problem->horizon; t += step)
        if (t >= problem->parts[self->part].earliest && !(problem->closed && problem->closed[t]))
            return (wp_plan_alternative){
                .exists = true,
                .period = t,
                .extra_cost = added_cost(self, t) - added_cost(self, own),
                .over_crew = is_over_crew(self, t),
                .outside_window = !problem->parts[self->part].pinned &&
                                  !wp_span_holds(self->formulation.options[self->part].window, t)};
    return (wp_plan_alternative){0};
}

static double failure_probability(const wp_plan_problem *problem, const wp_plan_part *part,
                                  int period)
{
    int end = period == WP_PLAN_LATER ? problem->horizon : period;
    if (part->failed)
        return 1;
    if (problem->objective == WP_PLAN_RISK)
        return wp_rul_failure_probability(part->distribution, part->hours[end]);
    return part->rul < end;
}

bool wp_plan_explain(const wp_plan_problem *problem, const int *periods, size_t part,
                     wp_plan_explanation *explanation, wp_error *error)
{
    if (!wp_plan_problem_check(problem, error))
        return false;
    if (part >= problem->part_count)
        return wp_fail(error, WP_BAD_INPUT, "there is no part %zu", part);
    if (periods[part] < WP_PLAN_LATER || periods[part] >= problem->horizon)
        return wp_fail(error, WP_BAD_INPUT, "%s: period %d is outside the horizon",
                       problem->parts[part].name, periods[part]);
    question self = {wp_formulate(problem), periods, part};
    *explanation = (wp_plan_explanation){
        .failure_probability = failure_probability(problem, &problem->parts[part], periods[part]),
        .overstated = problem->objective == WP_PLAN_RISK ? problem->parts[part].overstated : 0,
        .sooner = nearest(&self, -1),
        .later = nearest(&self, 1)};
    wp_formulation_free(&self.formulation);
    return true;
}
