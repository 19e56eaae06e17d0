/* The line's time: where it starts, how readings move it, and what a leap of the wall clock does.
 */
#include "base/rounding.h"
#include "engine/state.h"

/* Clocks that differ by less are taken to agree. */
#define SLACK WP_MINUTE

/* Counts the machine's hours from `time`. Parts that are assumed new are so from then. */
static void anchor_machine(wp_engine *engine, size_t machine, wp_time time)
{
    const wp_machine *described = &engine->line->machines[machine];
    wp_machine_state *state = &engine->machines[machine];
    wp_usage_start(&state->usage, time);
    state->quality.hours = 0;
    state->unsaved = state->save_now = true;
    for (size_t i = 0; i < described->part_count; i++) {
        size_t part = described->parts[i];
        wp_life_state *life = &engine->parts[part].life;
        if (life->kind == WP_START_ASSUMED || life->start > engine->now)
            life->start = time;
        if (life->failed_at > engine->now)
            life->failed_at = time;
        wp_place_start(engine, part);
        wp_tracker_restart(life->tracker, 0, wp_age_at(engine, part, time));
        wp_take_in_declared(engine, part);
    }
}

void wp_start_line(wp_engine *engine, wp_time time)
{
    engine->now = time;
    engine->clock_unsaved = true;
    for (size_t i = 0; i < engine->line->machine_count; i++)
        anchor_machine(engine, i, time);
}

void wp_start_newcomers(wp_engine *engine)
{
    const wp_line *line = engine->line;
    for (size_t i = 0; i < line->machine_count; i++)
        if (engine->machines[i].usage.anchor.time == WP_NO_TIME)
            anchor_machine(engine, i, engine->now);
    for (size_t part = 0; part < line->part_count; part++) {
        if (engine->parts[part].life.start == WP_NO_TIME) {
            engine->parts[part].life.start = engine->now;
            wp_place_start(engine, part);
        }
        wp_take_in_declared(engine, part);
    }
}

wp_time wp_engine_now(const wp_engine *engine)
{
    return engine->now;
}

void wp_engine_set_time(wp_engine *engine, wp_time now)
{
    if (engine->now == WP_NO_TIME)
        wp_start_line(engine, now);
    else if (engine->follows_readings)
        engine->now = wp_max(engine->now, now);
    else if (now < engine->now - SLACK)
        wp_engine_clock_stepped(engine, now - engine->now);
    else
        engine->now = now;
}

static void step_machine(wp_engine *engine, size_t machine, wp_duration step)
{
    wp_machine_state *state = &engine->machines[machine];
    wp_usage_rebase(&state->usage, state->usage.anchor.time + step);
    state->lag = wp_max(0, state->lag + step);
    state->lag_unknown = state->unsaved = state->save_now = true;
    for (size_t i = 0; i < state->signal_count; i++)
        state->signals[i].newest = wp_min(state->signals[i].newest, state->usage.anchor.time);
    state->last_reading = wp_min(state->last_reading, engine->now);
    state->heard_at = wp_min(state->heard_at, engine->now);
    state->quality.newest = wp_min(state->quality.newest, engine->now);
    state->quality.maintained = wp_min(state->quality.maintained, engine->now);
}

void wp_engine_clock_stepped(wp_engine *engine, wp_duration step)
{
    if (engine->follows_readings || engine->now == WP_NO_TIME)
        return;
    engine->now += step;
    engine->clock_unsaved = true;
    for (size_t i = 0; i < engine->line->machine_count; i++)
        step_machine(engine, i, step);
    for (size_t i = 0; i < engine->line->part_count; i++) {
        wp_life_state *life = &engine->parts[i].life;
        life->provisional = false;
        life->start = wp_min(life->start, engine->now);
        life->failed_at = wp_min(life->failed_at, engine->now);
        engine->parts[i].worth_estimating = engine->parts[i].unsaved = true;
    }
}

static wp_time by_wall_clock(wp_machine_state *machine, wp_time time, wp_time now)
{
    /* The lag holds until the gateway's clock turns out to have leapt as well. */
    if (machine->lag_unknown || time + machine->lag > now + SLACK)
        machine->lag = wp_clamp(now - time, 0, machine->lag);
    machine->lag_unknown = false;
    return wp_min(time + machine->lag, now);
}

wp_time wp_admit_time(wp_engine *engine, size_t machine, wp_time time)
{
    wp_machine_state *state = &engine->machines[machine];
    bool first_of_line = engine->follows_readings && !engine->has_readings;
    if (engine->now == WP_NO_TIME || (first_of_line && !engine->replaying))
        wp_start_line(engine, time);
    if (engine->follows_readings)
        engine->now = wp_max(engine->now, time);
    else
        time = by_wall_clock(state, time, engine->now);
    engine->has_readings = true;
    if (state->last_reading != WP_NO_TIME)
        return time;

    /* A backlog from before the daemon's first start shows that the machine was seen earlier. */
    bool earlier = time < state->usage.anchor.time;
    if (earlier && time < engine->now - WP_RECENT)
        return WP_NO_TIME;
    if (earlier || engine->replaying)
        anchor_machine(engine, machine, time);
    state->last_reading = time;
    return time;
}
