/* What is known of a part's remaining life: a distribution, in hours of operation from now. It is
 * immutable, about a kilobyte, and answers each question in some nanoseconds. */
#ifndef WEARPLAN_RUL_H
#define WEARPLAN_RUL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "wearplan/weibull.h"

typedef struct wp_rul wp_rul;

#define WP_RUL_MAX_QUANTILES 40

/* All that make one return it for the caller to free, and never NULL. Hours below 0 count as 0. */

/* It fails after exactly `hours`. */
wp_rul *wp_rul_from_point(double hours);

/* A part of that life distribution that still works at `age`. */
wp_rul *wp_rul_from_weibull(wp_weibull life, double age);

/* It fails within hours[i] with probabilities[i]. Those rise from 0 to 1, and the hours never fall.
 * The ends need not be given. `count` is from 1 to WP_RUL_MAX_QUANTILES. */
wp_rul *wp_rul_from_quantiles(const double *probabilities, const double *hours, size_t count);

/* At each probability, the sooner of the two. */
wp_rul *wp_rul_no_later_than(const wp_rul *rul, const wp_rul *bound);

/* What is left if the part still works `hours` from now. */
wp_rul *wp_rul_after(const wp_rul *rul, double hours);

/* The same distribution, marked as one whose signals tell nothing past `cap` hours. */
wp_rul *wp_rul_with_cap(const wp_rul *rul, double cap);

wp_rul *wp_rul_copy(const wp_rul *rul);
void wp_rul_free(wp_rul *rul);

/* Equal distributions have equal hashes. */
uint64_t wp_rul_hash(const wp_rul *rul);

/* Chance that the part fails in less than `hours` more hours of operation; 0 for hours <= 0. */
double wp_rul_failure_probability(const wp_rul *rul, double hours);

/* The hours within which it fails with that chance; 0.5 gives the median. Always finite. */
double wp_rul_quantile(const wp_rul *rul, double probability);
double wp_rul_mean(const wp_rul *rul);

/* The life thrown away by a renewal after `hours`: the mean of max(RUL - hours, 0). */
double wp_rul_unused_life(const wp_rul *rul, double hours);

/* Whether the median lies past the cap, so that the signals only say "at least the cap". The
 * distribution does not pile up there: it goes on by the part's age, and can be planned on as is.
 */
bool wp_rul_is_lower_bound(const wp_rul *rul);

#endif
