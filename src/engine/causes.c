/* When to solve again, and the reason that the revision will give. */
#include <inttypes.h>

#include "base/rounding.h"
#include "engine/periods.h"
#include "engine/state.h"

void wp_offer_reason(wp_engine *engine, wp_cause cause)
{
    wp_cause *held = &engine->cause;
    if (cause.rank < held->rank || (cause.rank == held->rank && cause.weight <= held->weight)) {
        free(cause.text);
        return;
    }
    engine->cause_unsaved |= cause.rank != held->rank;
    free(held->text);
    *held = cause;
}

void wp_add_cause(wp_engine *engine, size_t machine, wp_cause cause)
{
    engine->causes++;
    for (size_t i = 0; i < engine->line->machine_count; i++)
        engine->machines[i].replan |= machine == WP_NOT_FOUND || machine == i;
    wp_offer_reason(engine, cause);
}

void wp_add_part_cause(wp_engine *engine, size_t part, wp_cause_rank rank, double weight,
                       const char *what)
{
    const wp_line *line = engine->line;
    size_t machine = line->parts[part].machine;
    char *text = wp_format("%s/%s: %s", line->machines[machine].name, line->parts[part].name, what);
    wp_add_cause(engine, machine, (wp_cause){rank, weight, text});
}

uint64_t wp_engine_causes(const wp_engine *engine)
{
    return engine->causes;
}

void wp_engine_replan(wp_engine *engine, const char *reason)
{
    wp_add_cause(engine, WP_NOT_FOUND, (wp_cause){WP_CAUSE_REQUEST, 0, wp_strdup(reason)});
}

bool wp_engine_pin(wp_engine *engine, size_t part, wp_time date, wp_error *error)
{
    const wp_line *line = engine->line;
    wp_time_text day = {""};
    if (date != WP_NO_TIME) {
        day = wp_time_format_local(line->zone, date,
                                   line->plan.period < WP_DAY ? "%Y-%m-%d %H:%M" : "%Y-%m-%d");
        if (engine->now != WP_NO_TIME && wp_period_at(line, date) < wp_period_at(line, engine->now))
            return wp_fail(error, WP_BAD_INPUT,
                           "%s has passed (the line's time is %s); pin the task to a date to come",
                           day.text,
                           wp_time_format_local(line->zone, engine->now, "%Y-%m-%d %H:%M").text);
    }
    engine->parts[part].task.pin = date;
    engine->plan_unsaved = true;
    char *what = date == WP_NO_TIME ? wp_strdup("unpinned") : wp_format("pinned to %s", day.text);
    wp_add_part_cause(engine, part, WP_CAUSE_REQUEST, 1, what);
    free(what);
    return true;
}

void wp_watch_period(wp_engine *engine)
{
    if (engine->now == WP_NO_TIME)
        return;
    int64_t period = wp_period_at(engine->line, engine->now);
    if (period == engine->period)
        return;
    engine->period = period;
    /* The lives that still run have grown. */
    for (size_t i = 0; i < engine->line->type_count; i++)
        engine->types[i].fit_is_current = false;
    for (size_t i = 0; i < engine->line->part_count; i++) {
        wp_take_in_declared(engine, i);
        engine->parts[i].worth_estimating = true;
    }
    wp_cause cause = engine->revision == 0
                         ? (wp_cause){WP_CAUSE_SETTINGS, 0, wp_strdup("first schedule")}
                         : (wp_cause){WP_CAUSE_PERIOD, 0, wp_strdup("a new period began")};
    wp_add_cause(engine, WP_NOT_FOUND, cause);
}

void wp_watch_failure_date(wp_engine *engine, size_t part)
{
    const wp_plan_config *plan = &engine->line->plan;
    const wp_part_state *state = &engine->parts[part];
    wp_time before = state->task.failure_date, date = state->facts.failure_date;
    if (before == WP_NO_TIME || state->facts.failed)
        return;
    /* RUL falling a day per day is no news: only a moved failure date is. Nor is it news that a
     * part which was spent is still spent. */
    wp_duration shift = date - wp_max(before, engine->now), size = imaxabs(shift);
    double left = (double)(date - engine->now);
    if (size <= wp_max(plan->threshold, WP_SECOND) || (double)size <= left * plan->threshold_share)
        return;
    char *what = wp_format(
        "%s %s %s", state->facts.by_quality ? "quality calls for maintenance" : "failure expected",
        wp_duration_describe(size).text, shift < 0 ? "sooner" : "later");
    wp_add_part_cause(engine, part, shift < 0 ? WP_CAUSE_SOONER : WP_CAUSE_LATER,
                      (double)size / (left + (double)plan->period), what);
    free(what);
}
