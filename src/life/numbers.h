/* Comparisons that compile to one instruction, unlike fmin and fmax. A NAN first argument loses. */
#ifndef WEARPLAN_LIFE_NUMBERS_H
#define WEARPLAN_LIFE_NUMBERS_H

#include <stddef.h>

static inline double wp_lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double wp_greater(double a, double b)
{
    return a > b ? a : b;
}

static inline double wp_within(double value, double low, double high)
{
    return wp_lesser(wp_greater(value, low), high);
}

/* From 0 at `low` smoothly to 1 at `high`. */
static inline double wp_ramp(double value, double low, double high)
{
    double share = wp_within((value - low) / (high - low), 0, 1);
    return share * share * (3 - 2 * share);
}

#endif
