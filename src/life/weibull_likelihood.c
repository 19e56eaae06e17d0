/* With x = ln(t / oldest age), the cumulative hazard is H(x) = exp(level + shape x), and
 *
 *   ln L = sum over failures  (ln shape + level + shape x - ln t)
 *        - sum over all lives (H(from) - H(entry))
 *        + sum over intervals ln(1 - exp(-(H(to) - H(from))))
 *
 * x is never above 0 in the second sum, so nothing overflows at any scale or shape. At a fixed
 * shape ln L is concave in the level, so the peak is two nested root searches, which need no
 * starting guess. There is one peak unless lives enter late; then the nearest is found. */
#include "life/weibull_likelihood.h"

#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_psi.h>
#include <math.h>

#include "base/memory.h"
#include "life/weibull_root.h"

/* A stretch of age, over which a life was seen to work or within which it ended. */
typedef struct {
    double end;   /* as x */
    double width; /* in x; infinite from new */
    double count;
} stretch;

/* A logarithm, and its derivative by the shape. */
typedef struct {
    double value;
    double slope;
} logarithm;

struct wp_likelihood {
    double origin;     /* ln of the oldest age */
    double failures;   /* at known times */
    double failures_x; /* the sum of their x */
    double ended;      /* those, and the intervals */
    stretch *worked, *intervals;
    size_t worked_count, interval_count;
    bool has_prior;
    wp_weibull_prior prior;

    /* Hazards at level 0 and the shape last set. */
    double shape;
    logarithm exposure;
    logarithm *interval_hazards;
};

double wp_bounded_exp(double power)
{
    return exp(fmin(fmax(power, -690), 690));
}

static stretch stretch_between(const wp_likelihood *self, double from, double to, double count)
{
    return (stretch){log(to) - self->origin, from > 0 ? log1p((to - from) / from) : INFINITY,
                     count};
}

static void add_life(wp_likelihood *self, const wp_weibull_life *life)
{
    if (life->from > life->entry)
        self->worked[self->worked_count++] =
            stretch_between(self, life->entry, life->from, life->count);
    if (isinf(life->to))
        return;
    self->ended += life->count;
    if (life->to > life->from) {
        self->intervals[self->interval_count++] =
            stretch_between(self, life->from, life->to, life->count);
    } else {
        self->failures += life->count;
        self->failures_x += life->count * (log(life->to) - self->origin);
    }
}

wp_likelihood *wp_likelihood_new(const wp_weibull_life *lives, size_t count,
                                 const wp_weibull_prior *prior)
{
    wp_likelihood *self = WP_NEW(wp_likelihood, 1);
    double oldest = 0;
    size_t intervals = 0;
    for (size_t i = 0; i < count; i++) {
        if (lives[i].from > lives[i].entry)
            oldest = fmax(oldest, lives[i].from);
        intervals += isfinite(lives[i].to) && lives[i].to > lives[i].from;
    }
    self->has_prior = prior != NULL;
    if (prior)
        self->prior = *prior;
    self->origin = oldest > 0 ? log(oldest) : prior ? log(prior->mean) : 0;
    self->worked = WP_NEW(stretch, count);
    self->intervals = WP_NEW(stretch, intervals);
    self->interval_hazards = WP_NEW(logarithm, intervals);
    for (size_t i = 0; i < count; i++)
        add_life(self, &lives[i]);
    return self;
}

void wp_likelihood_free(wp_likelihood *likelihood)
{
    free(likelihood->worked);
    free(likelihood->intervals);
    free(likelihood->interval_hazards);
    free(likelihood);
}

static logarithm hazard_over(const stretch *ages, double shape)
{
    if (isinf(ages->width))
        return (logarithm){shape * ages->end, ages->end};
    return (logarithm){shape * ages->end + log(-expm1(-shape * ages->width)),
                       ages->end + ages->width / expm1(shape * ages->width)};
}

/* The only pass over all lives. */
static void set_shape(wp_likelihood *self, double shape)
{
    if (shape == self->shape)
        return;
    self->shape = shape;
    double sum = 0;
    double slope = 0;
    for (size_t i = 0; i < self->worked_count; i++) {
        logarithm hazard = hazard_over(&self->worked[i], shape);
        double term = self->worked[i].count * exp(hazard.value);
        sum += term;
        slope += term * hazard.slope;
    }
    self->exposure = (logarithm){log(sum), sum > 0 ? slope / sum : 0};
    for (size_t i = 0; i < self->interval_count; i++)
        self->interval_hazards[i] = hazard_over(&self->intervals[i], shape);
}

/* Capped far from any peak, so that the slopes stay finite. */
static double hazard_at(double level, logarithm hazard)
{
    return exp(fmin(level + hazard.value, 300));
}

typedef struct {
    double level;
    double shape;
} gradient;

static void add_prior(const wp_likelihood *self, double level, gradient *slope)
{
    const wp_weibull_prior *prior = &self->prior;
    double shape = self->shape;
    double log_mean = self->origin - level / shape + gsl_sf_lngamma(1 + 1 / shape);
    double pull = (log_mean - log(prior->mean)) / gsl_pow_2(prior->mean_spread);
    slope->level += pull / shape;
    slope->shape -= pull * (level - gsl_sf_psi(1 + 1 / shape)) / gsl_pow_2(shape) +
                    log(shape / prior->shape) / gsl_pow_2(prior->shape_spread) / shape;
}

static gradient gradient_at(const wp_likelihood *self, double level)
{
    double exposure = hazard_at(level, self->exposure);
    gradient slope = {self->failures - exposure, self->failures / self->shape + self->failures_x -
                                                     exposure * self->exposure.slope};
    for (size_t i = 0; i < self->interval_count; i++) {
        double hazard = hazard_at(level, self->interval_hazards[i]);
        double term = self->intervals[i].count * (hazard > 0 ? hazard / expm1(hazard) : 1);
        slope.level += term;
        slope.shape += term * self->interval_hazards[i].slope;
    }
    if (self->has_prior)
        add_prior(self, level, &slope);
    return slope;
}

static double level_slope(double level, void *self)
{
    return gradient_at(self, level).level;
}

static double best_level(wp_likelihood *self)
{
    double level = log(self->ended > 0 ? self->ended : 1) - self->exposure.value;
    if (!self->has_prior && self->interval_count == 0)
        return level;
    return wp_root_of_falling((gsl_function){level_slope, self}, isfinite(level) ? level : 0, -1e10,
                              1e10);
}

static double shape_slope(double log_shape, void *self)
{
    set_shape(self, exp(log_shape));
    return gradient_at(self, best_level(self)).shape;
}

static wp_weibull life_at(const wp_likelihood *self, double level)
{
    return (wp_weibull){wp_bounded_exp(self->origin - level / self->shape), self->shape};
}

static const double nudge = 1e-5;

static double level_information(const wp_likelihood *self, double level)
{
    return (gradient_at(self, level - nudge).level - gradient_at(self, level + nudge).level) /
           (2 * nudge);
}

/* Inverts the observed information, and moves it from (level, shape) to the logarithms of scale and
 * shape. */
static bool find_covariance(wp_likelihood *self, double level, double *covariance)
{
    double shape = self->shape;
    double by_level = level_information(self, level);
    set_shape(self, shape * (1 - nudge));
    gradient below = gradient_at(self, level);
    set_shape(self, shape * (1 + nudge));
    gradient above = gradient_at(self, level);
    double mixed = (below.level - above.level) / (2 * nudge);
    double by_shape = (below.shape - above.shape) * shape / (2 * nudge);
    double determinant = by_level * by_shape - mixed * mixed;
    covariance[0] =
        (by_shape + 2 * level * mixed + level * level * by_level) / determinant / (shape * shape);
    covariance[1] = (mixed + level * by_level) / determinant / shape;
    covariance[2] = by_level / determinant;
    return by_level > 0 && determinant > 0 && covariance[0] > 0 &&
           isfinite(covariance[0] + covariance[1] + covariance[2]);
}

bool wp_likelihood_find_peak(wp_likelihood *likelihood, wp_likelihood_peak *peak)
{
    double low = log(WP_WEIBULL_MIN_SHAPE);
    double high = log(WP_WEIBULL_MAX_SHAPE);
    double start = log(likelihood->has_prior ? likelihood->prior.shape : 2);
    double log_shape =
        wp_root_of_falling((gsl_function){shape_slope, likelihood}, start, low, high);
    set_shape(likelihood, exp(log_shape));
    double level = best_level(likelihood);
    peak->life = life_at(likelihood, level);
    return log_shape > low && log_shape < high &&
           find_covariance(likelihood, level, peak->covariance);
}

wp_likelihood_peak wp_likelihood_peak_at_shape(wp_likelihood *likelihood, double shape)
{
    set_shape(likelihood, shape);
    double level = best_level(likelihood);
    double information = fmax(level_information(likelihood, level), 1e-6);
    return (wp_likelihood_peak){life_at(likelihood, level), {1 / information / (shape * shape)}};
}

double wp_likelihood_log(wp_likelihood *likelihood, wp_weibull life)
{
    set_shape(likelihood, life.shape);
    double level = life.shape * (likelihood->origin - log(life.scale));
    double sum = likelihood->failures * (log(life.shape) + level - likelihood->origin) +
                 (life.shape - 1) * likelihood->failures_x - hazard_at(level, likelihood->exposure);
    for (size_t i = 0; i < likelihood->interval_count; i++) {
        double log_hazard = level + likelihood->interval_hazards[i].value;
        sum += likelihood->intervals[i].count *
               (log_hazard < -40 ? log_hazard : log(-expm1(-exp(log_hazard))));
    }
    return sum;
}
