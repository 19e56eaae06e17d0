/* Replays held-out lives through the predictor and the planner, and prices five policies. */
#ifndef WEARPLAN_STUDY_BACKTEST_H
#define WEARPLAN_STUDY_BACKTEST_H

#include "study/learning.h"

typedef enum {
    WP_POLICY_RUN_TO_FAILURE,
    WP_POLICY_AGE,
    WP_POLICY_POINT,
    WP_POLICY_RISK,
    WP_POLICY_PERFECT,
    WP_POLICY_COUNT,
} wp_backtest_policy;

typedef struct {
    double failure_ratio; /* a failure costs this many renewals */
    double period;        /* between decisions, in the file's unit of time */
    size_t folds;         /* at most */
} wp_backtest_terms;

typedef struct {
    double cost; /* in renewals */
    double time; /* in service */
    size_t failures;
} wp_backtest_tally;

typedef struct {
    size_t lives; /* replayed: those that failed. Suspended ones only train */
    size_t folds;
    wp_backtest_tally policies[WP_POLICY_COUNT];
} wp_backtest_result;

bool wp_backtest(const wp_learning *learning, wp_backtest_terms terms, wp_backtest_result *result,
                 wp_error *error);

#endif
