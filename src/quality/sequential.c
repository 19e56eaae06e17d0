/* The search for the best sequential schedule. Every candidate is priced on the same drawn runs, so
 * that two differ by their intervals and not by luck. */
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "quality/judge.h"

enum {
    STORED_STEPS = 1000000,
    SCAN_POINTS = 16,
    PATIENCE = 3, /* intervals added in vain before the search ends */
};

typedef struct {
    size_t first, breakdown;
} stored_run;

typedef struct {
    const wp_quality_model *model;
    size_t sub_cycles, cycles;
    stored_run *runs; /* by cycle, then sub-cycle */
    wp_quality_step *steps;
} sample;

typedef struct {
    wp_quality_schedule schedule;
    double rate;
} candidate;

static sample draw_sample(const wp_quality_model *model, unsigned long seed)
{
    sample drawn = {.model = model, .sub_cycles = (size_t)model->sub_cycles};
    drawn.steps = WP_NEW(wp_quality_step, STORED_STEPS + drawn.sub_cycles * (WP_QUALITY_STEPS + 1));
    gsl_rng *random = wp_quality_random(seed, WP_QUALITY_SEARCHING);
    size_t capacity = 0;
    for (size_t stored = 0; stored < STORED_STEPS && drawn.cycles < 10000; drawn.cycles++) {
        WP_RESERVE(drawn.runs, capacity, (drawn.cycles + 1) * drawn.sub_cycles);
        for (size_t k = 0; k < drawn.sub_cycles; k++) {
            wp_quality_run run;
            wp_quality_draw_run(model, k, random, &run);
            drawn.runs[drawn.cycles * drawn.sub_cycles + k] = (stored_run){stored, run.breakdown};
            memcpy(drawn.steps + stored, run.steps, (run.breakdown + 1) * sizeof *run.steps);
            stored += run.breakdown + 1;
        }
    }
    gsl_rng_free(random);
    return drawn;
}

static double rate_of(const sample *drawn, const wp_quality_schedule *schedule)
{
    const wp_quality_model *model = drawn->model;
    double cycles = (double)drawn->cycles;
    double reward = 0, time = 0, minors = 0;
    for (size_t cycle = 0; cycle < drawn->cycles; cycle++) {
        double worked = 0;
        for (size_t k = 0;; k++) {
            const stored_run *run = &drawn->runs[cycle * drawn->sub_cycles + k];
            const wp_quality_step *steps = drawn->steps + run->first;
            size_t end = wp_quality_schedule_end(schedule, k, steps, run->breakdown);
            reward +=
                wp_quality_reward(model, wp_quality_first_yield(model, k, worked), &steps[end]);
            worked += steps[end].time;
            if (end == run->breakdown)
                break;
            minors++;
        }
        time += worked;
    }
    return (reward - minors * model->minor_cost - cycles * model->major_cost) /
           (time + minors * wp_quality_minor_time(model) + cycles * model->major_time);
}

static double mean_life(const wp_quality_model *model, const wp_quality_schedule *schedule)
{
    return schedule->in_pieces ? model->life / model->piece_time : model->life;
}

static void set_interval(const sample *drawn, wp_quality_schedule *schedule, size_t k,
                         double interval)
{
    double batch = wp_quality_batch(drawn->model);
    schedule->intervals[k] =
        schedule->in_pieces ? fmax(1, round(interval / batch)) * batch : interval;
}

/* Keeps the change if it is better. */
static bool try_interval(const sample *drawn, candidate *best, size_t k, double interval)
{
    candidate next = *best;
    set_interval(drawn, &next.schedule, k, interval);
    if (next.schedule.intervals[k] <= 0 ||
        next.schedule.intervals[k] == best->schedule.intervals[k])
        return false;
    next.rate = rate_of(drawn, &next.schedule);
    if (!(next.rate > best->rate))
        return false;
    *best = next;
    return true;
}

/* Moves each interval in turn for as long as that pays, by ever smaller strides. */
static void polish(const sample *drawn, candidate *best, int halvings)
{
    for (int halving = 0; halving < halvings; halving++) {
        double stride = ldexp(mean_life(drawn->model, &best->schedule), -4 - halving);
        for (size_t k = 0; k < best->schedule.count; k++)
            for (int sign = -1; sign <= 1; sign += 2)
                while (try_interval(drawn, best, k, best->schedule.intervals[k] + sign * stride))
                    continue;
    }
}

/* The rate is flat beyond the life, where small moves get lost. So the new interval is scanned over
 * its whole range, after the old ones and again with all of them shortened in step with the life.
 */
static void add_interval(const sample *drawn, candidate *growing)
{
    size_t k = growing->schedule.count++;
    double longest =
        mean_life(drawn->model, &growing->schedule) * (1 + 2 / sqrt(drawn->model->life_shape));
    growing->rate = -INFINITY;
    candidate even = *growing;
    candidate trial = even;
    for (int point = 1; point <= SCAN_POINTS; point++) {
        double interval = longest * point / SCAN_POINTS;
        try_interval(drawn, growing, k, interval);
        for (size_t i = 0; i <= k; i++)
            set_interval(drawn, &trial.schedule, i,
                         interval * pow(drawn->model->life_factor, (double)i));
        trial.rate = rate_of(drawn, &trial.schedule);
        if (trial.rate > even.rate)
            even = trial;
    }
    if (even.rate > growing->rate)
        *growing = even;
    polish(drawn, growing, 1);
}

/* An interval that is hardly ever reached gains next to nothing, and is not worth listing. */
static bool is_better(const candidate *longer, const candidate *shorter)
{
    return longer->rate > shorter->rate + 1e-4 * fabs(shorter->rate);
}

wp_quality_schedule wp_quality_best_schedule(const wp_quality_model *model, unsigned long seed)
{
    sample drawn = draw_sample(model, seed);
    const candidate to_failure = {.rate = rate_of(&drawn, &(wp_quality_schedule){0})};
    candidate best = to_failure;
    for (int in_pieces = 0; in_pieces <= 1; in_pieces++) {
        candidate growing = {.schedule.in_pieces = in_pieces};
        candidate best_here = to_failure;
        while (growing.schedule.count + 1 < drawn.sub_cycles &&
               growing.schedule.count < best_here.schedule.count + PATIENCE) {
            add_interval(&drawn, &growing);
            if (is_better(&growing, &best_here))
                best_here = growing;
        }
        polish(&drawn, &best_here, 5);
        if (best_here.rate > best.rate)
            best = best_here;
    }
    free(drawn.runs);
    free(drawn.steps);
    return best.schedule;
}
