/* Inspection counts, and the time to maintenance that the quality policy makes of them. */
#include <math.h>

#include "base/rounding.h"
#include "engine/state.h"

/* How much of the measured pace outlasts each inspection. */
#define PACE_MEMORY 0.95

static const wp_quality_policy *policy_for(const wp_engine *engine, const wp_quality_model *model)
{
    uint64_t hash = wp_quality_model_hash(model);
    for (size_t i = 0; i < engine->policy_count; i++)
        if (engine->policies[i].hash == hash)
            return engine->policies[i].policy;
    return NULL;
}

static void consult_policy(wp_engine *engine, size_t machine)
{
    wp_quality_watch *watch = &engine->machines[machine].quality;
    const wp_quality_policy *policy = policy_for(engine, watch->model);
    watch->unsaved = true;
    if (!policy || watch->newest == WP_NO_TIME)
        return;
    watch->due = wp_quality_time_to_maintenance(policy, &watch->counts);
    if (watch->paced_pieces > 0 && watch->paced_hours > 0)
        watch->due.hours = watch->due.pieces * watch->paced_hours / watch->paced_pieces;
    watch->has_due = watch->due.basis != WP_QUALITY_STEADY;
    engine->parts[engine->line->machines[machine].quality_part].worth_estimating = true;
}

void wp_engine_inspection(wp_engine *engine, size_t machine, wp_time time, int64_t produced,
                          int64_t rejected)
{
    wp_machine_state *state = &engine->machines[machine];
    wp_quality_watch *watch = &state->quality;
    time = wp_admit_time(engine, machine, time);
    if (time == WP_NO_TIME)
        return;
    wp_advance_machine(engine, machine, time);
    engine->clock_unsaved = true;
    /* Pieces from before the last maintenance say nothing of the present sub-cycle. */
    if (!watch->model || time <= watch->maintained ||
        !wp_quality_inspect(&watch->counts, produced, rejected, NULL))
        return;
    double hours = wp_usage_hours_at(&state->usage, time);
    if (watch->newest != WP_NO_TIME) {
        watch->paced_hours = watch->paced_hours * PACE_MEMORY + fmax(0, hours - watch->hours);
        watch->paced_pieces = watch->paced_pieces * PACE_MEMORY + (double)produced;
    }
    watch->hours = fmax(watch->hours, hours);
    watch->newest = wp_max(watch->newest, time);
    consult_policy(engine, machine);
}

void wp_quality_maintained(wp_engine *engine, size_t machine, wp_time time, bool major)
{
    wp_machine_state *state = &engine->machines[machine];
    if (major)
        wp_quality_major_repair(&state->quality.counts);
    else
        wp_quality_minor_maintenance(&state->quality.counts);
    state->quality.maintained = time;
    state->quality.hours = wp_usage_hours_at(&state->usage, time);
    state->quality.has_due = false;
    consult_policy(engine, machine);
}

double wp_quality_hours_left(const wp_engine *engine, size_t part)
{
    size_t machine = engine->line->parts[part].machine;
    const wp_machine_state *state = &engine->machines[machine];
    if (engine->line->machines[machine].quality_part != part || !state->quality.has_due)
        return INFINITY;
    double since = wp_usage_hours_at(&state->usage, engine->now) - state->quality.hours;
    return fmax(0, state->quality.due.hours - fmax(0, since));
}

bool wp_needs_policy(const wp_engine *engine, size_t machine)
{
    const wp_quality_model *model = engine->machines[machine].quality.model;
    return model && !policy_for(engine, model);
}

wp_job *wp_take_policy(wp_engine *engine)
{
    for (size_t i = 0; i < engine->line->machine_count; i++) {
        if (wp_needs_policy(engine, i)) {
            wp_job *job = WP_NEW(wp_job, 1);
            job->quality_model = wp_quality_model_copy(engine->machines[i].quality.model);
            return job;
        }
    }
    return NULL;
}

void wp_finish_policy(wp_engine *engine, wp_job *job)
{
    engine->policies[engine->policy_count++] =
        (wp_learned_policy){wp_quality_model_hash(job->quality_model), job->policy};
    job->policy = NULL;
    for (size_t i = 0; i < engine->line->machine_count; i++)
        if (engine->machines[i].quality.model)
            consult_policy(engine, i);
}
