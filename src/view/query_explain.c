/* Why a part's task is where it is. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/json.h"
#include "engine/periods.h"
#include "view/fields.h"
#include "view/payload.h"
#include "view/query.h"

void wp_query_say(json_t *sentences, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    json_array_append_new(sentences, wp_json_text(text));
}

static wp_time_text day_of(const wp_line *line, wp_time time)
{
    return wp_time_format_local(line->zone, time,
                                line->plan.period < WP_DAY ? "%a %Y-%m-%d %H:%M" : "%a %Y-%m-%d");
}

static void say_source(json_t *why, const wp_engine *engine, size_t part,
                       const wp_explanation *explanation)
{
    const wp_line *line = wp_engine_line(engine);
    const wp_part_facts *facts = wp_engine_part(engine, part);
    wp_type_facts type = wp_engine_type(engine, line->parts[part].type);
    size_t lives = type.failed + type.suspended;
    if (facts->failed)
        wp_query_say(why, "It failed on %s, and is due at once.",
                     day_of(line, facts->failure_date).text);
    else if (facts->by_quality)
        wp_query_say(why,
                     "Quality drove this date: %.1f%% of recent pieces were rejected, and the "
                     "policy calls for maintenance in about %.0f pieces.",
                     100 * explanation->quality.reject_rate, explanation->quality.pieces);
    else if (strcmp(facts->method, "mlp") == 0)
        wp_query_say(why, "Its RUL comes mostly from its signals, by the model of its type.");
    else if (strcmp(facts->method, "trend") == 0)
        wp_query_say(why, "Its RUL comes mostly from a signal's trend toward its limit.");
    else if (strcmp(facts->method, "fit") == 0)
        wp_query_say(why, "Its RUL comes mostly from its age and %zu past %s of its type.", lives,
                     lives == 1 ? "life" : "lives");
    else
        wp_query_say(why, "Its RUL comes mostly from its age and the expected life of %g h.",
                     line->parts[part].expected_life);
    if (facts->stale)
        wp_query_say(why, "A signal is silent or stuck, so the estimate is less sure.");
    if (facts->at_least)
        wp_query_say(why, "The signals only tell that it has at least %.0f h left.", facts->hours);
    if (facts->start_assumed && !facts->failed)
        wp_query_say(why, "It is taken as new when first seen; last_maintained can say otherwise.");
}

/* Whether the planner's own costs single this period out. */
static void say_choice(json_t *why, const wp_plan_explanation *costs)
{
    const wp_plan_alternative *sides[] = {&costs->sooner, &costs->later};
    bool cheaper_exists = false, crew_bars = false, window_bars = false;
    for (size_t i = 0; i < WP_COUNT(sides); i++) {
        bool cheaper = sides[i]->exists && sides[i]->extra_cost < -0.005;
        cheaper_exists |= cheaper;
        crew_bars |= cheaper && sides[i]->over_crew;
        window_bars |= cheaper && sides[i]->outside_window;
    }
    if (crew_bars)
        wp_query_say(why, "A cheaper period next to this one has no crew hours left.");
    else if (window_bars)
        wp_query_say(why,
                     "A cheaper period next to this one is too early or too late in its life.");
    else if (cheaper_exists)
        wp_query_say(why, "Moving it would gain too little to change a published date.");
    else if (costs->sooner.exists && costs->later.exists)
        wp_query_say(why, "Sooner would waste more of its life or its shared set-up than it "
                          "saves; later would cost more too.");
}

static void say_plan(json_t *why, const wp_line *line, const json_t *task, size_t shared,
                     const wp_explanation *explanation)
{
    if (!explanation->planned) {
        wp_query_say(why, "It has no place in the schedule yet.");
        return;
    }
    if (!task) {
        wp_query_say(why, "It is not due within the horizon of %d periods.", line->plan.horizon);
        return;
    }
    if (shared > 0)
        wp_query_say(why, "It shares its stop with %zu other %s.", shared,
                     shared == 1 ? "part" : "parts");
    if (wp_field_is(task, "action", "repair"))
        wp_query_say(why, "A repair costs less than a renewal for the life that it restores.");
    if (explanation->pin != WP_NO_TIME)
        wp_query_say(why, "It is pinned to %s.", day_of(line, explanation->pin).text);
    else
        say_choice(why, &explanation->costs);
    if (explanation->costs.overstated >= 0.05)
        wp_query_say(why,
                     "The line has had fewer breakdowns than were foretold, so only %.0f%% of "
                     "the risk is priced.",
                     100 * (1 - explanation->costs.overstated));
}

static json_t *common_groups(const json_t *one, const json_t *other)
{
    json_t *common = json_array(), *group, *same;
    size_t i, k;
    json_array_foreach (json_object_get(one, "groups"), i, group)
        json_array_foreach (json_object_get(other, "groups"), k, same)
            if (json_equal(group, same))
                json_array_append(common, group);
    return common;
}

static json_t *shares_of(const json_t *schedule, const json_t *task)
{
    json_t *shares = json_array(), *other;
    size_t index;
    json_array_foreach (json_object_get(schedule, "tasks"), index, other)
        if (task && other != task &&
            wp_field_is(other, "machine", wp_field_text(task, "machine")) &&
            wp_field_count(other, "period") == wp_field_count(task, "period"))
            json_array_append_new(shares, json_pack("{ss so}", "part", wp_field_text(other, "part"),
                                                    "groups", common_groups(task, other)));
    return shares;
}

static json_t *alternative_json(const wp_engine *engine, const wp_explanation *explanation,
                                const wp_plan_alternative *alternative)
{
    if (!explanation->planned || !alternative->exists || alternative->period == WP_PLAN_LATER)
        return json_null();
    wp_time start = wp_period_opens(
        wp_engine_line(engine), explanation->period + alternative->period, wp_engine_now(engine));
    return json_pack("{si so so sb}", "period", alternative->period, "start", wp_json_time(start),
                     "extra_cost", wp_json_rounded(alternative->extra_cost, 2), "over_crew",
                     alternative->over_crew);
}

static json_t *signals_json(const wp_engine *engine, size_t part)
{
    const wp_life_settings *settings =
        wp_engine_type(engine, wp_engine_line(engine)->parts[part].type).settings;
    json_t *signals = json_array();
    for (size_t i = 0; i < settings->signal_count; i++) {
        wp_time time;
        wp_signal_health health = wp_engine_signal(engine, part, i, &time);
        json_array_append_new(
            signals, json_pack("{ss so so so ss}", "name", settings->signals[i].name, "value",
                               wp_json_number(health.value), "time", wp_json_time(time), "limit",
                               wp_json_number(settings->signals[i].limit), "state",
                               wp_signal_state_name(health.state)));
    }
    return signals;
}

static json_t *weights_json(const wp_part_facts *facts)
{
    json_t *weights = json_object();
    for (int i = 0; i < WP_METHOD_COUNT; i++)
        json_object_set_new(weights, wp_life_method_name((wp_life_method)i),
                            wp_json_rounded(facts->weights[i], 3));
    return weights;
}

static json_t *quality_json(const wp_explanation *explanation, const wp_part_facts *facts)
{
    if (!explanation->has_quality)
        return json_null();
    return json_pack("{sI sI sI so so so sb}", "sub_cycle",
                     (json_int_t)explanation->counts.minor_count, "produced",
                     (json_int_t)explanation->counts.produced, "rejected",
                     (json_int_t)explanation->counts.rejected, "reject_rate",
                     wp_json_rounded(explanation->quality.reject_rate, 5), "pieces",
                     wp_json_rounded(explanation->quality.pieces, 1), "hours",
                     wp_json_rounded(explanation->quality.hours, 2), "drives", facts->by_quality);
}

json_t *wp_query_explain(wp_engine *engine, const json_t *revision, size_t part)
{
    const wp_line *line = wp_engine_line(engine);
    const json_t *schedule = json_object_get(revision, "schedule");
    wp_explanation explanation = wp_engine_explain(engine, part);
    const wp_part_facts *facts = wp_engine_part(engine, part);
    json_t *task = wp_payload_find_task(schedule, line, part);
    json_t *why = json_array(), *shares = shares_of(schedule, task);
    say_source(why, engine, part, &explanation);
    say_plan(why, line, task, json_array_size(shares), &explanation);
    double risk = explanation.planned ? explanation.costs.failure_probability : NAN;
    return json_pack("{ss ss ss so so sO? so so so so so so so so so so}", "machine",
                     line->machines[line->parts[part].machine].name, "part", line->parts[part].name,
                     "timezone", wp_zone_name(line->zone), "rul", wp_payload_rul(engine, part),
                     "why", why, "task", task, "shares", shares, "failure_probability",
                     wp_json_rounded(risk, 4), "sooner",
                     alternative_json(engine, &explanation, &explanation.costs.sooner), "later",
                     alternative_json(engine, &explanation, &explanation.costs.later), "pin",
                     wp_json_time(explanation.pin), "order_by", wp_json_time(explanation.order_by),
                     "weights", weights_json(facts), "signals", signals_json(engine, part),
                     "quality", quality_json(&explanation, facts), "warnings",
                     wp_payload_part_warnings(revision, line, part));
}
