#include "quality/judge.h"

#include <gsl/gsl_randist.h>
#include <math.h>

/* One of `policy` and `schedule` is set. */
typedef struct {
    const wp_quality_model *model;
    const wp_quality_policy *policy;
    const wp_quality_schedule *schedule;
} rule;

typedef struct {
    double reward, time;
    size_t sub_cycles, steps;
} cycle;

size_t wp_quality_schedule_end(const wp_quality_schedule *schedule, size_t sub_cycle,
                               const wp_quality_step *steps, size_t breakdown)
{
    if (sub_cycle >= schedule->count)
        return breakdown;
    size_t low = 1;
    size_t high = breakdown;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if ((schedule->in_pieces ? steps[middle].pieces : steps[middle].time) >=
            schedule->intervals[sub_cycle])
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static cycle simulate_cycle(const rule *by, gsl_rng *random)
{
    const wp_quality_model *model = by->model;
    cycle done = {.reward = -model->major_cost,
                  .time = gsl_ran_gamma(random, model->major_time_shape,
                                        model->major_time / model->major_time_shape)};
    double worked = 0;
    for (;;) {
        size_t k = done.sub_cycles++;
        double yield = wp_quality_first_yield(model, k, worked);
        wp_quality_run run;
        wp_quality_draw_run(model, k, random, &run);
        size_t end = by->policy
                         ? wp_quality_follow(by->policy, k, yield, &run, random)
                         : wp_quality_schedule_end(by->schedule, k, run.steps, run.breakdown);
        done.steps += run.breakdown + (size_t)model->levels;
        done.reward += wp_quality_reward(model, yield, &run.steps[end]);
        worked += run.steps[end].time;
        if (end == run.breakdown)
            break;
        done.reward -= model->minor_cost;
        done.time += gsl_ran_flat(random, model->minor_time_min, model->minor_time_max);
    }
    done.time += worked;
    return done;
}

/* Cycles are independent, so the rate is a ratio of sums, with the delta method's error. */
static wp_quality_verdict judge(const rule *by, size_t steps, gsl_rng *random)
{
    wp_quality_verdict verdict = {0};
    double reward = 0, time = 0, rewards_squared = 0, products = 0, times_squared = 0;
    for (size_t spent = 0; spent < steps; verdict.cycles++) {
        cycle done = simulate_cycle(by, random);
        spent += done.steps;
        reward += done.reward;
        time += done.time;
        rewards_squared += done.reward * done.reward;
        products += done.reward * done.time;
        times_squared += done.time * done.time;
        for (size_t k = 0; k < done.sub_cycles; k++)
            verdict.reached[k]++;
    }
    double rate = verdict.reward_rate = reward / time;
    verdict.standard_error =
        sqrt(fmax(0, rewards_squared - 2 * rate * products + rate * rate * times_squared)) / time;
    for (size_t k = 0; k < WP_QUALITY_MAX_SUB_CYCLES; k++)
        verdict.reached[k] /= verdict.cycles;
    return verdict;
}

wp_quality_verdict wp_quality_judge_policy(const wp_quality_policy *policy, size_t steps,
                                           gsl_rng *random)
{
    return judge(&(rule){&policy->model, .policy = policy}, steps, random);
}

wp_quality_verdict wp_quality_judge_schedule(const wp_quality_model *model,
                                             const wp_quality_schedule *schedule, size_t steps,
                                             gsl_rng *random)
{
    return judge(&(rule){model, .schedule = schedule}, steps, random);
}
