#include <math.h>
#include <string.h>

#include "engine/state.h"

/* A type that names a model and no signals takes the model's. The caller frees the signals. */
static wp_life_settings settings_of(const wp_type *type, const wp_life_model *model)
{
    const wp_life_settings *trained = model ? wp_life_model_settings(model) : NULL;
    bool follows_model = trained && !type->signals_given;
    wp_life_signal *signals = WP_NEW(wp_life_signal, WP_LIFE_MAX_SIGNALS);
    size_t count = follows_model ? trained->signal_count : 0;
    for (size_t i = 0; i < count; i++)
        signals[i] = trained->signals[i];
    for (size_t i = 0; i < type->signal_count; i++) {
        const wp_type_signal *named = &type->signals[i];
        size_t place = 0;
        while (place < count && strcmp(signals[place].name, named->name) != 0)
            place++;
        if (place == WP_LIFE_MAX_SIGNALS ||
            (follows_model && isnan(named->limit) && !named->regime))
            continue;
        signals[place] = (wp_life_signal){named->name, named->limit, named->falling,
                                          named->regime || signals[place].regime};
        count += place == count;
    }
    return (wp_life_settings){wp_resize(signals, count, sizeof *signals), count,
                              type->rul_cap == 0 && trained ? trained->rul_cap : type->rul_cap};
}

bool wp_engine_check_model(const wp_type *type, const wp_life_model *model, wp_error *error)
{
    wp_life_settings settings = settings_of(type, model);
    bool fits = wp_life_model_check(model, &settings, error);
    free((void *)settings.signals);
    return fits;
}

static void set_up_type(wp_type_state *state, const wp_line *line, const wp_type *type,
                        const wp_life_model *model)
{
    state->given = wp_life_model_share(model);
    state->model = wp_life_model_share(model);
    state->settings = settings_of(type, model);
    for (size_t i = 0; i < type->part_count; i++)
        state->expected_life += line->parts[type->parts[i]].expected_life;
    state->expected_life /= (double)type->part_count;
    state->reservoir = wp_reservoir_new(WP_RESERVOIR_LIVES);
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const wp_signal_slot *)a)->name, ((const wp_signal_slot *)b)->name);
}

size_t wp_find_signal(const wp_machine_state *machine, const char *name)
{
    wp_signal_slot key = {.name = name};
    const wp_signal_slot *found =
        bsearch(&key, machine->signals, machine->signal_count, sizeof key, by_name);
    return found ? (size_t)(found - machine->signals) : WP_NOT_FOUND;
}

static void add_signal(wp_machine_state *machine, const char *name)
{
    if (!name || wp_find_signal(machine, name) != WP_NOT_FOUND)
        return;
    size_t count = ++machine->signal_count;
    machine->signals = wp_resize(machine->signals, count, sizeof(wp_signal_slot));
    machine->signals[count - 1] = (wp_signal_slot){name, WP_NO_TIME, NAN, 0};
    qsort(machine->signals, count, sizeof(wp_signal_slot), by_name);
}

static void set_up_machine(wp_machine_state *state, const wp_engine *engine,
                           const wp_machine *machine, const wp_quality_model *quality)
{
    const wp_line *line = engine->line;
    state->usage.zone = line->zone;
    state->usage.assumed = machine->usage;
    state->signals = WP_NEW(wp_signal_slot, 0);
    add_signal(state, machine->running.signal);
    for (size_t i = 0; i < machine->part_count; i++) {
        const wp_life_settings *type = &engine->types[line->parts[machine->parts[i]].type].settings;
        for (size_t signal = 0; signal < type->signal_count; signal++)
            add_signal(state, type->signals[signal].name);
    }
    state->running_signal =
        machine->running.signal ? wp_find_signal(state, machine->running.signal) : WP_NOT_FOUND;
    state->usage.anchor.time = state->usage.state_time = WP_NO_TIME;
    state->last_reading = state->heard_at = state->checked_at = WP_NO_TIME;
    state->quality.newest = state->quality.maintained = WP_NO_TIME;
    if (machine->quality_part != WP_NOT_FOUND)
        state->quality.model =
            quality ? wp_quality_model_copy(quality) : wp_quality_model_load(NULL, NULL);
}

static void set_up_part(wp_part_state *state, const wp_engine *engine, const wp_part *part)
{
    const wp_life_settings *settings = &engine->types[part->type].settings;
    state->signals = WP_NEW(size_t, settings->signal_count);
    for (size_t i = 0; i < settings->signal_count; i++)
        state->signals[i] =
            wp_find_signal(&engine->machines[part->machine], settings->signals[i].name);
    state->life.tracker = wp_tracker_new(settings, part->expected_life, 0);
    state->life.start = state->life.failed_at = state->declared = WP_NO_TIME;
    state->task = wp_no_task;
    state->worth_estimating = true;
}

wp_engine *wp_engine_new(const wp_line *line)
{
    return wp_engine_new_with(line, NULL);
}

wp_engine *wp_engine_new_with(const wp_line *line, const wp_engine_models *models)
{
    wp_engine *engine = WP_NEW(wp_engine, 1);
    engine->line = line;
    engine->now = engine->period = engine->revised_period = WP_NO_TIME;
    engine->follows_readings = line->clock == WP_CLOCK_READINGS;
    engine->planner = wp_planner_new();
    engine->types = WP_NEW(wp_type_state, line->type_count);
    engine->machines = WP_NEW(wp_machine_state, line->machine_count);
    engine->policies = WP_NEW(wp_learned_policy, line->machine_count);
    engine->parts = WP_NEW(wp_part_state, line->part_count);
    for (size_t i = 0; i < line->type_count; i++)
        set_up_type(&engine->types[i], line, &line->types[i], models ? models->models[i] : NULL);
    for (size_t i = 0; i < line->machine_count; i++)
        set_up_machine(&engine->machines[i], engine, &line->machines[i],
                       models ? models->quality_models[i] : NULL);
    for (size_t i = 0; i < line->part_count; i++)
        set_up_part(&engine->parts[i], engine, &line->parts[i]);
    return engine;
}

void wp_engine_free(wp_engine *engine)
{
    if (!engine)
        return;
    for (size_t i = 0; i < engine->line->part_count; i++) {
        wp_tracker_free(engine->parts[i].life.tracker);
        wp_rul_free(engine->parts[i].rul);
        wp_rul_free(engine->parts[i].planned_rul);
        free(engine->parts[i].signals);
    }
    for (size_t i = 0; i < engine->line->machine_count; i++) {
        wp_quality_model_free(engine->machines[i].quality.model);
        free(engine->machines[i].signals);
        free(engine->machines[i].planned_hours);
    }
    for (size_t i = 0; i < engine->line->type_count; i++) {
        wp_reservoir_free(engine->types[i].reservoir);
        wp_life_model_free(engine->types[i].model);
        wp_life_model_free(engine->types[i].given);
        free((void *)engine->types[i].settings.signals);
        free(engine->types[i].past);
    }
    for (size_t i = 0; i < engine->policy_count; i++)
        wp_quality_policy_free(engine->policies[i].policy);
    for (size_t i = 0; i < engine->alert_count; i++)
        wp_alert_free(&engine->alerts[i]);
    wp_engine_clear_news(engine);
    wp_planner_free(engine->planner);
    wp_schedule_free(engine->schedule);
    free(engine->cause.text);
    free(engine->solving_for);
    free(engine->news);
    free(engine->alerts);
    free(engine->policies);
    free(engine->parts);
    free(engine->machines);
    free(engine->types);
    free(engine);
}

const wp_line *wp_engine_line(const wp_engine *engine)
{
    return engine->line;
}

bool wp_engine_uses_signal(const wp_engine *engine, size_t machine, const char *signal)
{
    return wp_find_signal(&engine->machines[machine], signal) != WP_NOT_FOUND;
}

void wp_engine_assess(wp_engine *engine, bool thorough)
{
    wp_watch_period(engine);
    for (size_t i = 0; i < engine->line->machine_count; i++)
        wp_assess_machine(engine, i, thorough);
}

wp_news *wp_tell(wp_engine *engine, wp_news_kind kind)
{
    WP_RESERVE(engine->news, engine->news_capacity, engine->news_count + 1);
    wp_news *news = &engine->news[engine->news_count++];
    *news = (wp_news){.kind = kind};
    return news;
}

const wp_news *wp_engine_news(const wp_engine *engine, size_t *count)
{
    *count = engine->news_count;
    return engine->news;
}

void wp_drop_news(wp_engine *engine, size_t oldest)
{
    for (size_t i = 0; i < oldest; i++) {
        wp_buffer_free(&engine->news[i].life.trace);
        wp_alert_free(&engine->news[i].alert);
        free(engine->news[i].text);
    }
    engine->news_count -= oldest;
    engine->news_settled = 0;
    if (engine->news_count > 0)
        memmove(engine->news, engine->news + oldest, engine->news_count * sizeof(wp_news));
}

void wp_engine_clear_news(wp_engine *engine)
{
    wp_drop_news(engine, engine->news_count);
}
