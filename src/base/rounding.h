/* Whole-number arithmetic that is right for negative values too. Divisors are above 0. */
#ifndef WEARPLAN_BASE_ROUNDING_H
#define WEARPLAN_BASE_ROUNDING_H

#include <stdint.h>

static inline int64_t wp_floor_divide(int64_t value, int64_t divisor)
{
    return value / divisor - (value % divisor < 0);
}

static inline int64_t wp_round_down(int64_t value, int64_t step)
{
    return wp_floor_divide(value, step) * step;
}

static inline int64_t wp_min(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t wp_max(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static inline int64_t wp_clamp(int64_t value, int64_t low, int64_t high)
{
    return wp_max(low, wp_min(value, high));
}

#endif
