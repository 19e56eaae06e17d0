/* Each part's RUL, and the dates that follow from it. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "engine/state.h"

/* Without new readings, a thorough assessment under the wall clock estimates this often. */
#define REFRESH WP_MINUTE

static wp_rul *by_signals(wp_engine *engine, size_t part, wp_part_facts *facts)
{
    const wp_part *described = &engine->line->parts[part];
    const wp_type_state *type = &engine->types[described->type];
    /* Parts of one type live alike, each in proportion to its own expected life. */
    double ratio = described->expected_life / type->expected_life;
    wp_weibull_fit fit = *wp_type_fit(engine, described->type);
    fit.life.scale *= ratio;
    fit.low.scale *= ratio;
    fit.high.scale *= ratio;
    fit.forecast.scale *= ratio;
    fit.b10 *= ratio;
    fit.mean *= ratio;
    wp_life_estimate estimate =
        wp_tracker_estimate(engine->parts[part].life.tracker, type->model, &fit, facts->age);
    facts->hours = estimate.hours;
    facts->low = estimate.low;
    facts->high = estimate.high;
    facts->method = wp_life_method_name(estimate.method);
    facts->stale = estimate.stale;
    facts->at_least = wp_rul_is_lower_bound(estimate.rul);
    memcpy(facts->weights, estimate.weights, sizeof facts->weights);
    return estimate.rul;
}

static wp_rul *cap_by_quality(wp_rul *rul, double hours, wp_part_facts *facts)
{
    if (isinf(hours))
        return rul;
    facts->by_quality = hours < wp_rul_quantile(rul, 0.5);
    if (facts->by_quality) {
        facts->method = "quality";
        facts->at_least = false;
    }
    facts->hours = facts->by_quality ? hours : facts->hours;
    facts->low = fmin(facts->low, hours);
    facts->high = fmax(facts->hours, fmin(facts->high, hours));
    wp_rul *bound = wp_rul_from_point(hours), *capped = wp_rul_no_later_than(rul, bound);
    wp_rul_free(bound);
    wp_rul_free(rul);
    return capped;
}

static wp_time date_of(const wp_engine *engine, const wp_part_state *state,
                       const wp_forecast *forecast, double probability)
{
    if (state->life.failed_at != WP_NO_TIME || engine->now == WP_NO_TIME)
        return state->life.failed_at;
    return wp_forecast_date(forecast, engine->now, wp_rul_quantile(state->rul, probability));
}

void wp_estimate(wp_engine *engine, size_t part, const wp_forecast *forecast)
{
    wp_part_state *state = &engine->parts[part];
    wp_part_facts *facts = &state->facts;
    *facts = (wp_part_facts){.serial = facts->serial + 1,
                             .time = engine->now,
                             .life = state->life.number,
                             .life_start = state->life.start,
                             .start_assumed = state->life.kind == WP_START_ASSUMED,
                             .repairs = state->life.repairs,
                             .age = wp_age_at(engine, part, engine->now),
                             .method = "failed",
                             .failed = state->life.failed_at != WP_NO_TIME};
    wp_rul_free(state->rul);
    if (facts->failed) {
        state->rul = wp_rul_from_point(0);
    } else {
        wp_rul *rul = by_signals(engine, part, facts);
        state->rul = cap_by_quality(rul, wp_quality_hours_left(engine, part), facts);
    }
    facts->failure_date = date_of(engine, state, forecast, 0.5);
    facts->failure_low = date_of(engine, state, forecast, 0.05);
    facts->failure_high = date_of(engine, state, forecast, 0.95);
    state->worth_estimating = state->has_new_readings = false;
}

bool wp_estimate_is_dated(const wp_engine *engine, size_t part)
{
    const wp_part_state *state = &engine->parts[part];
    if (state->worth_estimating || state->has_new_readings)
        return true;
    return state->facts.time != engine->now &&
           (engine->follows_readings || imaxabs(engine->now - state->facts.time) >= REFRESH);
}

void wp_assess_machine(wp_engine *engine, size_t machine, bool thorough)
{
    const wp_machine *described = &engine->line->machines[machine];
    wp_machine_state *state = &engine->machines[machine];
    bool time_passed = state->checked_at != engine->now && (thorough || engine->follows_readings);
    if (state->has_new_readings || time_passed)
        wp_check_signals(engine, machine);
    wp_forecast forecast;
    bool has_forecast = false;
    for (size_t i = 0; i < described->part_count; i++) {
        size_t part = described->parts[i];
        if (thorough ? !wp_estimate_is_dated(engine, part) : !engine->parts[part].worth_estimating)
            continue;
        if (!has_forecast)
            wp_forecast_make(&forecast, &state->usage);
        has_forecast = true;
        wp_estimate(engine, part, &forecast);
        wp_watch_failure_date(engine, part);
    }
}
