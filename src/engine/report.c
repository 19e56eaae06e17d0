#include "engine/report.h"

#include <math.h>

#include "base/rounding.h"
#include "engine/periods.h"
#include "engine/state.h"
#include "wearplan/spares.h"

/* The mean costs and pace of a type's parts. The window is one period, in which one scoring falls.
 */
static wp_payback_case case_of(wp_engine *engine, size_t type)
{
    const wp_line *line = engine->line;
    const wp_type *described = &line->types[type];
    wp_payback_case input = {.life = wp_type_fit(engine, type)->life, .scorings = 1};
    for (size_t i = 0; i < described->part_count; i++) {
        const wp_part *part = &line->parts[described->parts[i]];
        double renewal = part->price + part->change_cost + line->machines[part->machine].stop_cost;
        for (size_t k = 0; k < part->group_count; k++)
            renewal += line->groups[part->groups[k]].setup_cost;
        double share = 1 / (double)described->part_count;
        input.preventive_cost += share * renewal;
        input.failure_cost += share * (renewal + part->failure_cost);
        input.window += share * wp_hours(line->plan.period) *
                        wp_usage_share(&engine->machines[part->machine].usage);
    }
    return input;
}

static bool renews(const wp_task_state *task)
{
    return task->start != WP_NO_TIME && task->action == WP_PLAN_RENEW;
}

static wp_duration longest_lead(const wp_line *line, size_t type)
{
    wp_duration lead = 0;
    for (size_t i = 0; i < line->types[type].part_count; i++)
        lead = wp_max(lead, line->parts[line->types[type].parts[i]].lead_time);
    return lead;
}

wp_time wp_engine_spares_due(wp_engine *engine, size_t type)
{
    const wp_type *described = &engine->line->types[type];
    wp_time due = INT64_MAX;
    for (size_t i = 0; i < described->part_count && engine->now != WP_NO_TIME; i++) {
        const wp_part_state *part = &engine->parts[described->parts[i]];
        /* Without a renewal planned, a spare is needed once a failure is no longer unlikely. */
        wp_time needed = renews(&part->task) ? part->task.start : part->facts.failure_low;
        if (needed != WP_NO_TIME)
            due = wp_min(due, needed - engine->line->parts[described->parts[i]].lead_time);
    }
    return due;
}

wp_spares_order wp_engine_spares(wp_engine *engine, size_t type)
{
    const wp_line *line = engine->line;
    const wp_type *described = &line->types[type];
    wp_spares_order order = {
        .until = WP_NO_TIME, .order_by = WP_NO_TIME, .lead_time = longest_lead(line, type)};
    if (engine->now == WP_NO_TIME)
        return order;
    order.until = wp_period_start(line, wp_period_at(line, engine->now + order.lead_time) +
                                            line->plan.horizon);

    /* The schedule tells each part's next renewal; the life fit tells those after it. */
    wp_spares_part *parts = WP_NEW(wp_spares_part, described->part_count);
    for (size_t i = 0; i < described->part_count; i++) {
        size_t index = described->parts[i];
        const wp_part_state *part = &engine->parts[index];
        bool planned = renews(&part->task);
        wp_forecast forecast;
        wp_forecast_make(&forecast, &engine->machines[line->parts[index].machine].usage);
        wp_time from = planned ? wp_max(engine->now, part->task.start) : engine->now;
        double ratio = line->parts[index].expected_life / engine->types[type].expected_life;
        parts[i] =
            (wp_spares_part){planned ? 0 : part->facts.age / ratio,
                             fmax(0, wp_forecast_hours(&forecast, from, order.until)) / ratio};
        order.count += planned;
    }
    wp_payback_case input = case_of(engine, type);
    double renewal_age = wp_payback_best_age(input.life, input.preventive_cost, input.failure_cost);
    wp_stock further = wp_spares_for_parts(wp_type_fit(engine, type)->forecast, renewal_age, parts,
                                           described->part_count, line->service_level);
    free(parts);
    order.expected = (double)order.count + further.expected;
    order.count += further.count;
    if (order.count > 0)
        order.order_by = wp_min(wp_engine_spares_due(engine, type), order.until - order.lead_time);
    return order;
}

/* Returns the hours that the scored lives ran. */
static double count_outcomes(const wp_type_state *type, wp_type_report *report)
{
    double hours = 0, unused = 0, renewed_early = 0;
    for (size_t i = 0; i < wp_past_count(type); i++) {
        const wp_past_life *life = &type->past[i];
        if (life->outcome > WP_OUTCOME_UNSCORED && life->outcome <= WP_OUTCOME_FALSE_ALARM) {
            report->outcomes[life->outcome]++;
            hours += life->hours;
        }
        if (isfinite(life->unused_hours)) {
            unused += life->unused_hours;
            renewed_early++;
        }
    }
    report->unused_hours = renewed_early > 0 ? unused / renewed_early : NAN;
    return hours;
}

wp_type_report wp_engine_report(wp_engine *engine, size_t type)
{
    const wp_type *described = &engine->line->types[type];
    wp_type_state *state = &engine->types[type];
    wp_type_report report = {.failed = state->failed,
                             .suspended = state->suspended,
                             .fit = *wp_type_fit(engine, type),
                             .hit_rate = NAN,
                             .false_alarm_rate = NAN};
    for (size_t i = 0; i < described->part_count; i++)
        report.running += engine->parts[described->parts[i]].life.failed_at == WP_NO_TIME;
    double hours = count_outcomes(state, &report);
    size_t hits = report.outcomes[WP_OUTCOME_WARNED] + report.outcomes[WP_OUTCOME_PREVENTED];
    size_t wear_outs = hits + report.outcomes[WP_OUTCOME_MISSED];
    size_t false_alarms = report.outcomes[WP_OUTCOME_FALSE_ALARM];
    if (wear_outs + false_alarms < WP_FEWEST_SCORED)
        return report;
    wp_payback_case input = case_of(engine, type);
    input.false_alarm_rate = report.false_alarm_rate =
        fmin(1, (double)false_alarms / fmax(1, hours / input.window));
    if (wear_outs == 0)
        return report;
    input.hit_rate = report.hit_rate = (double)hits / (double)wear_outs;
    report.has_payback = wp_payback_compute(&input, &report.payback, NULL);
    return report;
}
