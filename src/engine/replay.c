#include "engine/replay.h"

#include "base/rounding.h"
#include "engine/state.h"

void wp_engine_begin_replay(wp_engine *engine)
{
    engine->replaying = engine->follows_readings = true;
}

/* Raw readings expire, so a replay can also know less. */
static bool knows_more(const wp_engine *engine, const wp_life_state *life,
                       const wp_life_state *replayed)
{
    wp_time last = wp_last_event(life), replayed_last = wp_last_event(replayed);
    if (last != replayed_last)
        return replayed_last > last;
    if (last != WP_NO_TIME && replayed->repairs > life->repairs)
        return true;
    /* Readings from long ago do not make a part that was taken as new an old one. */
    return replayed->readings > life->readings &&
           (last != WP_NO_TIME || replayed->start >= wp_min(life->start, engine->now - WP_RECENT));
}

/* Keeps the part's age while the count of its machine's hours changes under it. */
static void recount(wp_life_state *life, const wp_usage *from, const wp_usage *to)
{
    wp_time common = wp_max(life->start, to->anchor.time);
    life->provisional = life->start > to->anchor.time;
    life->start_hours =
        wp_usage_hours_at(to, common) -
        (life->provisional ? 0 : wp_usage_hours_at(from, common) - life->start_hours);
}

static void adopt_life(wp_engine *engine, wp_engine *replayed, size_t part)
{
    const wp_part *described = &engine->line->parts[part];
    wp_life_state *life = &engine->parts[part].life, *better = &replayed->parts[part].life;
    /* A tracker refers to its own engine's settings. */
    wp_life_bytes bytes = wp_tracker_save(better->tracker);
    wp_tracker *tracker = wp_tracker_load(&engine->types[described->type].settings,
                                          described->expected_life, bytes.data, bytes.size, NULL);
    free(bytes.data);
    if (!tracker)
        return;
    if (wp_last_event(better) != wp_last_event(life)) {
        wp_forget_task(engine, part);
        if (engine->line->machines[described->machine].quality_part == part &&
            better->start > life->start)
            wp_quality_maintained(engine, described->machine, better->start, better->repairs == 0);
    }
    wp_add_cause(engine, described->machine,
                 (wp_cause){WP_CAUSE_SETTINGS, 0, wp_strdup("history was added")});
    int64_t number = life->number;
    wp_tracker_free(life->tracker);
    *life = *better;
    life->number = number;
    life->tracker = tracker;
    recount(life, &replayed->machines[described->machine].usage,
            &engine->machines[described->machine].usage);
    if (life->failed_at == WP_NO_TIME)
        wp_set_alert(engine, "failed", part, NULL, NULL);
    else
        wp_alert_failure(engine, part);
}

static void adopt_usage(wp_engine *engine, const wp_machine_state *better, size_t machine)
{
    const wp_machine *described = &engine->line->machines[machine];
    wp_machine_state *state = &engine->machines[machine];
    for (size_t i = 0; i < described->part_count; i++)
        recount(&engine->parts[described->parts[i]].life, &state->usage, &better->usage);
    state->quality.hours += wp_usage_hours_at(&better->usage, engine->now) -
                            wp_usage_hours_at(&state->usage, engine->now);
    state->usage = better->usage;
    state->last_reading = better->last_reading;
    for (size_t i = 0; i < state->signal_count; i++)
        state->signals[i].newest = wp_max(state->signals[i].newest, better->signals[i].newest);
}

static void adopt_machine(wp_engine *engine, wp_engine *replayed, size_t machine)
{
    const wp_machine *described = &engine->line->machines[machine];
    wp_machine_state *state = &engine->machines[machine];
    const wp_machine_state *other = &replayed->machines[machine];
    bool is_current =
        other->last_reading != WP_NO_TIME && other->last_reading >= state->last_reading;
    if (is_current && (other->last_reading > state->last_reading ||
                       other->usage.seen_total > state->usage.seen_total))
        adopt_usage(engine, other, machine);
    for (size_t i = 0; i < described->part_count; i++) {
        size_t part = described->parts[i];
        if (knows_more(engine, &engine->parts[part].life, &replayed->parts[part].life))
            adopt_life(engine, replayed, part);
        engine->parts[part].unsaved = engine->parts[part].worth_estimating = true;
    }
    state->has_provisional = state->save_now = true;
}

void wp_engine_adopt(wp_engine *engine, wp_engine *replayed)
{
    if (replayed->now == WP_NO_TIME)
        return;
    wp_time first = replayed->now, newest = WP_NO_TIME;
    for (size_t i = 0; i < engine->line->part_count; i++)
        if (replayed->parts[i].life.kind == WP_START_ASSUMED)
            first = wp_min(first, replayed->parts[i].life.start);
    for (size_t i = 0; i < engine->line->machine_count; i++)
        newest = wp_max(newest, replayed->machines[i].last_reading);
    if (engine->now == WP_NO_TIME || (engine->follows_readings && !engine->has_readings))
        wp_start_line(engine, first);
    if (engine->follows_readings)
        wp_engine_set_time(engine, replayed->has_readings ? newest : replayed->now);
    engine->has_readings |= replayed->has_readings;
    for (size_t i = 0; i < engine->line->machine_count; i++)
        adopt_machine(engine, replayed, i);
}
