/* When a signal will reach its limit, by the course that it has taken in this life. */
#ifndef WEARPLAN_LIFE_TREND_H
#define WEARPLAN_LIFE_TREND_H

#include "life/history.h"
#include "life/quantiles.h"

/* The hours from `age` to the limit are lognormal. */
typedef struct {
    double confidence; /* that there is a trend at all, from 0 to 1; at 0 the rest is unset */
    double age;        /* of the signal's newest row */
    double hours;      /* the median */
    double spread;     /* the standard deviation of their logarithm */
} wp_trend;

/* What it means that the signals are still short of their limits. */
typedef struct {
    double way; /* the least share of the way to a limit that is left; 0: they say nothing */
    double age; /* of the oldest of their newest rows; 0 where one is missing */
} wp_clearance;

wp_clearance wp_clearance_find(const wp_history *history, const wp_life_settings *settings);

/* The RUL at `age` under `life`, given that clearance: a failure that announces itself cannot come
 * before the signal has had time to climb. `sudden` is the share of those that do not. */
wp_quantiles wp_clearance_quantiles(wp_clearance clearance, double sudden, wp_weibull life,
                                    double age);

/* Of the signals with a limit, the one whose trend is the most pressing. */
wp_trend wp_trend_find(const wp_history *history, const wp_life_settings *settings);

/* As of `age`, which is not before the trend's. */
wp_quantiles wp_trend_quantiles(const wp_trend *trend, double age);

#endif
