/* A solve, from its snapshot to the revision that it becomes. */
#include "engine/periods.h"
#include "engine/state.h"

/* A schedule that lists work just done would mislead, but endless events must not starve it. */
enum {
    MOST_DISCARDED = 3
};

wp_job *wp_take_solve(wp_engine *engine)
{
    const wp_line *line = engine->line;
    wp_watch_period(engine);
    if (!engine->planner || engine->cause.rank == WP_CAUSE_NONE || engine->now == WP_NO_TIME)
        return NULL;
    for (size_t m = 0; m < line->machine_count; m++) {
        wp_machine_state *machine = &engine->machines[m];
        if (!machine->replan && machine->planned_hours)
            continue;
        machine->replan = false;
        wp_look_at_machine(engine, m);
        for (size_t i = 0; i < line->machines[m].part_count; i++) {
            wp_part_state *part = &engine->parts[line->machines[m].parts[i]];
            part->task.failure_date = part->facts.failure_date;
        }
    }
    wp_job *job = WP_NEW(wp_job, 1);
    job->kind = WP_JOB_SOLVE;
    job->problem = wp_build_problem(engine);
    job->limits =
        (wp_plan_limits){(double)line->plan.time_limit / WP_SECOND, &job->cancelled, true};
    job->time = engine->now;
    job->period = engine->period;
    job->covers = engine->causes;
    job->events = engine->events;
    job->lives = WP_NEW(int64_t, line->part_count);
    for (size_t i = 0; i < line->part_count; i++)
        job->lives[i] = engine->parts[i].life.number;
    job->planner = engine->planner;
    job->cause = engine->cause;
    engine->planner = NULL;
    engine->solving_for = wp_strdup(job->cause.text);
    engine->cause = (wp_cause){0};
    return job;
}

static int by_start(const void *a, const void *b, void *context)
{
    const wp_task *one = a, *other = b;
    const wp_part *parts = context;
    if (one->period != other->period)
        return one->period < other->period ? -1 : 1;
    if (parts[one->part].machine != parts[other->part].machine)
        return parts[one->part].machine < parts[other->part].machine ? -1 : 1;
    return one->part < other->part ? -1 : 1;
}

static void list_tasks(wp_schedule *schedule, const wp_line *line, const wp_job *job)
{
    schedule->tasks = WP_NEW(wp_task, line->part_count);
    schedule->later = WP_NEW(size_t, line->part_count);
    for (size_t i = 0; i < line->part_count; i++) {
        wp_plan_task task = job->result->tasks[i];
        if (task.period == WP_PLAN_LATER) {
            schedule->later[schedule->later_count++] = i;
            continue;
        }
        int64_t period = job->period + task.period;
        schedule->tasks[schedule->task_count++] =
            (wp_task){.part = i,
                      .action = task.action,
                      .period = task.period,
                      .start = wp_period_opens(line, period, job->time),
                      .end = wp_period_start(line, period + 1),
                      .cost = task.cost,
                      .pinned = job->problem->parts[i].pinned,
                      .life = job->lives[i]};
    }
    qsort_r(schedule->tasks, schedule->task_count, sizeof(wp_task), by_start, (void *)line->parts);
}

/* The tasks of a stop are adjacent, so a group's last stop tells whether its set-up is shared. */
static void split_costs(wp_schedule *schedule, const wp_line *line, const wp_plan_result *result)
{
    size_t *last_stop = WP_NEW(size_t, line->group_count), stop = 0;
    for (size_t i = 0; i < schedule->task_count; i++) {
        const wp_task *task = &schedule->tasks[i];
        const wp_part *part = &line->parts[task->part];
        wp_plan_cost *cost = &schedule->machine_costs[part->machine];
        bool opens = i == 0 || !wp_share_stop(line, task - 1, task);
        stop += opens;
        *(opens ? &cost->setup : &cost->setup_saving) += line->machines[part->machine].stop_cost;
        for (size_t k = 0; k < part->group_count; k++) {
            size_t group = part->groups[k];
            *(last_stop[group] == stop ? &cost->setup_saving : &cost->setup) +=
                line->groups[group].setup_cost;
            last_stop[group] = stop;
        }
        wp_plan_task priced = result->tasks[task->part];
        *(task->action == WP_PLAN_REPAIR ? &cost->repair : &cost->renewal) +=
            priced.cost - priced.lost_life - priced.downtime;
        cost->lost_life += priced.lost_life;
        cost->downtime += priced.downtime;
        cost->total = cost->renewal + cost->repair + cost->lost_life + cost->downtime + cost->setup;
    }
    free(last_stop);
}

static void publish_task(wp_engine *engine, const wp_job *job, size_t part, const wp_task *task)
{
    const wp_line *line = engine->line;
    wp_task_state *state = &engine->parts[part].task;
    if (job->lives[part] != engine->parts[part].life.number)
        return;
    wp_time from = state->start, to = task ? task->start : WP_NO_TIME;
    bool stays = from == WP_NO_TIME || to == WP_NO_TIME
                     ? from == to
                     : wp_period_at(line, from) == wp_period_at(line, to);
    if (state->published && !stays)
        engine->schedule->moves[engine->schedule->move_count++] = (wp_move){part, from, to};
    state->published = true;
    state->start = to;
    state->action = task ? task->action : WP_PLAN_RENEW;
}

static void make_revision(wp_engine *engine, wp_job *job)
{
    const wp_line *line = engine->line;
    const wp_plan_result *result = job->result;
    wp_schedule_free(engine->schedule);
    wp_schedule *schedule = engine->schedule = WP_NEW(wp_schedule, 1);
    *schedule = (wp_schedule){.revision = ++engine->revision,
                              .covers = job->covers,
                              .time = job->time,
                              .reason = wp_strdup(job->cause.text),
                              .optimal = result->optimal,
                              .gap = result->gap,
                              .cost = result->cost,
                              .machine_costs = WP_NEW(wp_plan_cost, line->machine_count),
                              .moves = WP_NEW(wp_move, line->part_count),
                              .warnings = WP_NEW(wp_warning, result->warning_count),
                              .warning_count = result->warning_count};
    list_tasks(schedule, line, job);
    split_costs(schedule, line, result);
    for (size_t i = 0; i < schedule->task_count; i++)
        publish_task(engine, job, schedule->tasks[i].part, &schedule->tasks[i]);
    for (size_t i = 0; i < schedule->later_count; i++)
        publish_task(engine, job, schedule->later[i], NULL);
    for (size_t i = 0; i < result->warning_count; i++)
        schedule->warnings[i] =
            (wp_warning){result->warnings[i].part, wp_strdup(result->warnings[i].text)};
    engine->revised_period = job->period;
    engine->fingerprint = line->fingerprint;
    engine->plan_unsaved = true;
}

void wp_finish_solve(wp_engine *engine, wp_job *job)
{
    engine->planner = job->planner;
    job->planner = NULL;
    free(engine->solving_for);
    engine->solving_for = NULL;
    engine->cause_unsaved = true;
    if (!job->result) {
        wp_set_alert(engine, "solver", WP_NOT_FOUND, NULL,
                     wp_format("the last schedule stays, as no new one could be made: %s",
                               job->error.message));
        return;
    }
    bool outdated = job->events != engine->events && engine->cause.rank != WP_CAUSE_NONE;
    if (outdated && engine->discarded++ < MOST_DISCARDED) {
        job->cause.weight++; /* the earlier of equal causes stays the reason */
        wp_offer_reason(engine, job->cause);
        job->cause.text = NULL;
        return;
    }
    engine->discarded = 0;
    make_revision(engine, job);
    wp_set_alert(engine, "solver", WP_NOT_FOUND, NULL,
                 job->result->trouble ? wp_strdup(job->result->trouble_text) : NULL);
}

const wp_schedule *wp_engine_schedule(const wp_engine *engine)
{
    return engine->schedule;
}

bool wp_share_stop(const wp_line *line, const wp_task *one, const wp_task *other)
{
    return one->period == other->period &&
           line->parts[one->part].machine == line->parts[other->part].machine;
}

void wp_schedule_free(wp_schedule *schedule)
{
    if (!schedule)
        return;
    for (size_t i = 0; i < schedule->warning_count; i++)
        free(schedule->warnings[i].text);
    free(schedule->warnings);
    free(schedule->moves);
    free(schedule->later);
    free(schedule->tasks);
    free(schedule->machine_costs);
    free(schedule->reason);
    free(schedule);
}
