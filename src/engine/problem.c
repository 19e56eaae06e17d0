/* The line's state as a planning problem. A machine is looked at again only when it has given
 * cause, so that the planner finds the other machines as it left them and need not solve them
 * again. */
#include <math.h>

#include "base/rounding.h"
#include "engine/periods.h"
#include "engine/state.h"

/* Even where the signals alone give the RUL, some failures come without warning. */
#define FORESEEN_SHARE 0.9

static int periods_ahead(const wp_line *line, wp_time time, int64_t period)
{
    return (int)wp_clamp(wp_period_at(line, time) - period, 0, 2 * (int64_t)WP_PLAN_MAX_HORIZON);
}

/* A spare counts as ordered once its task is only a lead time away. */
static int first_period_with_spare(wp_engine *engine, size_t part)
{
    const wp_line *line = engine->line;
    wp_task_state *task = &engine->parts[part].task;
    wp_duration lead = line->parts[part].lead_time;
    if (task->spare_arrives == WP_NO_TIME && task->start != WP_NO_TIME &&
        task->start - lead <= engine->now)
        task->spare_arrives = task->start;
    wp_time arrives = wp_min(engine->now + lead,
                             task->spare_arrives == WP_NO_TIME ? INT64_MAX : task->spare_arrives);
    if (wp_period_at(line, arrives) <= engine->period)
        return 0;
    return periods_ahead(line, arrives - 1, engine->period) + 1;
}

/* What the part can expect to bear of its set-ups: of n parts, about the root of n meet. */
static double setup_share(const wp_line *line, const wp_part *part, const double *group_sizes)
{
    const wp_machine *machine = &line->machines[part->machine];
    double share = machine->stop_cost / sqrt((double)machine->part_count);
    for (size_t k = 0; k < part->group_count; k++)
        share += line->groups[part->groups[k]].setup_cost / sqrt(group_sizes[part->groups[k]]);
    return share;
}

static double *count_group_sizes(const wp_line *line, const wp_machine *machine)
{
    double *sizes = WP_NEW(double, line->group_count);
    for (size_t i = 0; i < machine->part_count; i++)
        for (size_t k = 0; k < line->parts[machine->parts[i]].group_count; k++)
            sizes[line->parts[machine->parts[i]].groups[k]]++;
    return sizes;
}

/* Enters the hours that the part has run on its last RUL in the line's record. */
static void note_exposure(wp_engine *engine, size_t part)
{
    wp_part_state *state = &engine->parts[part];
    if (state->planned_rul && state->planned_life == state->life.number)
        wp_caution_expose(&engine->caution, state->planned_rul,
                          state->facts.age - state->planned.age_hours);
    state->planned_life = state->life.number;
}

static void look_at_part(wp_engine *engine, size_t part, const wp_machine_state *machine,
                         const double *group_sizes)
{
    const wp_line *line = engine->line;
    const wp_part *described = &line->parts[part];
    wp_part_state *state = &engine->parts[part];
    wp_rul_free(state->planned_rul);
    state->planned_rul = wp_rul_copy(state->rul);

    /* By the life that it restores, so that renewal wins in the end. The shorter life also brings
     * the next set-up nearer. */
    double restored = pow(described->repair_restores, state->life.repairs + 1);
    state->repair_cost = described->repair_cost / restored;
    bool repairs =
        described->repairable &&
        state->repair_cost + setup_share(line, described, group_sizes) * (1 / restored - 1) <
            described->price + described->change_cost;

    double period = (double)line->plan.period;
    double period_hours = wp_hours(line->plan.period) * wp_usage_share(&machine->usage);
    wp_time begin = wp_period_start(line, engine->period);
    double by_age = state->facts.weights[WP_METHOD_PRIOR] + state->facts.weights[WP_METHOD_FIT];
    state->planned = (wp_plan_part){
        .price = described->price,
        .change_cost = described->change_cost,
        .repair_costs = &state->repair_cost,
        .repair_cost_count = repairs,
        .expected_life = described->expected_life / period_hours,
        .last_maintained = (double)(engine->now - begin) / period - state->facts.age / period_hours,
        .rul = (double)(state->facts.failure_date - begin) / period,
        .distribution = state->planned_rul,
        .hours = machine->planned_hours,
        .expected_life_hours = described->expected_life,
        .age_hours = state->facts.age,
        .has_failure_cost = true,
        .failure_cost = described->failure_cost,
        .foreseen = FORESEEN_SHARE * fmax(0, 1 - by_age),
        .overstated = wp_caution_excess(&engine->caution),
        .work_hours = described->work_hours,
        .earliest = repairs || !described->lead_time ? 0 : first_period_with_spare(engine, part),
        .failed = state->facts.failed,
        .may_wait = true};
}

void wp_look_at_machine(wp_engine *engine, size_t machine)
{
    const wp_line *line = engine->line;
    wp_machine_state *state = &engine->machines[machine];
    wp_forecast forecast;
    wp_forecast_make(&forecast, &state->usage);
    if (!state->planned_hours)
        state->planned_hours = WP_NEW(double, (size_t)line->plan.horizon + 1);
    for (int ahead = 1; ahead <= line->plan.horizon; ahead++) {
        wp_time opens = wp_period_opens(line, engine->period + ahead, engine->now);
        state->planned_hours[ahead] =
            fmax(state->planned_hours[ahead - 1], wp_forecast_hours(&forecast, engine->now, opens));
    }
    for (size_t i = 0; i < line->machines[machine].part_count; i++) {
        size_t part = line->machines[machine].parts[i];
        if (wp_estimate_is_dated(engine, part))
            wp_estimate(engine, part, &forecast);
        note_exposure(engine, part);
    }
    double *group_sizes = count_group_sizes(line, &line->machines[machine]);
    for (size_t i = 0; i < line->machines[machine].part_count; i++)
        look_at_part(engine, line->machines[machine].parts[i], state, group_sizes);
    free(group_sizes);
}

int wp_published_period(const wp_engine *engine, size_t part)
{
    wp_time start = engine->parts[part].task.start;
    int ahead =
        start == WP_NO_TIME ? INT32_MAX : periods_ahead(engine->line, start, engine->period);
    return ahead < engine->line->plan.horizon ? ahead : WP_PLAN_LATER;
}

/* Each machine has a row of groups: those of the line, then its stop. */
static wp_plan_group *list_groups(const wp_line *line)
{
    size_t row = line->group_count + 1;
    wp_plan_group *groups = WP_NEW(wp_plan_group, line->machine_count * row);
    for (size_t m = 0; m < line->machine_count; m++) {
        for (size_t g = 0; g < line->group_count; g++)
            groups[m * row + g] = (wp_plan_group){line->groups[g].name, line->groups[g].setup_cost};
        groups[m * row + row - 1] =
            (wp_plan_group){line->machines[m].name, line->machines[m].stop_cost};
    }
    return groups;
}

/* The caller frees its name and groups. */
static wp_plan_part plan_part(const wp_engine *engine, size_t index)
{
    const wp_line *line = engine->line;
    const wp_part *described = &line->parts[index];
    const wp_task_state *task = &engine->parts[index].task;
    wp_plan_part part = engine->parts[index].planned;
    part.name = wp_format("%s/%s", line->machines[described->machine].name, described->name);
    size_t *groups = WP_NEW(size_t, described->group_count + 1);
    size_t first = described->machine * (line->group_count + 1);
    for (size_t i = 0; i < described->group_count; i++)
        groups[part.group_count++] = first + described->groups[i];
    if (line->machines[described->machine].stop_cost > 0)
        groups[part.group_count++] = first + line->group_count;
    part.groups = groups;
    part.pinned = task->pin != WP_NO_TIME;
    part.pinned_period = part.pinned ? periods_ahead(line, task->pin, engine->period) : 0;
    part.published = task->published && !part.failed;
    part.published_period = wp_published_period(engine, index);
    return part;
}

wp_plan_problem *wp_build_problem(const wp_engine *engine)
{
    static const wp_plan_objective objectives[] = {[WP_LINE_RISK] = WP_PLAN_RISK,
                                                   [WP_LINE_CASH] = WP_PLAN_CASH,
                                                   [WP_LINE_PAPER] = WP_PLAN_PAPER};
    const wp_line *line = engine->line;
    bool *closed = WP_NEW(bool, (size_t)line->plan.horizon);
    for (int ahead = 0; ahead < line->plan.horizon; ahead++)
        closed[ahead] = wp_period_is_closed(line, engine->period + ahead, engine->now);
    wp_plan_part *parts = WP_NEW(wp_plan_part, line->part_count);
    for (size_t i = 0; i < line->part_count; i++)
        parts[i] = plan_part(engine, i);
    wp_plan_group *groups = list_groups(line);
    wp_plan_problem *problem = wp_plan_problem_copy(&(wp_plan_problem){
        .objective = objectives[line->plan.objective],
        .horizon = line->plan.horizon,
        .downtime_cost = line->plan.downtime_cost,
        .closed = closed,
        .crew_hours = isfinite(line->plan.crew_hours) ? line->plan.crew_hours : 0,
        .move_cost = line->plan.move_cost * WP_PLAN_MOVE_COST,
        .groups = groups,
        .group_count = line->machine_count * (line->group_count + 1),
        .parts = parts,
        .part_count = line->part_count});
    for (size_t i = 0; i < line->part_count; i++) {
        free((void *)parts[i].name);
        free((void *)parts[i].groups);
    }
    free(parts);
    free(groups);
    free(closed);
    return problem;
}
