/* Whether prediction pays: the long-run cost of three ways to maintain one part, after Florian,
 * Sgarbossa and Zennaro. Rates are costs per unit of the life's time. */
#ifndef WEARPLAN_PAYBACK_H
#define WEARPLAN_PAYBACK_H

#include <stddef.h>

#include "wearplan/weibull.h"

typedef struct {
    wp_weibull life;
    double preventive_cost;  /* a planned renewal */
    double failure_cost;     /* a breakdown, its renewal included */
    double hit_rate;         /* share of failures warned of in time */
    double false_alarm_rate; /* share of a sound part's scorings that raise an alarm */
    double window;           /* the time that the next three refer to; above 0 */
    double scorings;
    double investment;      /* in prediction */
    double management_cost; /* of keeping a fixed-age plan */
} wp_payback_case;

typedef struct {
    double run_to_failure;
    double preventive; /* at the best age */
    double predictive;
    double best_age;              /* infinite where renewing early never pays */
    double saving;                /* the cheaper of the first two rates, less `predictive` */
    double saving_share;          /* of that cheaper rate */
    double break_even_investment; /* per window; below 0 if even free prediction loses */
    double needed_hit_rate;       /* to break even: at least 0, and above 1 if none is enough */
} wp_payback;

/* Fails on a value out of range. */
bool wp_payback_compute(const wp_payback_case *input, wp_payback *payback, wp_error *error);

/* The renewal age with the least cost rate; infinite for "never". */
double wp_payback_best_age(wp_weibull life, double preventive_cost, double failure_cost);

/* One past scoring. The higher the score, the more the predictor suspected a failure. */
typedef struct {
    double score;
    bool failed; /* a failure did follow */
} wp_scoring;

typedef struct {
    double threshold; /* alarm at this score or above; infinite where no alarm pays */
    double hit_rate;
    double false_alarm_rate;
} wp_alarm_threshold;

/* The threshold with the least predictive cost rate on this history, which must hold both
 * outcomes. The two rates in `input` are not used. */
bool wp_payback_best_threshold(const wp_payback_case *input, const wp_scoring *history,
                               size_t count, wp_alarm_threshold *best, wp_error *error);

#endif
