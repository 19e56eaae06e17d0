/* The engine's jobs, on libuv's worker threads. */
#include <malloc.h>

#include "daemon/daemon.h"

struct wp_work {
    uv_work_t request;
    wp_daemon *daemon; /* NULL once abandoned */
    wp_job *job;
    wp_job_kind kind;
    uint64_t nanoseconds;
};

static void run(uv_work_t *request)
{
    struct wp_work *work = request->data;
    uint64_t start = uv_hrtime();
    wp_job_run(work->job);
    work->nanoseconds = uv_hrtime() - start;
    if (work->kind == WP_JOB_LEARN)
        malloc_trim(0);
}

static void finish(uv_work_t *request, int status)
{
    (void)status;
    struct wp_work *work = request->data;
    wp_daemon *daemon = work->daemon;
    if (!daemon) {
        wp_job_free(work->job);
        free(work);
        return;
    }
    daemon->work[work->kind] = NULL;
    if (work->kind == WP_JOB_SOLVE) {
        daemon->solves++;
        daemon->solve_seconds = (double)work->nanoseconds / 1e9;
    }
    wp_engine_finish_job(daemon->engine, work->job);
    free(work);
    wp_turn(daemon, true);
}

void wp_start_work(wp_daemon *daemon)
{
    for (wp_job_kind kind = WP_JOB_SOLVE; kind <= WP_JOB_LEARN; kind++) {
        wp_job *job = daemon->work[kind] ? NULL : wp_engine_take_job(daemon->engine, kind);
        if (!job)
            continue;
        struct wp_work *work = daemon->work[kind] = WP_NEW(struct wp_work, 1);
        *work = (struct wp_work){.request.data = work, .daemon = daemon, .job = job, .kind = kind};
        uv_queue_work(daemon->loop, &work->request, run, finish);
    }
}

void wp_abandon_work(wp_daemon *daemon)
{
    for (size_t kind = 0; kind < WP_COUNT(daemon->work); kind++) {
        if (!daemon->work[kind])
            continue;
        wp_job_cancel(daemon->work[kind]->job);
        daemon->work[kind]->daemon = NULL;
        daemon->work[kind] = NULL;
    }
}
