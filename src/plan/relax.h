/* The Lagrangian relaxation. The rows "one slot a part" and the crew rows move into the objective,
 * with a reward for each part and a toll for each period's hours; the periods then fall apart
 * (pour.h). Any rewards and tolls give a bound, and the best give that of the model's LP. */
#ifndef WEARPLAN_PLAN_RELAX_H
#define WEARPLAN_PLAN_RELAX_H

#include "plan/draft.h"
#include "plan/pairs.h"

typedef struct wp_relaxation wp_relaxation;

/* Borrows the model and the pairs. `slots` is a schedule from which to guess the rewards. */
wp_relaxation *wp_relaxation_new(const wp_model *model, wp_pairs *pairs, const int *slots);
void wp_relaxation_free(wp_relaxation *relaxation);

/* Takes steps toward `target`, the value of a schedule. Returns the best bound so far, which holds
 * for schedules made of the pairs. */
double wp_relaxation_climb(wp_relaxation *relaxation, double target, int steps);

/* Whether more steps would gain next to nothing. */
bool wp_relaxation_stalled(const wp_relaxation *relaxation);

/* Drops the pairs that no schedule cheaper than `value` can use. True if that leaves a part without
 * any, so that there is no such schedule. */
bool wp_relaxation_prune(wp_relaxation *relaxation, double value);

/* Fills the draft with a schedule close to the recent steps' choices. */
void wp_relaxation_round(const wp_relaxation *relaxation, wp_draft *draft);

#endif
