/* One period of the relaxation. Each part offers a surplus for being done in it; which parts, less
 * their set-ups, gain most? That is a minimum cut: pour the surpluses into the set-ups of their
 * parts, each of which holds its cost. The gain is what overflows, and the parts that gain are
 * those from which no more can be made to flow. */
#ifndef WEARPLAN_PLAN_POUR_H
#define WEARPLAN_PLAN_POUR_H

#include "plan/model.h"

typedef struct {
    const wp_model *model;
    int *parts; /* those that have poured */
    int count;
    bool overflows;
    double *space; /* left in each set-up */
    double *left;  /* of each part's surplus */
    double *flow;  /* along each link */
    bool *gains;   /* for each part that has poured, once finished */

    /* The search for a way to pour more. */
    int *link_part;
    int *part_reached_by;
    int *group_reached_by;
} wp_pour;

wp_pour wp_pour_new(const wp_model *model);
void wp_pour_free(wp_pour *pour);

/* Empties the set-ups, for another period. */
void wp_pour_begin(wp_pour *pour);

static inline void wp_pour_add(wp_pour *pour, int part, double surplus)
{
    const wp_model *model = pour->model;
    for (int link = model->first_link[part]; link < model->first_link[part + 1]; link++) {
        double *space = &pour->space[model->link_group[link]];
        double poured = surplus < *space ? surplus : *space;
        pour->flow[link] = poured;
        *space -= poured;
        surplus -= poured;
    }
    pour->left[part] = surplus;
    pour->gains[part] = false;
    pour->overflows |= surplus > 0;
    pour->parts[pour->count++] = part;
}

/* Returns the gain, and sets `gains`. */
double wp_pour_finish(wp_pour *pour);

#endif
