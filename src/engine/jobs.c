#include "engine/state.h"

wp_job *wp_engine_take_job(wp_engine *engine, wp_job_kind kind)
{
    if (kind == WP_JOB_SOLVE)
        return wp_take_solve(engine);
    if (engine->learning)
        return NULL;
    wp_job *job = wp_take_policy(engine);
    if (!job)
        job = wp_take_training(engine);
    if (job)
        job->kind = WP_JOB_LEARN;
    engine->learning = job != NULL;
    return job;
}

void wp_job_run(wp_job *job)
{
    if (job->problem)
        job->result = wp_planner_solve(job->planner, job->problem, &job->limits, &job->error);
    else if (job->training)
        wp_training_run(job->training);
    else
        job->policy = wp_quality_learn(job->quality_model, 1, &job->cancelled);
}

void wp_job_cancel(wp_job *job)
{
    atomic_store(&job->cancelled, true);
    if (job->training)
        wp_training_cancel(job->training);
}

void wp_engine_finish_job(wp_engine *engine, wp_job *job)
{
    if (job->problem)
        wp_finish_solve(engine, job);
    else if (job->training)
        wp_finish_training(engine, job);
    else
        wp_finish_policy(engine, job);
    engine->learning &= job->kind != WP_JOB_LEARN;
    wp_job_free(job);
}

void wp_job_free(wp_job *job)
{
    wp_planner_free(job->planner);
    wp_plan_problem_free(job->problem);
    wp_plan_result_free(job->result);
    wp_training_free(job->training);
    wp_quality_model_free(job->quality_model);
    wp_quality_policy_free(job->policy);
    free(job->cause.text);
    free(job->lives);
    free(job);
}

bool wp_engine_is_busy(const wp_engine *engine)
{
    bool busy = engine->learning || !engine->planner ||
                (engine->cause.rank != WP_CAUSE_NONE && engine->now != WP_NO_TIME);
    for (size_t i = 0; i < engine->line->type_count; i++)
        busy |= wp_has_lessons(&engine->types[i]);
    for (size_t i = 0; i < engine->line->machine_count; i++)
        busy |= wp_needs_policy(engine, i);
    return busy;
}

static bool run_one(wp_engine *engine, wp_job_kind kind)
{
    wp_job *job = wp_engine_take_job(engine, kind);
    if (!job)
        return false;
    wp_job_run(job);
    wp_engine_finish_job(engine, job);
    return true;
}

void wp_engine_settle(wp_engine *engine)
{
    wp_drop_news(engine, engine->news_settled);
    while (run_one(engine, WP_JOB_LEARN))
        continue;
    wp_engine_assess(engine, false);
    while (run_one(engine, WP_JOB_SOLVE))
        continue;
    engine->news_settled = engine->news_count;
}
