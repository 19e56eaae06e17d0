/* The likelihood of a set of lives, times an optional prior, and its peak. */
#ifndef WEARPLAN_LIFE_WEIBULL_LIKELIHOOD_H
#define WEARPLAN_LIFE_WEIBULL_LIKELIHOOD_H

#include "wearplan/weibull.h"

#define WP_WEIBULL_MIN_SHAPE 0.02
#define WP_WEIBULL_MAX_SHAPE 1e6

typedef struct wp_likelihood wp_likelihood;

/* The lives must be in range, with counts above 0. `prior` is NULL or has every field set. Neither
 * is referred to afterwards. */
wp_likelihood *wp_likelihood_new(const wp_weibull_life *lives, size_t count,
                                 const wp_weibull_prior *prior);
void wp_likelihood_free(wp_likelihood *likelihood);

/* Of the lives alone. */
double wp_likelihood_log(wp_likelihood *likelihood, wp_weibull life);

typedef struct {
    wp_weibull life;
    double covariance[3]; /* as in wp_weibull_fit */
} wp_likelihood_peak;

/* False where there is no clear peak between the two shapes above; `peak->life` is still set. */
bool wp_likelihood_find_peak(wp_likelihood *likelihood, wp_likelihood_peak *peak);

/* With the shape held. Without failures or a prior, as if one failure were about to happen. */
wp_likelihood_peak wp_likelihood_peak_at_shape(wp_likelihood *likelihood, double shape);

/* e to that power, kept finite and above 0. */
double wp_bounded_exp(double power);

#endif
