/* A schedule under construction, which knows at once what adding or taking a task costs. */
#ifndef WEARPLAN_PLAN_DRAFT_H
#define WEARPLAN_PLAN_DRAFT_H

#include "plan/model.h"

#define WP_DRAFT_NONE (-1)

typedef struct {
    const wp_model *model;
    int *slots;   /* one a part, or WP_DRAFT_NONE */
    int *users;   /* [slot x groups + group]: tasks that use the set-up */
    double *load; /* hours of work in each slot */
    double value;

    /* Each slot's parts, as a linked list that ends in WP_DRAFT_NONE. */
    int *head;
    int *next;
    int *previous;
} wp_draft;

/* With no part placed. */
wp_draft wp_draft_new(const wp_model *model);
void wp_draft_free(wp_draft *draft);

void wp_draft_place(wp_draft *draft, int part, int slot);
void wp_draft_lift(wp_draft *draft, int part);
void wp_draft_clear(wp_draft *draft);
void wp_draft_load(wp_draft *draft, const int *slots);

static inline int *wp_draft_users(const wp_draft *draft, int slot)
{
    return draft->users + (size_t)slot * (size_t)draft->model->groups;
}

static inline bool wp_draft_fits(const wp_draft *draft, double work, int slot)
{
    const wp_model *model = draft->model;
    return !model->room || slot == model->periods ||
           draft->load[slot] + work <= model->room[slot] + WP_MODEL_WORK_SLACK;
}

/* The slot with room in which a lifted part adds least; WP_DRAFT_NONE if there is none. */
int wp_draft_cheapest(const wp_draft *draft, int part);

/* Moves single tasks to their cheapest slots until none gains. */
void wp_draft_settle(wp_draft *draft);

/* Takes the draft as the solution if it is better. */
bool wp_draft_offer(const wp_draft *draft, wp_solution *solution);

#endif
