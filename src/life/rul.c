/* The distribution function is piecewise linear between knots. */
#include "wearplan/rul.h"

#include <assert.h>
#include <math.h>

#include "base/bytes.h"
#include "life/quantiles.h"

enum {
    MOST_KNOTS = WP_RUL_MAX_QUANTILES + 2
};

/* Far past any horizon, yet safe to sum and square. */
static const double longest = 1e15;

struct wp_rul {
    size_t count;
    double cap;                       /* INFINITY: none */
    double probabilities[MOST_KNOTS]; /* from 0 to 1 */
    double hours[MOST_KNOTS];
    double unused[MOST_KNOTS]; /* the area under the survival curve, past each knot */
};

const double wp_quantile_probabilities[WP_QUANTILES] = {
    3.16712418e-05, 8.84172852e-05, 0.000232629079, 0.000577025042, 0.00134989803, 0.00297976324,
    0.00620966533,  0.0122244727,   0.0227501319,   0.0400591569,   0.0668072013,  0.105649774,
    0.158655254,    0.226627352,    0.308537539,    0.401293674,    0.5,           0.598706326,
    0.691462461,    0.773372648,    0.841344746,    0.894350226,    0.933192799,   0.959940843,
    0.977249868,    0.987775527,    0.993790335,    0.997020237,    0.998650102,   0.999422975,
    0.999767371,    0.999911583,    0.999968329};

static void add_knot(wp_rul *rul, double probability, double hours)
{
    double least = rul->count ? rul->hours[rul->count - 1] : 0;
    rul->probabilities[rul->count] = probability;
    rul->hours[rul->count++] = hours > least ? fmin(hours, longest) : least;
}

/* Where the line through an end knot and its neighbour reaches `target`. */
static double extend(const double *probabilities, const double *hours, size_t end, size_t inner,
                     double target)
{
    double rise = probabilities[end] - probabilities[inner];
    if (rise == 0 || !isfinite(hours[end]))
        return hours[end];
    return hours[end] + (hours[end] - hours[inner]) * (target - probabilities[end]) / rise;
}

static void fill(wp_rul *rul, const double *probabilities, const double *hours, size_t count)
{
    assert(count >= 1 && count <= WP_RUL_MAX_QUANTILES);
    size_t last = count - 1, step = count > 1;
    *rul = (wp_rul){.cap = INFINITY};
    if (probabilities[0] > 0)
        add_knot(rul, 0, extend(probabilities, hours, 0, step, 0));
    for (size_t i = 0; i < count; i++)
        add_knot(rul, probabilities[i], hours[i]);
    if (probabilities[last] < 1)
        add_knot(rul, 1, extend(probabilities, hours, last, last - step, 1));
    for (size_t i = rul->count - 1; i > 0; i--) {
        double survival = 1 - (rul->probabilities[i - 1] + rul->probabilities[i]) / 2;
        rul->unused[i - 1] = rul->unused[i] + survival * (rul->hours[i] - rul->hours[i - 1]);
    }
}

wp_rul *wp_rul_from_quantiles(const double *probabilities, const double *hours, size_t count)
{
    wp_rul *rul = WP_NEW(wp_rul, 1);
    fill(rul, probabilities, hours, count);
    return rul;
}

wp_rul *wp_rul_from_point(double hours)
{
    const double half = 0.5;
    return wp_rul_from_quantiles(&half, &hours, 1);
}

wp_rul *wp_rul_from_grid(const wp_quantiles *quantiles)
{
    return wp_rul_from_quantiles(wp_quantile_probabilities, quantiles->hours, WP_QUANTILES);
}

wp_quantiles wp_quantiles_of_weibull(wp_weibull life, double age)
{
    wp_quantiles quantiles;
    for (size_t i = 0; i < WP_QUANTILES; i++)
        quantiles.hours[i] =
            fmin(wp_weibull_quantile(life, fmax(age, 0), wp_quantile_probabilities[i]), longest);
    return quantiles;
}

wp_rul *wp_rul_from_weibull(wp_weibull life, double age)
{
    wp_quantiles quantiles = wp_quantiles_of_weibull(life, age);
    return wp_rul_from_grid(&quantiles);
}

wp_rul *wp_rul_no_later_than(const wp_rul *rul, const wp_rul *bound)
{
    wp_quantiles sooner;
    for (size_t i = 0; i < WP_QUANTILES; i++) {
        double probability = wp_quantile_probabilities[i];
        sooner.hours[i] =
            fmin(wp_rul_quantile(rul, probability), wp_rul_quantile(bound, probability));
    }
    wp_rul *result = wp_rul_from_grid(&sooner);
    if (wp_rul_quantile(rul, 0.5) <= wp_rul_quantile(bound, 0.5))
        result->cap = rul->cap;
    return result;
}

static wp_quantiles survivors(const wp_rul *rul, double hours)
{
    double gone = wp_rul_failure_probability(rul, hours);
    wp_quantiles left;
    for (size_t i = 0; i < WP_QUANTILES; i++) {
        double probability = gone + (1 - gone) * wp_quantile_probabilities[i];
        left.hours[i] = fmax(wp_rul_quantile(rul, probability) - hours, 0);
    }
    return left;
}

wp_quantiles wp_quantiles_after(const wp_quantiles *quantiles, double hours)
{
    if (!(hours > 0))
        return *quantiles;
    wp_rul rul;
    fill(&rul, wp_quantile_probabilities, quantiles->hours, WP_QUANTILES);
    return survivors(&rul, hours);
}

wp_rul *wp_rul_after(const wp_rul *rul, double hours)
{
    if (!(hours > 0))
        return wp_rul_copy(rul);
    wp_quantiles left = survivors(rul, hours);
    wp_rul *result = wp_rul_from_grid(&left);
    result->cap = fmax(rul->cap - hours, 0);
    return result;
}

wp_rul *wp_rul_with_cap(const wp_rul *rul, double cap)
{
    wp_rul *result = wp_rul_copy(rul);
    result->cap = cap;
    return result;
}

wp_rul *wp_rul_copy(const wp_rul *rul)
{
    return wp_copy(rul, 1, sizeof *rul);
}

void wp_rul_free(wp_rul *rul)
{
    free(rul);
}

uint64_t wp_rul_hash(const wp_rul *rul)
{
    uint64_t hash = wp_hash(WP_HASH_START, &rul->cap, sizeof rul->cap);
    hash = wp_hash(hash, rul->probabilities, rul->count * sizeof(double));
    return wp_hash(hash, rul->hours, rul->count * sizeof(double));
}

/* The i with values[i - 1] < value <= values[i], which must exist. */
static size_t segment(const double *values, size_t count, double value)
{
    size_t low = 0, high = count - 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (values[middle] < value)
            low = middle;
        else
            high = middle;
    }
    return high;
}

static double interpolate(const double *from, const double *to, size_t i, double value)
{
    return to[i - 1] + (to[i] - to[i - 1]) * (value - from[i - 1]) / (from[i] - from[i - 1]);
}

double wp_rul_failure_probability(const wp_rul *rul, double hours)
{
    if (!(hours > rul->hours[0]))
        return 0;
    if (hours > rul->hours[rul->count - 1])
        return 1;
    size_t i = segment(rul->hours, rul->count, hours);
    return interpolate(rul->hours, rul->probabilities, i, hours);
}

double wp_rul_quantile(const wp_rul *rul, double probability)
{
    if (!(probability > 0))
        return rul->hours[0];
    if (probability >= 1)
        return rul->hours[rul->count - 1];
    size_t i = segment(rul->probabilities, rul->count, probability);
    return interpolate(rul->probabilities, rul->hours, i, probability);
}

wp_quantiles wp_quantiles_given(const wp_quantiles *quantiles, const double *likelihoods)
{
    const double *before = wp_quantile_probabilities;
    double after[WP_QUANTILES] = {before[0] * likelihoods[0]};
    for (size_t i = 1; i < WP_QUANTILES; i++)
        after[i] =
            after[i - 1] + (before[i] - before[i - 1]) * (likelihoods[i - 1] + likelihoods[i]) / 2;
    double total = after[WP_QUANTILES - 1] + before[0] * likelihoods[WP_QUANTILES - 1];
    for (size_t i = 0; i < WP_QUANTILES; i++)
        after[i] /= total;
    wp_rul rul;
    fill(&rul, after, quantiles->hours, WP_QUANTILES);
    return survivors(&rul, 0);
}

double wp_rul_mean(const wp_rul *rul)
{
    return rul->hours[0] + rul->unused[0];
}

double wp_rul_unused_life(const wp_rul *rul, double hours)
{
    if (!(hours > rul->hours[0]))
        return wp_rul_mean(rul) - hours;
    if (hours >= rul->hours[rul->count - 1])
        return 0;
    size_t i = segment(rul->hours, rul->count, hours);
    double failed = interpolate(rul->hours, rul->probabilities, i, hours);
    return rul->unused[i] + (1 - (failed + rul->probabilities[i]) / 2) * (rul->hours[i] - hours);
}

bool wp_rul_is_lower_bound(const wp_rul *rul)
{
    return wp_rul_quantile(rul, 0.5) > rul->cap;
}
