/* The root search that fits and cost optima share. */
#ifndef WEARPLAN_LIFE_WEIBULL_ROOT_H
#define WEARPLAN_LIFE_WEIBULL_ROOT_H

#include <gsl/gsl_math.h>

/* Where a finite function falls through zero, to about 1e-11, searched outward from `start`.
 * Returns `low` or `high` itself if the function does not cross before that end. */
double wp_root_of_falling(gsl_function function, double start, double low, double high);

#endif
