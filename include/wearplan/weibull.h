/* The Weibull life distribution, and fitting it to lives. Times are in any one unit; the daemon's
 * is hours of operation. Nothing here keeps state, so all of it is safe on any thread. */
#ifndef WEARPLAN_WEIBULL_H
#define WEARPLAN_WEIBULL_H

#include <stddef.h>

#include "wearplan/error.h"

/* Both are finite and above 0. */
typedef struct {
    double scale;
    double shape;
} wp_weibull;

wp_weibull wp_weibull_with_mean(double mean, double shape);
double wp_weibull_mean(wp_weibull life);

/* Chance that a part still working at `age` (0 for a new one) fails within `time` more. */
double wp_weibull_failure_probability(wp_weibull life, double age, double time);

/* The reverse: the further time within which it fails with that chance. */
double wp_weibull_quantile(wp_weibull life, double age, double probability);

/* Mean time in service of a new part that is renewed at `age` unless it fails first. */
double wp_weibull_mean_until(wp_weibull life, double age);

/* `count` parts whose life is known to end between `from` and `to`:
 *
 *   failed at t               {t, t, 1}
 *   suspended or running at t {t, INFINITY, 1}
 *   found failed at a check   {last seen working (or 0), found failed, 1}
 */
typedef struct {
    double from;
    double to;
    double count; /* may be a fraction; 0 leaves the life out */
    double entry; /* age at which the watch began, at most `from`; 0 if watched from new */
} wp_weibull_life;

typedef enum {
    WP_WEIBULL_MLE, /* maximum likelihood */
    WP_WEIBULL_LSM, /* least squares on median ranks, adjusted for suspensions; ignores `entry` */
} wp_weibull_method;

/* Zero means the default. */
typedef struct {
    wp_weibull_method method;
    double shape;         /* holds the shape at this value; default: it is fitted */
    double assumed_shape; /* used only where the lives cannot tell the shape; default 2 */
    double confidence;    /* of the two-sided bounds; default 0.95 */
    double forgetting;    /* LSM: each failure weighs this times the next later one; default 1 */
} wp_weibull_options;

/* No field is ever NaN. Only the upper bounds of a fit without failures are infinite. */
typedef struct {
    wp_weibull life;
    wp_weibull low, high; /* confidence bounds on each parameter */
    wp_weibull forecast;  /* `life`, widened by the doubt about its parameters: for predicting */
    double b10;           /* age by which a tenth have failed */
    double mean;
    double log_likelihood; /* of the lives, at `life` */
    double failed, suspended;
    double covariance[3]; /* var(ln scale), cov(ln scale, ln shape), var(ln shape) */
    bool shape_stated;    /* the shape was given or assumed, not fitted */
    bool weak;            /* too few lives to tell: the fit rests on what was assumed */
} wp_weibull_fit;

/* Fits the lives alone. Without a failure, the scale is that at which one would have been expected
 * by now. Fails on a life out of range, or where no part has any age. `options` may be NULL. */
bool wp_weibull_fit_lives(const wp_weibull_life *lives, size_t count,
                          const wp_weibull_options *options, wp_weibull_fit *fit, wp_error *error);

/* What is believed before any life is seen. Zero means the default, except for the mean. */
typedef struct {
    double mean;         /* the expected life; finite and above 0 */
    double shape;        /* default 3: a part that wears out */
    double mean_spread;  /* standard deviation of ln mean; default 0.5 */
    double shape_spread; /* standard deviation of ln shape; default 0.4 */
} wp_weibull_prior;

/* The most probable distribution given the prior and the lives, with 95% bounds: the prior itself
 * without lives, and the fit above with many. It cannot fail: lives out of range are left out. It
 * is weak below three failures.
 *
 * Like any such fit it takes a suspension to say nothing about how near the failure was. Give a
 * part that was removed because it was worn out as an interval that starts at its age. */
wp_weibull_fit wp_weibull_fit_with_prior(const wp_weibull_life *lives, size_t count,
                                         const wp_weibull_prior *prior);

#endif
