/* Readings on their way to the parts' trackers. */
#include <math.h>

#include "base/rounding.h"
#include "engine/replay.h"
#include "engine/state.h"

void wp_advance_machine(wp_engine *engine, size_t machine, wp_time time)
{
    wp_machine_state *state = &engine->machines[machine];
    wp_usage_advance(&state->usage, time);
    state->last_reading = wp_max(state->last_reading, time);
    state->heard_at = engine->now;
    state->unsaved = state->has_new_readings = true;
    if (state->has_provisional)
        wp_settle_starts(engine, machine);
}

static void feed_part(wp_engine *engine, size_t part, wp_time time, double machine_hours)
{
    const wp_part *described = &engine->line->parts[part];
    const wp_signal_slot *slots = engine->machines[described->machine].signals;
    wp_part_state *state = &engine->parts[part];
    wp_life_state *life = &state->life;
    if (time < life->start || life->failed_at != WP_NO_TIME)
        return;
    double values[WP_LIFE_MAX_SIGNALS];
    int64_t present = 0;
    for (size_t i = 0; i < engine->types[described->type].settings.signal_count; i++) {
        values[i] = slots[state->signals[i]].incoming;
        present += !isnan(values[i]);
    }
    if (present == 0)
        return;
    double used = machine_hours > life->start_hours ? machine_hours - life->start_hours : 0;
    state->worth_estimating |= wp_tracker_observe(life->tracker, life->start_age + used, values);
    life->readings += present;
    state->has_new_readings = state->unsaved = true;
}

static void feed_parts(wp_engine *engine, size_t machine, wp_time time)
{
    const wp_machine *described = &engine->line->machines[machine];
    wp_machine_state *state = &engine->machines[machine];
    if (state->running_signal != WP_NOT_FOUND) {
        double level = state->signals[state->running_signal].incoming;
        if (!isnan(level))
            wp_usage_observe(&state->usage, time,
                             wp_running_rule_holds(&described->running, level));
    }
    if (wp_usage_is_idle(&state->usage, time))
        return;
    double hours = wp_usage_hours_at(&state->usage, time);
    for (size_t i = 0; i < described->part_count; i++)
        feed_part(engine, described->parts[i], time, hours);
}

/* `again`: these may have been seen, so a signal's newest time counts as late too. */
static size_t take_sample(wp_engine *engine, size_t machine, wp_time time,
                          const wp_reading *readings, size_t count, bool again)
{
    wp_machine_state *state = &engine->machines[machine];
    time = wp_admit_time(engine, machine, time);
    if (time == WP_NO_TIME)
        return count;
    size_t late = 0, used = 0;
    for (size_t i = 0; i < count; i++) {
        size_t found = wp_find_signal(state, readings[i].signal);
        wp_signal_slot *slot = found == WP_NOT_FOUND ? NULL : &state->signals[found];
        if (time - again < (slot ? slot->newest : state->last_reading)) {
            late++;
        } else if (slot) {
            slot->newest = time;
            slot->incoming = readings[i].value;
            used++;
        }
    }
    if (late < count)
        wp_advance_machine(engine, machine, time);
    if (used > 0) {
        feed_parts(engine, machine, time);
        for (size_t i = 0; i < state->signal_count; i++)
            state->signals[i].incoming = NAN;
    }
    return late;
}

size_t wp_engine_sample(wp_engine *engine, size_t machine, wp_time time, const wp_reading *readings,
                        size_t count)
{
    return take_sample(engine, machine, time, readings, count, false);
}

void wp_engine_sample_again(wp_engine *engine, size_t machine, wp_time time,
                            const wp_reading *readings, size_t count)
{
    const wp_machine *described = &engine->line->machines[machine];
    for (size_t i = 0; engine->replaying && i < described->part_count; i++)
        wp_take_in_declared(engine, described->parts[i]);
    take_sample(engine, machine, time, readings, count, true);
}
