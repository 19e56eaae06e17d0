/* Median ranks: the points of a probability plot, and the least-squares line through them. */
#ifndef WEARPLAN_LIFE_WEIBULL_RANKS_H
#define WEARPLAN_LIFE_WEIBULL_RANKS_H

#include "wearplan/weibull.h"

typedef struct {
    double time;
    double probability; /* of having failed by then; strictly between 0 and 1 */
    double count;       /* failures that the point stands for */
} wp_rank;

/* In order of time, with Johnson's adjustment for suspensions and Benard's median. Failures found
 * at one check are one point, at that check. The lives must be in range. The caller frees it. */
wp_rank *wp_ranks_of(const wp_weibull_life *lives, size_t count, size_t *rank_count);

/* Regresses ln time on ln(-ln(1 - probability)), with the shape held unless it is 0. False where
 * the points do not settle a line. */
bool wp_ranks_fit(const wp_rank *ranks, size_t count, double shape, double forgetting,
                  wp_weibull *life);

#endif
