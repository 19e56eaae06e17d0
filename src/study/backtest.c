#include "study/backtest.h"

#include <math.h>

#include "base/memory.h"
#include "base/progress.h"
#include "wearplan/plan.h"

enum {
    HORIZON = 30, /* periods; only the decision for the present one is carried out */
    MOST_DECISIONS = 5000000,
};

typedef struct {
    const wp_learning *learning;
    wp_backtest_terms terms;
    wp_backtest_result *result;
    wp_planner *planner;
    wp_progress progress;
    double hours[HORIZON + 1];

    /* Of the present fold. */
    size_t fold;
    bool *held_out;
    wp_life_model *model;
    double mean_life, best_age;
} trial;

static bool is_replayed(const wp_run *run)
{
    return !run->suspended && wp_run_end(run) > 0;
}

static void show_progress(trial *t, double share_of_fold)
{
    wp_progress_update(&t->progress, (double)t->fold + share_of_fold, (double)t->result->folds);
}

static void show_training(void *context, double share)
{
    show_progress(context, 0.8 * share);
}

/* A renewal at the very age of the failure comes too late. */
static void settle(const trial *t, wp_backtest_tally *tally, double renewal, double failure)
{
    bool failed = !(renewal < failure);
    tally->cost += failed ? t->terms.failure_ratio : 1;
    tally->time += failed ? failure : renewal;
    tally->failures += failed;
}

static double last_decision_before(const trial *t, double failure)
{
    double decisions = ceil(failure / t->terms.period * (1 - 1e-12)) - 1;
    return decisions > 0 ? decisions * t->terms.period : INFINITY;
}

static double training_cost_rate(const trial *t, double age)
{
    const wp_runs *runs = t->learning->runs;
    wp_backtest_tally tally = {0};
    for (size_t i = 0; i < runs->run_count; i++)
        if (!t->held_out[i] && is_replayed(&runs->runs[i]))
            settle(t, &tally, age, wp_run_end(&runs->runs[i]));
    return tally.cost / tally.time;
}

/* The best fixed age lies just before one of the training lives' failures, or is never. */
static void study_ages(trial *t)
{
    const wp_runs *runs = t->learning->runs;
    double least = training_cost_rate(t, INFINITY);
    t->mean_life = t->terms.failure_ratio / least;
    t->best_age = INFINITY;
    for (size_t i = 0; i < runs->run_count; i++) {
        if (t->held_out[i] || !is_replayed(&runs->runs[i]))
            continue;
        double age = last_decision_before(t, wp_run_end(&runs->runs[i]));
        double rate = training_cost_rate(t, age);
        if (rate < least) {
            least = rate;
            t->best_age = age;
        }
    }
}

/* Sets `renewal` to `age` if the planner wants the part renewed now. */
static bool decide(trial *t, const wp_rul *rul, double age, double *renewal, wp_error *error)
{
    if (isfinite(*renewal))
        return true;
    wp_plan_part part = {.name = "part",
                         .price = 1,
                         .distribution = rul,
                         .hours = t->hours,
                         .expected_life_hours = t->mean_life,
                         .age_hours = age,
                         .has_failure_cost = true,
                         .failure_cost = t->terms.failure_ratio - 1,
                         .may_wait = true};
    wp_plan_problem problem = {
        .objective = WP_PLAN_RISK, .horizon = HORIZON, .parts = &part, .part_count = 1};
    wp_plan_result *plan = wp_planner_solve(t->planner, &problem, NULL, error);
    if (!plan)
        return false;
    if (plan->tasks[0].period == 0)
        *renewal = age;
    wp_plan_result_free(plan);
    return true;
}

static bool replay_life(trial *t, size_t index, wp_error *error)
{
    wp_replay replay = wp_replay_start(t->learning, index);
    double failure = wp_run_end(replay.run), last = last_decision_before(t, failure);
    double renewals[WP_POLICY_COUNT] = {INFINITY, t->best_age, INFINITY, INFINITY, last};
    double *point = &renewals[WP_POLICY_POINT], *risk = &renewals[WP_POLICY_RISK];
    size_t decisions = isfinite(last) ? (size_t)round(last / t->terms.period) : 0;
    bool ok = true;
    for (size_t k = 1; ok && k <= decisions && (isinf(*point) || isinf(*risk)); k++) {
        double age = (double)k * t->terms.period;
        wp_replay_until(&replay, age);
        wp_rul *rul = wp_tracker_estimate(replay.tracker, t->model, NULL, age).rul;
        wp_rul *median = wp_rul_from_point(wp_rul_quantile(rul, 0.5));
        ok = decide(t, median, age, point, error) && decide(t, rul, age, risk, error);
        wp_rul_free(median);
        wp_rul_free(rul);
    }
    for (size_t policy = 0; policy < WP_POLICY_COUNT; policy++)
        settle(t, &t->result->policies[policy], renewals[policy], failure);
    wp_tracker_free(replay.tracker);
    return ok;
}

static bool run_fold(trial *t, wp_error *error)
{
    const wp_runs *runs = t->learning->runs;
    for (size_t i = 0, rank = 0; i < runs->run_count; i++)
        t->held_out[i] = is_replayed(&runs->runs[i]) && rank++ % t->result->folds == t->fold;
    study_ages(t);
    wp_training_options options = {.progress = show_training, .context = t};
    t->model = wp_learning_train(t->learning, t->held_out, options, NULL, error);
    bool ok = t->model != NULL;
    for (size_t i = 0; ok && i < runs->run_count; i++) {
        ok = !t->held_out[i] || replay_life(t, i, error);
        show_progress(t, 0.8 + 0.2 * (double)i / (double)runs->run_count);
    }
    wp_life_model_free(t->model);
    return ok;
}

static bool count_lives(const wp_learning *learning, double period, size_t *lives, wp_error *error)
{
    double total = 0, longest = 0;
    for (size_t i = 0; i < learning->runs->run_count; i++) {
        const wp_run *run = &learning->runs->runs[i];
        if (!is_replayed(run))
            continue;
        ++*lives;
        total += wp_run_end(run);
        longest = fmax(longest, wp_run_end(run));
    }
    if (*lives < 2)
        return wp_fail(
            error, WP_BAD_INPUT,
            "%s: a backtest takes at least 2 lives that ran to failure, and this has %zu",
            learning->path, *lives);
    if (period >= longest || total / period > MOST_DECISIONS)
        return wp_fail(error, WP_BAD_INPUT,
                       "--period %g is too %s for lives of %.3g on average; give it in the file's "
                       "unit of time, such as %.2g",
                       period, period >= longest ? "long" : "short", total / (double)*lives,
                       total / (double)*lives / 20);
    return true;
}

bool wp_backtest(const wp_learning *learning, wp_backtest_terms terms, wp_backtest_result *result,
                 wp_error *error)
{
    *result = (wp_backtest_result){0};
    if (!count_lives(learning, terms.period, &result->lives, error))
        return false;
    result->folds = terms.folds < result->lives ? terms.folds : result->lives;
    trial t = {.learning = learning,
               .terms = terms,
               .result = result,
               .planner = wp_planner_new(),
               .progress = wp_progress_start("Replaying"),
               .held_out = WP_NEW(bool, learning->runs->run_count)};
    for (size_t period = 0; period <= HORIZON; period++)
        t.hours[period] = (double)period * terms.period;
    bool ok = true;
    for (; ok && t.fold < result->folds; t.fold++)
        ok = run_fold(&t, error);
    wp_progress_end(&t.progress);
    wp_planner_free(t.planner);
    free(t.held_out);
    return ok;
}
