/* The (part, slot) pairs that are still in the running, by slot. */
#ifndef WEARPLAN_PLAN_PAIRS_H
#define WEARPLAN_PLAN_PAIRS_H

#include "plan/model.h"

typedef struct {
    int part;
    double cost;
} wp_pair;

/* Slot t has items[first[t]] to items[first[t + 1] - 1]. */
typedef struct {
    wp_pair *items;
    int *first;
    int count;
} wp_pairs;

/* Every pair that is not barred. */
wp_pairs wp_pairs_all(const wp_model *model);

/* Fewer, among which an optimum still lies. Only for a model without a crew limit. */
wp_pairs wp_pairs_undominated(const wp_model *model);

/* These pairs and those of a schedule. */
wp_pairs wp_pairs_with(const wp_pairs *pairs, const wp_model *model, const int *slots);

void wp_pairs_free(wp_pairs *pairs);

#endif
