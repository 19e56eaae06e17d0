/* The distribution of a sum of independent demands for spares. It is exact up to a standard
 * deviation of 50 parts, and beyond that a normal one corrected for skew. */
#ifndef WEARPLAN_ECONOMICS_DEMAND_H
#define WEARPLAN_ECONOMICS_DEMAND_H

#include "wearplan/spares.h"

/* Start from {0}: no demand. */
typedef struct {
    double mean, variance, third_moment;
    double first;    /* the demand that chances[0] is the chance of */
    double *chances; /* without the negligible ones at either end */
    size_t size;
} wp_demand;

/* Adds `copies` parts, each of which needs k spares with chances[k]. */
void wp_demand_add(wp_demand *demand, const double *chances, size_t size, long copies);

/* Adds a demand that is normal, rounded to whole parts. */
void wp_demand_add_normal(wp_demand *demand, double mean, double variance);

/* Also frees the demand. A service level outside (0, 1) means 0.95. */
wp_stock wp_demand_finish(wp_demand *demand, double service_level);

#endif
