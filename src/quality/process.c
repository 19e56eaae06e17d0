#include "quality/process.h"

#include <gsl/gsl_randist.h>
#include <math.h>

#include "base/bytes.h"

gsl_rng *wp_quality_random(unsigned long seed, wp_quality_stream stream)
{
    uint64_t mixed = wp_hash(WP_HASH_START + stream, &(uint64_t){seed}, sizeof(uint64_t));
    gsl_rng *random = gsl_rng_alloc(gsl_rng_taus2);
    gsl_rng_set(random, (uint32_t)(mixed ^ (mixed >> 32)));
    return random;
}

double wp_quality_batch(const wp_quality_model *model)
{
    double longest = model->life * (1 + 6 / sqrt(model->life_shape));
    return ceil(longest / model->piece_time / (0.75 * WP_QUALITY_STEPS));
}

/* The times at which each level is left; the last is the breakdown. The sojourns' shapes fall by
 * the sojourn factor, and add up to the shape of the time to breakdown. */
static void draw_sojourns(const wp_quality_model *model, size_t sub_cycle, gsl_rng *random,
                          double *ends)
{
    double weights = 0;
    for (int level = 0; level < (int)model->levels; level++)
        weights = 1 + weights * model->sojourn_factor;
    double shape = model->life_shape * pow(model->life_factor, (double)sub_cycle) / weights;
    double time = 0;
    for (int level = 0; level < (int)model->levels; level++) {
        time += gsl_ran_gamma(random, shape, model->life / model->life_shape);
        ends[level] = time;
        shape *= model->sojourn_factor;
    }
}

void wp_quality_draw_run(const wp_quality_model *model, size_t sub_cycle, gsl_rng *random,
                         wp_quality_run *run)
{
    double ends[WP_QUALITY_MAX_LEVELS] = {0};
    draw_sojourns(model, sub_cycle, random, ends);
    int last = (int)model->levels - 1;
    double batch = wp_quality_batch(model);
    double piece_scale = model->piece_time / model->piece_time_shape / batch;
    wp_quality_step at = run->steps[0] = (wp_quality_step){0};
    run->breakdown = 0;
    for (size_t step = 1; run->breakdown == 0; step++) {
        double each = gsl_ran_gamma(random, batch * model->piece_time_shape, piece_scale);
        double pieces = batch;
        if (step == WP_QUALITY_STEPS || at.time + batch * each >= ends[last]) {
            /* The piece in hand at the breakdown is lost. */
            each = step == WP_QUALITY_STEPS ? model->piece_time : each;
            pieces = floor((ends[last] - at.time) / each);
            run->breakdown = step;
        }
        /* A piece has the yield of the level at which it is begun. */
        for (int level = 0; level < last && ends[level] < at.time + pieces * each; level++) {
            double before = ends[level] <= at.time ? 0 : ceil((ends[level] - at.time) / each);
            at.depth += (pieces - before) / last;
        }
        at.pieces += pieces;
        at.time = run->breakdown ? ends[last] : at.time + pieces * each;
        run->steps[step] = at;
    }
}

/* Yield[k+1](t) = b Yield[k](t + a D[k]), on a first curve that falls exponentially, and with a
 * decay of 1 meets the limit at the mean life. */
double wp_quality_first_yield(const wp_quality_model *model, size_t sub_cycle, double worked)
{
    double wear = model->yield_decay * model->age_factor * worked / model->life;
    double yield = model->first_yield * pow(model->yield_limit / model->first_yield, wear);
    for (size_t k = 0; k < sub_cycle; k++)
        yield *= model->yield_factor;
    return fmax(yield, model->yield_limit);
}

double wp_quality_reject_rate(const wp_quality_model *model, double yield)
{
    return yield * model->false_reject_rate + (1 - yield) * (1 - model->false_accept_rate);
}

double wp_quality_rate_between(const wp_quality_model *model, double first_yield,
                               const wp_quality_step *from, const wp_quality_step *to)
{
    double depth = (to->depth - from->depth) / (to->pieces - from->pieces);
    return wp_quality_reject_rate(model, first_yield - depth * (first_yield - model->yield_limit));
}

double wp_quality_draw_rejects(const wp_quality_model *model, double first_yield,
                               const wp_quality_step *to, gsl_rng *random)
{
    double pieces = to->pieces - to[-1].pieces;
    double rate = wp_quality_rate_between(model, first_yield, to - 1, to);
    return pieces == 1 ? gsl_rng_uniform(random) < rate
                       : gsl_ran_binomial(random, rate, (unsigned)pieces);
}

double wp_quality_reward(const wp_quality_model *model, double first_yield,
                         const wp_quality_step *step)
{
    double good = step->pieces * first_yield - step->depth * (first_yield - model->yield_limit);
    double e1 = model->false_reject_rate;
    double e2 = model->false_accept_rate;
    return good * ((1 - e1) * model->good_profit - e1 * model->false_reject_cost) -
           (step->pieces - good) * ((1 - e2) * model->bad_cost + e2 * model->false_accept_cost);
}

double wp_quality_minor_time(const wp_quality_model *model)
{
    return (model->minor_time_min + model->minor_time_max) / 2;
}
