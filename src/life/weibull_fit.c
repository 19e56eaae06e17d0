#include <assert.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_math.h>
#include <math.h>

#include "base/memory.h"
#include "life/weibull_likelihood.h"
#include "life/weibull_ranks.h"

static const double enough_failures = 3;

typedef struct {
    wp_weibull_life *lives; /* those that tell something */
    size_t count;
    double failed, suspended;
    double last_working; /* the greatest age at which a part still worked */
    double first_failed; /* the least age by which one had failed */
    bool watched;        /* some part was seen working over a stretch of its age */
} sample;

/* NULL for a life in range. */
static const char *fault_of(const wp_weibull_life *life)
{
    if (!(life->count >= 0 && life->count <= 1e15))
        return "its count is not from 0 to 1e15";
    if (!(life->from >= 0) || isinf(life->from))
        return "its time is negative or not a number";
    if (!(life->to >= life->from))
        return "its interval ends before it starts";
    if (life->to == 0 && life->count > 0)
        return "it failed at age 0, which no Weibull life does; leave it out";
    if (!(life->entry >= 0 && life->entry <= life->from))
        return "its entry is not between 0 and its time";
    return NULL;
}

static sample sample_of(const wp_weibull_life *lives, size_t count)
{
    sample all = {.lives = WP_NEW(wp_weibull_life, count), .first_failed = INFINITY};
    for (size_t i = 0; i < count; i++) {
        const wp_weibull_life *life = &lives[i];
        if (fault_of(life) || life->count == 0)
            continue;
        *(isinf(life->to) ? &all.suspended : &all.failed) += life->count;
        if (isinf(life->to) && life->from == life->entry)
            continue;
        all.lives[all.count++] = *life;
        all.last_working = fmax(all.last_working, life->from);
        all.first_failed = fmin(all.first_failed, life->to);
        all.watched |= life->from > life->entry;
    }
    return all;
}

/* If every part was found failed at its first check, the likelihood rises for ever toward scale 0.
 * Each is then taken to have failed halfway. */
static void place_failures_halfway(sample *all)
{
    for (wp_weibull_life *life = all->lives; life < all->lives + all->count; life++) {
        life->from = life->to -= (life->to - life->from) / 2;
        life->entry = 0;
    }
}

/* If one age fits every life, the likelihood rises for ever with the shape. */
static bool tells_shape(const sample *all)
{
    return all->watched && all->failed > 1 && all->last_working > all->first_failed;
}

/* One Weibull that stands for the mixture over the parameters' doubt. The doubt adds to the
 * variance of ln life, and the line turns about the age that the lives settle best. Turning about
 * the median would inflate early failures under heavy censoring, where the median is a guess. */
static wp_weibull widen(wp_weibull life, const double *covariance)
{
    double spread = 1 / life.shape;
    double pivot = log(M_LN2);
    if (covariance[2] > 0)
        pivot = fmin(fmax(covariance[1] / covariance[2] / spread, -20), pivot);
    double lever = pivot * spread;
    double doubt = covariance[0] - 2 * lever * covariance[1] + lever * lever * covariance[2];
    double wider = sqrt(spread * spread * (1 + covariance[2]) + fmax(doubt, 0) * 6 / (M_PI * M_PI));
    wider = fmin(wider, 1 / WP_WEIBULL_MIN_SHAPE);
    return (wp_weibull){wp_bounded_exp(log(life.scale) + pivot * (spread - wider)), 1 / wider};
}

/* Normal in the logarithms of both parameters. */
static void set_normal_bounds(wp_weibull_fit *fit, double confidence)
{
    double z = gsl_cdf_ugaussian_Qinv((1 - confidence) / 2);
    double log_scale = log(fit->life.scale);
    double scale_margin = z * sqrt(fit->covariance[0]);
    double shape_factor = exp(fmin(z * sqrt(fit->covariance[2]), 600));
    fit->low =
        (wp_weibull){wp_bounded_exp(log_scale - scale_margin), fit->life.shape / shape_factor};
    fit->high =
        (wp_weibull){wp_bounded_exp(log_scale + scale_margin), fit->life.shape * shape_factor};
}

/* At a stated shape, failures are a Poisson count, whose exact bounds hold however few they are. */
static void set_poisson_bounds(wp_weibull_fit *fit, double confidence)
{
    double shape = fit->life.shape;
    double failures = fmax(1, 1 / (fit->covariance[0] * shape * shape));
    if (failures > 100)
        return;
    double tail = (1 - confidence) / 2;
    double most = gsl_cdf_gamma_Qinv(tail, fit->failed > 0 ? failures + 1 : 1, 1);
    double least = gsl_cdf_gamma_Pinv(tail, failures, 1);
    double log_scale = log(fit->life.scale);
    fit->low.scale = wp_bounded_exp(log_scale + fmin(0, log(failures / most)) / shape);
    fit->high.scale =
        fit->failed > 0 ? wp_bounded_exp(log_scale + log(failures / least) / shape) : INFINITY;
}

static wp_weibull_fit describe(wp_likelihood *likelihood, const sample *all,
                               wp_likelihood_peak peak, double confidence)
{
    wp_weibull_fit fit = {
        .life = peak.life,
        .forecast = widen(peak.life, peak.covariance),
        .b10 = wp_weibull_quantile(peak.life, 0, 0.1),
        .mean = wp_weibull_mean(peak.life),
        .log_likelihood = wp_likelihood_log(likelihood, peak.life),
        .failed = all->failed,
        .suspended = all->suspended,
        .covariance = {peak.covariance[0], peak.covariance[1], peak.covariance[2]},
        .weak = all->failed < enough_failures,
    };
    set_normal_bounds(&fit, confidence);
    return fit;
}

static bool fit_line(const sample *all, double shape, double forgetting, wp_weibull *life)
{
    size_t count;
    wp_rank *ranks = wp_ranks_of(all->lives, all->count, &count);
    bool settled = wp_ranks_fit(ranks, count, shape, forgetting, life);
    free(ranks);
    return settled;
}

/* Least squares moves the estimate only: its bounds have the likelihood's width. */
static wp_weibull_fit fit_sample(sample *all, const wp_weibull_options *options)
{
    if (!all->watched)
        place_failures_halfway(all);
    wp_likelihood *likelihood = wp_likelihood_new(all->lives, all->count, NULL);
    bool by_ranks = options->method == WP_WEIBULL_LSM;
    wp_likelihood_peak peak;
    bool fitted = options->shape == 0 && tells_shape(all) &&
                  wp_likelihood_find_peak(likelihood, &peak) &&
                  (!by_ranks || fit_line(all, 0, options->forgetting, &peak.life));
    if (!fitted) {
        double shape = options->shape > 0 ? options->shape : options->assumed_shape;
        peak = wp_likelihood_peak_at_shape(likelihood, shape);
        if (by_ranks)
            fit_line(all, shape, options->forgetting, &peak.life);
    }
    wp_weibull_fit fit = describe(likelihood, all, peak, options->confidence);
    if (!fitted) {
        fit.shape_stated = true;
        fit.weak |= options->shape == 0 || !all->watched;
        set_poisson_bounds(&fit, options->confidence);
    }
    wp_likelihood_free(likelihood);
    return fit;
}

static double or_default(double value, double fallback)
{
    return value == 0 ? fallback : value;
}

static bool is_shape(double shape)
{
    return shape >= WP_WEIBULL_MIN_SHAPE && shape <= WP_WEIBULL_MAX_SHAPE;
}

static bool settle_options(wp_weibull_options *options, wp_error *error)
{
    options->assumed_shape = or_default(options->assumed_shape, 2);
    options->confidence = or_default(options->confidence, 0.95);
    options->forgetting = or_default(options->forgetting, 1);
    if (!is_shape(or_default(options->shape, 1)) || !is_shape(options->assumed_shape))
        return wp_fail(error, WP_BAD_INPUT, "a stated shape must be from %g to %g",
                       WP_WEIBULL_MIN_SHAPE, WP_WEIBULL_MAX_SHAPE);
    if (!(options->confidence >= 0.5 && options->confidence <= 0.9999))
        return wp_fail(error, WP_BAD_INPUT, "the confidence must be from 0.5 to 0.9999");
    if (!(options->forgetting > 0 && options->forgetting <= 1))
        return wp_fail(error, WP_BAD_INPUT, "the forgetting factor must be above 0 and at most 1");
    return true;
}

bool wp_weibull_fit_lives(const wp_weibull_life *lives, size_t count,
                          const wp_weibull_options *options, wp_weibull_fit *fit, wp_error *error)
{
    wp_weibull_options settled = options ? *options : (wp_weibull_options){0};
    if (!settle_options(&settled, error))
        return false;
    for (size_t i = 0; i < count; i++)
        if (fault_of(&lives[i]))
            return wp_fail(error, WP_BAD_INPUT, "life %zu: %s", i + 1, fault_of(&lives[i]));
    sample all = sample_of(lives, count);
    if (all.count > 0)
        *fit = fit_sample(&all, &settled);
    free(all.lives);
    return all.count > 0 ||
           wp_fail(error, WP_BAD_INPUT, "there is nothing to fit: no part has an age above 0");
}

wp_weibull_fit wp_weibull_fit_with_prior(const wp_weibull_life *lives, size_t count,
                                         const wp_weibull_prior *prior)
{
    assert(prior->mean > 0 && isfinite(prior->mean));
    wp_weibull_prior belief = {prior->mean, or_default(prior->shape, 3),
                               or_default(prior->mean_spread, 0.5),
                               or_default(prior->shape_spread, 0.4)};
    sample all = sample_of(lives, count);
    wp_likelihood *likelihood = wp_likelihood_new(all.lives, all.count, &belief);
    wp_likelihood_peak peak;
    if (!wp_likelihood_find_peak(likelihood, &peak))
        peak = wp_likelihood_peak_at_shape(likelihood, peak.life.shape);
    wp_weibull_fit fit = describe(likelihood, &all, peak, 0.95);
    wp_likelihood_free(likelihood);
    free(all.lives);
    return fit;
}
