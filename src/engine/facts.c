#include "engine/facts.h"

#include <math.h>

#include "engine/state.h"

const wp_part_facts *wp_engine_part(const wp_engine *engine, size_t part)
{
    return &engine->parts[part].facts;
}

wp_signal_health wp_engine_signal(const wp_engine *engine, size_t part, size_t signal,
                                  wp_time *time)
{
    const wp_part_state *state = &engine->parts[part];
    *time =
        engine->machines[engine->line->parts[part].machine].signals[state->signals[signal]].newest;
    return wp_tracker_health(state->life.tracker, signal, wp_age_at(engine, part, engine->now));
}

wp_machine_facts wp_engine_machine(const wp_engine *engine, size_t machine)
{
    const wp_machine_state *state = &engine->machines[machine];
    bool started = engine->now != WP_NO_TIME;
    return (wp_machine_facts){.state_known =
                                  started && wp_usage_state_holds(&state->usage, engine->now),
                              .running = state->usage.running,
                              .use = wp_usage_share(&state->usage),
                              .hours = started ? wp_usage_hours_at(&state->usage, engine->now) : 0,
                              .last_reading = state->last_reading};
}

wp_type_facts wp_engine_type(const wp_engine *engine, size_t type)
{
    const wp_type_state *state = &engine->types[type];
    return (wp_type_facts){state->failed, state->suspended, state->trainings, &state->settings};
}

const wp_alert *wp_engine_alerts(const wp_engine *engine, size_t *count)
{
    *count = engine->alert_count;
    return engine->alerts;
}

static bool explain_costs(wp_engine *engine, size_t part, wp_plan_explanation *costs)
{
    const wp_line *line = engine->line;
    if (!engine->parts[part].task.published || engine->period == WP_NO_TIME)
        return false;
    for (size_t i = 0; i < line->machine_count; i++)
        if (!engine->machines[i].planned_hours)
            wp_look_at_machine(engine, i);
    wp_plan_problem *problem = wp_build_problem(engine);
    int *periods = WP_NEW(int, line->part_count);
    for (size_t i = 0; i < line->part_count; i++)
        periods[i] = wp_published_period(engine, i);
    bool explained = wp_plan_explain(problem, periods, part, costs, NULL);
    free(periods);
    wp_plan_problem_free(problem);
    return explained;
}

wp_explanation wp_engine_explain(wp_engine *engine, size_t part)
{
    const wp_part *described = &engine->line->parts[part];
    const wp_task_state *task = &engine->parts[part].task;
    const wp_quality_watch *watch = &engine->machines[described->machine].quality;
    bool needs_spare =
        described->lead_time > 0 && task->start != WP_NO_TIME && task->action == WP_PLAN_RENEW;
    wp_explanation explanation = {
        .period = engine->period,
        .pin = task->pin,
        .order_by = needs_spare ? task->start - described->lead_time : WP_NO_TIME,
        .has_quality = engine->line->machines[described->machine].quality_part == part,
        .counts = watch->counts,
        .quality = watch->due};
    explanation.quality.hours = wp_quality_hours_left(engine, part);
    if (!watch->has_due)
        explanation.quality.pieces = NAN;
    explanation.planned = explain_costs(engine, part, &explanation.costs);
    return explanation;
}
