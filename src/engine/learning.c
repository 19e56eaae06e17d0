/* What a type's ended lives teach: its life fit, and its model. */
#include <math.h>

#include "engine/state.h"

static void remember(wp_type_state *type, const wp_ended_life *life, double ratio)
{
    size_t place = (type->failed + type->suspended) % WP_MOST_PAST_LIVES;
    WP_RESERVE(type->past, type->past_capacity, place + 1);
    wp_weibull_life span = life->span;
    type->past[place] =
        (wp_past_life){{span.from / ratio, span.to / ratio, span.count, span.entry / ratio},
                       life->hours,
                       life->outcome,
                       life->unused_hours};
    *(life->failed ? &type->failed : &type->suspended) += 1;
    type->fit_is_current = false;
}

static void unlist(wp_type_state *type, int64_t id)
{
    for (size_t i = 0; i < type->kept_count; i++) {
        if (type->kept[i].id == id) {
            type->lessons ^= type->kept[i].digest;
            type->kept[i] = type->kept[--type->kept_count];
            return;
        }
    }
}

static void keep_record(wp_engine *engine, wp_type_state *type, const wp_ended_life *life,
                        wp_life_record *record)
{
    uint64_t digest = wp_hash(WP_HASH_START, life->trace.data, life->trace.size);
    digest ^= (uint64_t)life->id;
    unlist(type, life->id);
    type->kept[type->kept_count++] = (wp_kept_life){life->id, digest};
    type->lessons ^= digest;
    int64_t dropped = wp_reservoir_add(type->reservoir, life->id, record);
    if (dropped != WP_NO_LIFE) {
        unlist(type, dropped);
        wp_tell(engine, WP_NEWS_TRACE_DROPPED)->life.id = dropped;
    }
}

static void estimate_again(wp_engine *engine, size_t type)
{
    const wp_type *described = &engine->line->types[type];
    for (size_t i = 0; i < described->part_count; i++)
        engine->parts[described->parts[i]].worth_estimating = true;
}

void wp_learn_from(wp_engine *engine, size_t type, const wp_ended_life *life,
                   wp_life_record *record)
{
    wp_type_state *state = &engine->types[type];
    bool listed = life->part != WP_NOT_FOUND;
    remember(state, life,
             listed ? engine->line->parts[life->part].expected_life / state->expected_life : 1);
    if (record)
        keep_record(engine, state, life, record);
    estimate_again(engine, type);
}

size_t wp_past_count(const wp_type_state *type)
{
    size_t count = type->failed + type->suspended;
    return count < WP_MOST_PAST_LIVES ? count : WP_MOST_PAST_LIVES;
}

const wp_weibull_fit *wp_type_fit(wp_engine *engine, size_t type)
{
    const wp_type *described = &engine->line->types[type];
    wp_type_state *state = &engine->types[type];
    if (state->fit_is_current)
        return &state->fit;
    size_t count = wp_past_count(state);
    wp_weibull_life *lives = WP_NEW(wp_weibull_life, count + described->part_count);
    for (size_t i = 0; i < count; i++)
        lives[i] = state->past[i].span;
    for (size_t i = 0; i < described->part_count; i++) {
        size_t part = described->parts[i];
        const wp_life_state *life = &engine->parts[part].life;
        double ratio = engine->line->parts[part].expected_life / state->expected_life;
        double age = wp_age_at(engine, part, engine->now);
        if (life->failed_at == WP_NO_TIME && age > life->start_age)
            lives[count++] = (wp_weibull_life){age / ratio, INFINITY, 1, life->start_age / ratio};
    }
    state->fit =
        wp_weibull_fit_with_prior(lives, count, &(wp_weibull_prior){.mean = state->expected_life});
    state->fit_is_current = true;
    free(lives);
    return &state->fit;
}

bool wp_has_lessons(const wp_type_state *type)
{
    return type->kept_count > 0 && type->lessons != type->learned;
}

wp_job *wp_take_training(wp_engine *engine)
{
    for (size_t tried = 0; tried < engine->line->type_count; tried++) {
        size_t type = engine->next_type++ % engine->line->type_count;
        const wp_type_state *state = &engine->types[type];
        if (!wp_has_lessons(state))
            continue;
        wp_job *job = WP_NEW(wp_job, 1);
        job->type = type;
        job->lessons = state->lessons;
        job->training = wp_training_new(&state->settings, state->reservoir, state->model,
                                        &(wp_training_options){.seed = 1});
        return job;
    }
    return NULL;
}

void wp_finish_training(wp_engine *engine, wp_job *job)
{
    wp_type_state *state = &engine->types[job->type];
    wp_training_summary summary;
    wp_life_model *model = wp_training_result(job->training, &summary);
    state->learned = job->lessons;
    state->unsaved = true;
    if (!model)
        return;
    wp_life_model_free(state->model);
    state->model = model;
    state->trainings++;
    estimate_again(engine, job->type);
    wp_tell(engine, WP_NEWS_LEARNED)->text =
        wp_format("%s: %s", engine->line->types[job->type].name, summary.text);
}
