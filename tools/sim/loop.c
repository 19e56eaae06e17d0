#include "sim/loop.h"

#include "base/memory.h"

static const wp_duration near_term = 2 * WP_WEEK;

struct wp_loop {
    const wp_line *line;
    wp_engine *engine;
    wp_sim *sim;
    wp_loop_watcher watcher;
    wp_loop_counts counts;
    int64_t revision; /* the one that the crew has */
};

static void pass_readings(void *context, size_t machine, wp_time time, const wp_reading *values,
                          size_t count)
{
    wp_loop *loop = context;
    wp_engine_sample(loop->engine, machine, time, values, count);
}

static void pass_inspection(void *context, size_t machine, wp_time time, long produced,
                            long rejected)
{
    wp_loop *loop = context;
    wp_engine_inspection(loop->engine, machine, time, produced, rejected);
}

static void pass_event(void *context, const wp_sim_event *event)
{
    wp_loop *loop = context;
    if (loop->watcher.event)
        loop->watcher.event(loop->watcher.context, event);
    wp_engine_event(loop->engine, &event->told);
}

wp_loop *wp_loop_new(const wp_line *line, const wp_sim_options *options,
                     const wp_loop_watcher *watcher)
{
    wp_loop *loop = WP_NEW(wp_loop, 1);
    const wp_sim_sink sink = {loop, pass_readings, pass_inspection, pass_event};
    loop->line = line;
    loop->engine = wp_engine_new(line);
    loop->sim = wp_sim_new(line, options, &sink);
    if (watcher)
        loop->watcher = *watcher;
    return loop;
}

void wp_loop_free(wp_loop *loop)
{
    if (!loop)
        return;
    wp_sim_free(loop->sim);
    wp_engine_free(loop->engine);
    free(loop);
}

static bool is_near(wp_time start, wp_time now)
{
    return start != WP_NO_TIME && start < now + near_term;
}

static void count_moves(wp_loop_counts *counts, const wp_schedule *schedule)
{
    for (size_t i = 0; i < schedule->move_count; i++) {
        const wp_move *move = &schedule->moves[i];
        if (move->from == WP_NO_TIME) {
            counts->entries++;
            continue;
        }
        counts->moves++;
        counts->near_moves +=
            is_near(move->from, schedule->time) || is_near(move->to, schedule->time);
    }
}

static void brief_crew(wp_loop *loop)
{
    const wp_schedule *schedule = wp_engine_schedule(loop->engine);
    if (!schedule || schedule->revision == loop->revision)
        return;
    loop->revision = schedule->revision;
    loop->counts.revisions++;
    count_moves(&loop->counts, schedule);
    for (size_t i = 0; i < schedule->later_count; i++)
        wp_sim_plan(loop->sim, schedule->later[i], WP_NO_TIME, false);
    for (size_t i = 0; i < schedule->task_count; i++) {
        const wp_task *task = &schedule->tasks[i];
        wp_sim_plan(loop->sim, task->part, task->start, task->action == WP_PLAN_REPAIR);
    }
    if (loop->watcher.revision)
        loop->watcher.revision(loop->watcher.context, schedule);
}

static void read_news(wp_loop *loop)
{
    size_t count;
    const wp_news *news = wp_engine_news(loop->engine, &count);
    for (size_t i = 0; i < count; i++) {
        loop->counts.alerts += news[i].kind == WP_NEWS_ALERT && news[i].alert.raised;
        loop->counts.trainings += news[i].kind == WP_NEWS_LEARNED;
        if (loop->watcher.news)
            loop->watcher.news(loop->watcher.context, &news[i]);
    }
    wp_engine_clear_news(loop->engine);
}

static bool run_job(wp_loop *loop, wp_job_kind kind)
{
    wp_job *job = wp_engine_take_job(loop->engine, kind);
    if (!job)
        return false;
    wp_job_run(job);
    wp_engine_finish_job(loop->engine, job);
    return true;
}

/* In the daemon's order: a solve does not wait for training. So every revision that a subscriber
 * would see is counted, which wp_engine_settle would not allow. */
static void settle(wp_loop *loop)
{
    do {
        brief_crew(loop);
        wp_engine_assess(loop->engine, false);
    } while (run_job(loop, WP_JOB_SOLVE) || run_job(loop, WP_JOB_LEARN));
    read_news(loop);
}

void wp_loop_run(wp_loop *loop, wp_time end)
{
    while (wp_sim_next_time(loop->sim) < end) {
        wp_engine_set_time(loop->engine, wp_sim_next_time(loop->sim));
        wp_sim_step(loop->sim);
        settle(loop);
        if (wp_sim_work(loop->sim) > 0)
            settle(loop);
    }
}

const wp_sim *wp_loop_sim(const wp_loop *loop)
{
    return loop->sim;
}

wp_engine *wp_loop_engine(wp_loop *loop)
{
    return loop->engine;
}

const wp_loop_counts *wp_loop_get_counts(const wp_loop *loop)
{
    return &loop->counts;
}
