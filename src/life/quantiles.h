/* A distribution of hours as its quantiles on one fixed grid: the form in which predictors are
 * blended. The grid is even in the normal deviate, so that it is fine in the tails. */
#ifndef WEARPLAN_LIFE_QUANTILES_H
#define WEARPLAN_LIFE_QUANTILES_H

#include "wearplan/rul.h"

enum {
    WP_QUANTILES = 33,
    WP_MEDIAN = WP_QUANTILES / 2,
};

typedef struct {
    double hours[WP_QUANTILES];
} wp_quantiles;

extern const double wp_quantile_probabilities[WP_QUANTILES];

static inline double wp_quantile_deviate(size_t index)
{
    return ((double)index - WP_MEDIAN) / 4;
}

wp_quantiles wp_quantiles_of_weibull(wp_weibull life, double age);
wp_rul *wp_rul_from_grid(const wp_quantiles *quantiles);

/* What is left if the part still works after `hours`. */
wp_quantiles wp_quantiles_after(const wp_quantiles *quantiles, double hours);

/* After evidence that has these likelihoods, above 0, at each of the quantiles. */
wp_quantiles wp_quantiles_given(const wp_quantiles *quantiles, const double *likelihoods);

#endif
