/* Q-P learning: policy iteration by simulation, for the reward per hour. Each round
 *
 *   1. estimates the reward rate rho of the present policy P;
 *   2. evaluates Q(s, a), the mean of reward - rho * time from taking a in s and then following P
 *      to the end of the cycle;
 *   3. makes the better action in each state the new P.
 *
 * The observed state hides the yield level, so it is not Markov, and a one-step target would be
 * biased. Q is therefore the mean of whole returns. Sub-cycles are evaluated from the last to the
 * first, so that what follows a minor maintenance is already known. */
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "quality/judge.h"
#include "quality/tally.h"

enum {
    ROUNDS = 15,
    FINE_ROUNDS = 3, /* the last ones, whose noise stays in the policy */
    ROUGH_STEPS = 250000,
    FINE_STEPS = 2000000,
    STARTS = 128,
};

/* The weight of what lies beyond a state in which the policy maintains. */
static const double exploration = 0.05;

/* What the rest of a cycle is worth from the start of a sub-cycle: a line in its first yield. */
typedef struct {
    double count, yields, yields_squared, values, products;
} worth_fit;

typedef struct {
    wp_quality_policy *policy;
    const wp_quality_model *model;
    gsl_rng *random;
    double rho;
    double worked[WP_QUALITY_MAX_SUB_CYCLES][STARTS]; /* times worked before each sub-cycle */
    worth_fit worth[WP_QUALITY_MAX_SUB_CYCLES];
    wp_quality_tally tally;
} learner;

static double major_repair_value(const learner *self)
{
    return -self->model->major_cost - self->rho * self->model->major_time;
}

static double maintenance_value(const learner *self, size_t next, double worked)
{
    if (next == self->policy->sub_cycles)
        return 0; /* not allowed, and never taken */
    double value = -self->model->minor_cost - self->rho * wp_quality_minor_time(self->model);
    double yield = wp_quality_first_yield(self->model, next, worked);

    const worth_fit *fit = &self->worth[next];
    double mean_yield = fit->yields / fit->count;
    double variance = fit->yields_squared / fit->count - mean_yield * mean_yield;
    double slope = (fit->products - mean_yield * fit->values) / fit->count / (variance + 1e-10);
    return value + fit->values / fit->count + fmax(slope, 0) * (yield - mean_yield);
}

/* Where the policy would begin sub-cycle k. One start in four, and any that it does not give, is
 * after a maintenance at a random step, so that other policies' starts are known too. */
static double draw_start(learner *self, size_t k, bool explore)
{
    for (int attempt = 0;; attempt++) {
        double worked = self->worked[k - 1][gsl_rng_uniform_int(self->random, STARTS)];
        double yield = wp_quality_first_yield(self->model, k - 1, worked);
        wp_quality_run run;
        wp_quality_draw_run(self->model, k - 1, self->random, &run);
        size_t end = explore || attempt >= 4
                         ? gsl_rng_uniform_int(self->random, run.breakdown)
                         : wp_quality_follow(self->policy, k - 1, yield, &run, self->random);
        if (end < run.breakdown)
            return worked + run.steps[end].time;
    }
}

typedef struct {
    wp_quality_cell *cell;
    double weight;
    bool maintains;
} visit;

/* Inspects a run through to its breakdown, noting the states on the way. */
static void walk(learner *self, size_t k, double yield, const wp_quality_run *run, visit *visits)
{
    double rejects = 0;
    double weight = 1;
    bool ended = false;
    double rate = wp_quality_reject_rate(self->model, yield);
    double mean_rate = rate;
    for (size_t step = 0; step < run->breakdown; step++) {
        const wp_quality_step *at = &run->steps[step];
        if (step > 0) {
            rejects += wp_quality_draw_rejects(self->model, yield, at, self->random);
            rate = wp_quality_rate_between(self->model, yield, at - 1, at);
            mean_rate = wp_quality_rate_between(self->model, yield, run->steps, at);
        }
        const wp_quality_row *row = &self->policy->stages[k].rows[step];
        wp_quality_tally_row *seen = &self->tally.rows[step];
        size_t bin = wp_quality_bin(row, rejects);
        visits[step] = (visit){&seen->cells[bin], weight, bin >= row->maintain_from};
        if (seen->visits++ == 0 || mean_rate < seen->best_mean_rate)
            seen->best_mean_rate = mean_rate;
        if (rate > seen->worst_rate)
            seen->worst_rate = rate;
        if (!ended && (visits[step].maintains || step + 1 == run->breakdown)) {
            ended = true;
            weight = exploration;
            self->tally.maintained += visits[step].maintains;
            self->tally.end_rates += rate;
        }
    }
    self->tally.runs++;
}

/* Returns the steps spent. Values count from the sub-cycle's start, which cancels in Q's gain. */
static size_t evaluate_run(learner *self, size_t k)
{
    double worked = self->worked[k][gsl_rng_uniform_int(self->random, STARTS)];
    double yield = wp_quality_first_yield(self->model, k, worked);
    wp_quality_run run;
    visit visits[WP_QUALITY_STEPS];
    wp_quality_draw_run(self->model, k, self->random, &run);
    walk(self, k, yield, &run, visits);

    const wp_quality_step *end = &run.steps[run.breakdown];
    double going_on = wp_quality_reward(self->model, yield, end) - self->rho * end->time +
                      major_repair_value(self);
    for (size_t step = run.breakdown; step-- > 0;) {
        const wp_quality_step *at = &run.steps[step];
        const visit *here = &visits[step];
        double maintaining = wp_quality_reward(self->model, yield, at) - self->rho * at->time +
                             maintenance_value(self, k + 1, worked + at->time);
        double gain = here->weight * (maintaining - going_on);
        here->cell->weight += here->weight;
        here->cell->gain += gain;
        here->cell->gain_squared += gain * gain;
        here->cell->hours += here->weight * (end->time - at->time);
        if (here->maintains) {
            going_on = maintaining;
            end = at;
        }
    }
    worth_fit *fit = &self->worth[k];
    *fit = (worth_fit){fit->count + 1, fit->yields + yield, fit->yields_squared + yield * yield,
                       fit->values + going_on, fit->products + yield * going_on};
    return run.breakdown + (size_t)self->model->levels;
}

/* Sub-cycles share the steps by how often they are reached, and none goes without. */
static void run_round(learner *self, size_t steps, bool improve)
{
    const double least_share = 0.1;
    wp_quality_policy *policy = self->policy;
    wp_quality_verdict verdict = wp_quality_judge_policy(policy, steps / 5, self->random);
    self->rho = verdict.reward_rate;
    double shares = 0;
    for (size_t k = 0; k < policy->sub_cycles; k++) {
        shares += least_share + verdict.reached[k];
        for (size_t i = 0; k > 0 && i < STARTS; i++)
            self->worked[k][i] = draw_start(self, k, i % 4 == 0);
    }
    for (size_t k = policy->sub_cycles; k-- > 0;) {
        memset(&self->tally, 0, sizeof self->tally);
        self->worth[k] = (worth_fit){0};
        double allowed = (double)steps * (least_share + verdict.reached[k]) / shares;
        for (size_t spent = 0; (double)spent < allowed || self->tally.runs < 500;)
            spent += evaluate_run(self, k);
        policy->stages[k].reached = verdict.reached[k];
        if (!improve)
            wp_quality_describe(&self->tally, &policy->stages[k]);
        else if (k + 1 < policy->sub_cycles)
            wp_quality_improve(&self->tally, &policy->stages[k]);
    }
}

wp_quality_policy *wp_quality_learn(const wp_quality_model *model, unsigned long seed,
                                    const atomic_bool *cancel)
{
    learner *self = WP_NEW(learner, 1);
    wp_quality_policy *policy = self->policy = wp_quality_policy_new(model);
    self->model = model;
    self->random = wp_quality_random(seed, WP_QUALITY_LEARNING);
    /* One round more, which changes nothing, measures the times to maintenance. */
    for (int round = 0; policy && round <= ROUNDS; round++) {
        run_round(self, round < ROUNDS - FINE_ROUNDS ? ROUGH_STEPS : FINE_STEPS, round < ROUNDS);
        if (cancel && atomic_load(cancel)) {
            wp_quality_policy_free(policy);
            policy = NULL;
        }
    }
    gsl_rng_free(self->random);
    free(self);
    return policy;
}
