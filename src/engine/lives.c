/* Where a part's lives begin and end, and how old it is. */
#include <math.h>

#include "base/rounding.h"
#include "engine/state.h"

/* Shorter lives are events that were reported twice. */
#define SHORTEST_LIFE_HOURS 1e-4

/* Of the expected life. A part that fails this soon after it was first seen was not new then. */
#define NOT_NEW_SHARE 0.05
#define INFANT_SHARE 0.005

static wp_machine_state *machine_of(const wp_engine *engine, size_t part)
{
    return &engine->machines[engine->line->parts[part].machine];
}

double wp_age_at(const wp_engine *engine, size_t part, wp_time time)
{
    const wp_life_state *life = &engine->parts[part].life;
    if (life->start == WP_NO_TIME)
        return 0;
    if (life->failed_at != WP_NO_TIME)
        return life->failed_age;
    double hours = wp_usage_hours_at(&machine_of(engine, part)->usage, time);
    return life->start_age + fmax(0, hours - life->start_hours);
}

wp_time wp_last_event(const wp_life_state *life)
{
    return wp_max(life->failed_at, life->kind == WP_START_ASSUMED ? WP_NO_TIME : life->start);
}

void wp_place_start(wp_engine *engine, size_t part)
{
    wp_machine_state *machine = machine_of(engine, part);
    wp_part_state *state = &engine->parts[part];
    state->life.start_hours = wp_usage_hours_at(&machine->usage, state->life.start);
    state->life.provisional = state->life.start > machine->usage.anchor.time;
    machine->has_provisional |= state->life.provisional;
    machine->save_now = state->unsaved = state->worth_estimating = true;
}

void wp_settle_starts(wp_engine *engine, size_t machine)
{
    const wp_machine *described = &engine->line->machines[machine];
    wp_machine_state *state = &engine->machines[machine];
    state->has_provisional = false;
    for (size_t i = 0; i < described->part_count; i++) {
        wp_part_state *part = &engine->parts[described->parts[i]];
        if (!part->life.provisional)
            continue;
        part->life.start_hours = wp_usage_hours_at(&state->usage, part->life.start);
        part->life.provisional = part->life.start > state->usage.anchor.time;
        part->unsaved = true;
        state->has_provisional |= part->life.provisional;
    }
}

void wp_forget_task(wp_engine *engine, size_t part)
{
    engine->parts[part].task = wp_no_task;
    engine->parts[part].life.number++;
    engine->plan_unsaved = true;
    engine->events++;
}

static void begin_life(wp_engine *engine, size_t part, wp_time time, wp_start_kind kind, double age)
{
    wp_life_state *life = &engine->parts[part].life;
    wp_time first_watched = wp_max(time, machine_of(engine, part)->usage.anchor.time);
    double ended_at = wp_age_at(engine, part, first_watched);
    life->start = time;
    life->kind = kind;
    life->start_age = age;
    life->failed_at = WP_NO_TIME;
    life->readings = 0;
    wp_place_start(engine, part);
    wp_tracker_restart(life->tracker, ended_at, wp_age_at(engine, part, first_watched));
    wp_set_alert(engine, "failed", part, NULL, NULL);
}

void wp_take_in_declared(wp_engine *engine, size_t part)
{
    wp_part_state *state = &engine->parts[part];
    wp_time declared = engine->line->parts[part].last_maintained;
    if (declared == state->declared || declared > engine->now)
        return;
    state->declared = declared;
    state->unsaved = machine_of(engine, part)->save_now = true;
    /* The list gives a day; an event on that day knows better. */
    bool has_event = state->life.kind == WP_START_EVENT || state->life.failed_at != WP_NO_TIME;
    if (declared == WP_NO_TIME || (has_event && declared <= wp_last_event(&state->life)))
        return;
    if (declared > state->life.start)
        wp_forget_task(engine, part);
    state->life.repairs = 0;
    begin_life(engine, part, declared, WP_START_DECLARED, 0);
}

static int64_t life_id(const wp_line *line, size_t part, wp_time end)
{
    enum {
        HASH_BITS = 28
    };
    const char *machine = line->machines[line->parts[part].machine].name;
    wp_buffer key = {0};
    wp_put_text(&key, machine);
    wp_put_text(&key, line->parts[part].name);
    wp_put_i64(&key, end);
    uint64_t hash = wp_hash(WP_HASH_START, key.data, key.size);
    wp_buffer_free(&key);
    int64_t second = wp_clamp(end / WP_SECOND, 1, INT64_MAX >> HASH_BITS);
    return second << HASH_BITS | (int64_t)((hash ^ hash >> 32) & ((1U << HASH_BITS) - 1));
}

static wp_outcome score(const wp_engine *engine, const wp_event *event)
{
    const wp_task_state *task = &engine->parts[event->part].task;
    if (!task->published)
        return WP_OUTCOME_UNSCORED;
    bool scheduled = task->start != WP_NO_TIME;
    if (event->kind == WP_DECODED_FAILED)
        return scheduled && event->time >= task->start ? WP_OUTCOME_WARNED : WP_OUTCOME_MISSED;
    /* A crew may come a period early, and still come because it was asked to. */
    if (!scheduled || event->time < task->start - engine->line->plan.period)
        return WP_OUTCOME_UNSCORED;
    return event->condition == WP_DECODED_GOOD ? WP_OUTCOME_FALSE_ALARM : WP_OUTCOME_PREVENTED;
}

static wp_life_end ending(const wp_event *event)
{
    if (event->kind == WP_DECODED_FAILED)
        return WP_LIFE_FAILED;
    if (event->condition == WP_DECODED_UNSTATED)
        return WP_LIFE_SUSPENDED;
    return event->condition == WP_DECODED_GOOD ? WP_LIFE_GOOD : WP_LIFE_WORN;
}

static double unused_hours(wp_engine *engine, const wp_event *event, double age)
{
    const wp_part_state *state = &engine->parts[event->part];
    if (event->kind == WP_DECODED_FAILED || !state->rul || state->facts.life != state->life.number)
        return NAN;
    return wp_rul_unused_life(state->rul, fmax(0, age - state->facts.age));
}

static wp_weibull_life span_of(const wp_engine *engine, size_t part, const wp_life_record *record)
{
    const wp_life_state *life = &engine->parts[part].life;
    double expected = engine->line->parts[part].expected_life;
    wp_weibull_life span = wp_life_record_span(record);
    /* However late its start was reported, an earlier end would have been reported too. */
    if (life->kind == WP_START_EVENT)
        span.entry = fmin(span.entry, life->start_age);
    /* One failure at almost no age would outweigh everything else that a life fit knows. */
    if (life->kind == WP_START_ASSUMED && span.to < NOT_NEW_SHARE * expected)
        span.to = INFINITY;
    else if (span.to - span.entry < INFANT_SHARE * expected)
        span = (wp_weibull_life){span.entry, span.entry + INFANT_SHARE * expected, 1, span.entry};
    return span;
}

static void end_life(wp_engine *engine, const wp_event *event, double age)
{
    const wp_life_state *life = &engine->parts[event->part].life;
    /* Old records say when a part was changed, but not since when it had been in. */
    bool start_unknown = engine->replaying && life->kind == WP_START_ASSUMED && !life->readings;
    if (age - life->start_age < SHORTEST_LIFE_HOURS || start_unknown)
        return;
    wp_life_record *record = wp_tracker_finish(life->tracker, age, ending(event));
    wp_ended_life ended = {.id = life_id(engine->line, event->part, event->time),
                           .part = event->part,
                           .start = life->start,
                           .end = event->time,
                           .hours = age,
                           .failed = event->kind == WP_DECODED_FAILED,
                           .span = span_of(engine, event->part, record),
                           .readings = life->readings,
                           .outcome = score(engine, event),
                           .unused_hours = unused_hours(engine, event, age)};
    if (life->readings > 0) {
        wp_life_bytes bytes = wp_life_record_save(record);
        wp_buffer_append(&ended.trace, bytes.data, bytes.size);
        free(bytes.data);
    } else {
        wp_life_record_free(record);
        record = NULL;
    }
    wp_tell(engine, WP_NEWS_LIFE_ENDED)->life = ended;
    wp_learn_from(engine, engine->line->parts[event->part].type, &ended, record);
}

static void fail(wp_engine *engine, const wp_event *event, double age)
{
    wp_part_state *state = &engine->parts[event->part];
    state->life.failed_at = event->time;
    state->life.failed_age = age;
    state->unsaved = state->worth_estimating = machine_of(engine, event->part)->save_now = true;
    /* It is due at once, wherever it was pinned. */
    state->task.pin = WP_NO_TIME;
    engine->plan_unsaved = true;
    engine->events++;
    if (!engine->replaying)
        wp_caution_count_breakdown(&engine->caution);
    wp_alert_failure(engine, event->part);
}

static bool share_a_signal(const wp_engine *engine, size_t one, size_t other)
{
    const wp_line *line = engine->line;
    for (size_t i = 0; i < engine->types[line->parts[one].type].settings.signal_count; i++)
        for (size_t k = 0; k < engine->types[line->parts[other].type].settings.signal_count; k++)
            if (engine->parts[one].signals[i] == engine->parts[other].signals[k])
                return true;
    return false;
}

static void maintain(wp_engine *engine, const wp_event *event, double age)
{
    const wp_part *part = &engine->line->parts[event->part];
    const wp_machine *machine = &engine->line->machines[part->machine];
    wp_life_state *life = &engine->parts[event->part].life;
    bool had_failed = life->failed_at != WP_NO_TIME, renewed = event->kind == WP_DECODED_RENEWED;
    life->repairs = renewed ? 0 : life->repairs + 1;
    /* A repair restores a share of the life: of the age itself, where that is less. */
    double lived = event->time < life->start ? part->expected_life : fmin(age, part->expected_life);
    double new_age = (1 - pow(part->repair_restores, life->repairs)) * lived;
    wp_forget_task(engine, event->part);
    begin_life(engine, event->part, event->time, WP_START_EVENT, new_age);
    if (machine->quality_part == event->part)
        wp_quality_maintained(engine, part->machine, event->time, renewed || had_failed);
    for (size_t i = 0; i < machine->part_count; i++) {
        size_t other = machine->parts[i];
        if (other != event->part && share_a_signal(engine, other, event->part)) {
            wp_tracker_rebase(engine->parts[other].life.tracker);
            engine->parts[other].unsaved = true;
        }
    }
}

wp_time wp_engine_event_time(const wp_engine *engine, size_t part)
{
    wp_time last = wp_last_event(&engine->parts[part].life);
    return last == WP_NO_TIME ? engine->now : wp_max(engine->now, last + 1);
}

/* Whether the event is news for the present life, rather than a repeat or history. */
static bool bears_on_present(wp_engine *engine, const wp_event *event)
{
    const wp_life_state *life = &engine->parts[event->part].life;
    wp_time last = wp_last_event(life);
    bool is_failed = life->failed_at != WP_NO_TIME, fails = event->kind == WP_DECODED_FAILED;
    if (event->time > last)
        return !(fails && is_failed);
    if (event->time == last && (is_failed ? !fails : life->kind == WP_START_DECLARED))
        return true;
    if (!engine->replaying)
        wp_tell(engine, WP_NEWS_HISTORY_CHANGED);
    return false;
}

bool wp_engine_event(wp_engine *engine, const wp_event *event)
{
    wp_event timed = *event;
    if (timed.time == WP_NO_TIME)
        timed.time = wp_engine_event_time(engine, event->part);
    if (timed.time == WP_NO_TIME)
        return false;
    if (engine->now == WP_NO_TIME || engine->replaying)
        wp_engine_set_time(engine, timed.time);
    if (engine->replaying)
        wp_take_in_declared(engine, event->part);
    if (!bears_on_present(engine, &timed))
        return false;

    double age = wp_age_at(engine, event->part, timed.time);
    if (engine->parts[event->part].life.failed_at == WP_NO_TIME)
        end_life(engine, &timed, age);
    bool failed = event->kind == WP_DECODED_FAILED;
    if (failed)
        fail(engine, &timed, age);
    else
        maintain(engine, &timed, age);
    wp_add_part_cause(engine, event->part, failed ? WP_CAUSE_FAILED : WP_CAUSE_MAINTAINED, 0,
                      wp_event_name(event->kind));
    return true;
}
