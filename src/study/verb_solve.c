#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <time.h>

#include "base/command.h"
#include "base/file.h"
#include "base/progress.h"
#include "plan/budget.h"
#include "study/plan_file.h"
#include "study/plan_report.h"

#define DEFAULT_SECONDS 10
#define MOST_SECONDS 1e6

/* While the solve runs, a second thread shows its progress and turns Ctrl-C into a cancel. */
typedef struct {
    sigset_t signals;
    double seconds;
    atomic_bool cancel;
    atomic_bool done;
} watch;

static void *keep_watch(void *context)
{
    watch *self = context;
    wp_progress progress = wp_progress_start("Searching (Ctrl-C keeps the best so far)");
    wp_budget clock = wp_budget_start(self->seconds, NULL, false);
    while (!atomic_load(&self->done)) {
        if (sigtimedwait(&self->signals, NULL, &(struct timespec){.tv_nsec = 100000000}) == SIGINT)
            atomic_store(&self->cancel, true);
        wp_progress_update(&progress, self->seconds - wp_budget_left(&clock), self->seconds);
    }
    wp_progress_end(&progress);
    return NULL;
}

static wp_plan_result *solve(const wp_plan_problem *problem, double limit, double *seconds,
                             wp_error *error)
{
    watch shared = {.seconds = limit};
    sigset_t before;
    pthread_t watcher;
    sigemptyset(&shared.signals);
    sigaddset(&shared.signals, SIGINT);
    pthread_sigmask(SIG_BLOCK, &shared.signals, &before);
    bool watched = pthread_create(&watcher, NULL, keep_watch, &shared) == 0;

    wp_budget clock = wp_budget_start(2 * MOST_SECONDS, NULL, false);
    wp_planner *planner = wp_planner_new();
    wp_plan_limits limits = {.time_limit = limit, .cancel = &shared.cancel};
    wp_plan_result *result = wp_planner_solve(planner, problem, &limits, error);
    *seconds = 2 * MOST_SECONDS - wp_budget_left(&clock);
    wp_planner_free(planner);

    atomic_store(&shared.done, true);
    if (watched) {
        pthread_kill(watcher, SIGINT);
        pthread_join(watcher, NULL);
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return result;
}

static bool write_lp(const wp_plan_problem *problem, const char *path, wp_error *error)
{
    char *text = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&text, &size);
    if (!memory)
        return wp_fail(error, WP_FAILED, "%s: %s", path, strerror(errno));
    bool ok = wp_plan_write_lp(problem, memory, error);
    if (fclose(memory) != 0 && ok)
        ok = wp_fail(error, WP_FAILED, "%s: %s", path, strerror(errno));
    ok = ok && wp_file_write(path, text, size, error);
    free(text);
    return ok;
}

static bool run(const wp_command *command, wp_error *error)
{
    double limit = DEFAULT_SECONDS, seconds = 0;
    if (!wp_command_number(command, "time-limit", 0.001, MOST_SECONDS, &limit, error))
        return false;
    wp_plan_problem *problem = wp_plan_file_read(wp_command_operand(command, 0), error);
    const char *lp_path = wp_command_text(command, "write-lp");
    wp_plan_result *result = NULL;
    if (problem && (!lp_path || write_lp(problem, lp_path, error)))
        result = solve(problem, limit, &seconds, error);
    bool solved = result != NULL;
    if (solved && wp_command_has(command, "json"))
        wp_plan_report_json(problem, result, seconds);
    else if (solved)
        wp_plan_report_table(problem, result, seconds);
    wp_plan_result_free(result);
    wp_plan_problem_free(problem);
    return solved;
}

static const wp_flag flags[] = {
    {"time-limit", 0, "SECONDS", "give the best schedule found by then (default 10)"},
    {"write-lp", 0, "FILE", "also write the whole model, in CPLEX LP format"},
    {"json", 0, NULL, "print JSON"},
    {0},
};

const wp_verb wp_verb_solve = {
    .name = "solve",
    .operands = "PLAN.json",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Find the cheapest maintenance schedule for a planning problem",
    .details =
        "All times are periods. A plan looks like this:\n"
        "\n"
        "  {\"now\": 0, \"horizon\": 60, \"downtime_cost\": 5000,\n"
        "   \"groups\": [{\"name\": \"spindle\", \"setup_cost\": 1400}],\n"
        "   \"parts\": [{\"name\": \"bearing\", \"groups\": [\"spindle\"], \"price\": 900,\n"
        "              \"expected_life\": 80, \"last_maintained\": -50, \"rul\": 21.5}]}\n"
        "\n"
        "It may also have objective (cash or paper), closed (a list of periods) and crew_hours.\n"
        "A part may also have change_cost, repair_cost (a number, or one for each period),\n"
        "work_hours, earliest and pinned (a period each).",
    .flags = flags,
    .run = run,
};
