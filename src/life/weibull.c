#include "wearplan/weibull.h"

#include <float.h>
#include <gsl/gsl_sf_gamma.h>
#include <math.h>

static double hazard_until(wp_weibull life, double age)
{
    return age > 0 ? exp(life.shape * (log(age) - log(life.scale))) : 0;
}

wp_weibull wp_weibull_with_mean(double mean, double shape)
{
    return (wp_weibull){fmax(mean * exp(-gsl_sf_lngamma(1 + 1 / shape)), DBL_MIN), shape};
}

double wp_weibull_mean(wp_weibull life)
{
    return fmin(life.scale * exp(gsl_sf_lngamma(1 + 1 / life.shape)), DBL_MAX);
}

double wp_weibull_failure_probability(wp_weibull life, double age, double time)
{
    if (!(time > 0))
        return 0;
    if (!(age > 0))
        return -expm1(-hazard_until(life, time));
    /* As a share of the whole hazard, so that a short time at a great age loses no digits. */
    double share = -expm1(-life.shape * log1p(time / age));
    return share > 0 ? -expm1(-hazard_until(life, age + time) * share) : 0;
}

double wp_weibull_quantile(wp_weibull life, double age, double probability)
{
    if (!(probability > 0))
        return 0;
    if (probability >= 1)
        return INFINITY;
    double more = -log1p(-probability);
    double past = hazard_until(life, age);
    if (past > more)
        return age * expm1(log1p(more / past) / life.shape);
    return fmax(0, life.scale * pow(past + more, 1 / life.shape) - fmax(age, 0));
}

double wp_weibull_mean_until(wp_weibull life, double age)
{
    if (!(age > 0))
        return 0;
    double hazard = hazard_until(life, age);
    double order = 1 / life.shape;
    if (hazard > 50 + 4 * order)
        return wp_weibull_mean(life);
    if (hazard > 1 + order)
        return wp_weibull_mean(life) * gsl_sf_gamma_inc_P(order, hazard);
    /* GSL's incomplete gamma function aborts where it underflows; this series cannot. */
    double sum = 1;
    double term = 1;
    for (int k = 1; term > sum * DBL_EPSILON; k++) {
        term *= hazard / (order + k);
        sum += term;
    }
    return age * exp(-hazard) * sum;
}
