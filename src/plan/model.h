/* The problem as the solvers see it: numbers only. Each part i takes one slot t.
 *
 *     minimise  sum cost[i,t] x[i,t] + sum setup[g] y[g,t]
 *     so that   sum over t of x[i,t] = 1
 *               x[i,t] <= y[g,t]                        for each group g of i
 *               sum over i of work[i] x[i,t] <= room[t]
 *
 * Slots 0 to periods - 1 are the periods. Slot `periods` is "later": it needs no set-up or crew. */
#ifndef WEARPLAN_PLAN_MODEL_H
#define WEARPLAN_PLAN_MODEL_H

#include <stdbool.h>
#include <stddef.h>

/* Hours by which sums of work may pass the room, for rounding. */
#define WP_MODEL_WORK_SLACK 1e-7

typedef struct {
    int parts;
    int groups;
    int periods;
    double *cost;  /* a row of periods + 1 for each part; INFINITY where the slot is barred */
    double *setup; /* one a group */

    /* Part i has the links first_link[i] to first_link[i + 1] - 1, one for each of its groups that
     * costs something, the smallest group first. */
    int *first_link;
    int *link_group;

    double *work; /* one a part */
    double *room; /* one a period; NULL without a crew limit */
} wp_model;

/* A schedule for a model, and what is known of it. */
typedef struct {
    int *slots; /* one a part; borrowed */
    double value;
    double bound;
    bool proven;
    bool timed_out;
    bool glpk_failed;
} wp_solution;

/* Zeroed, and without a crew limit. */
wp_model wp_model_new(int parts, int groups, int periods, int links);
void wp_model_free(wp_model *model);

static inline double *wp_model_row(const wp_model *model, int part)
{
    return model->cost + (size_t)part * (size_t)(model->periods + 1);
}

static inline bool wp_model_in_group(const wp_model *model, int part, int group)
{
    for (int link = model->first_link[part]; link < model->first_link[part + 1]; link++)
        if (model->link_group[link] == group)
            return true;
    return false;
}

/* What the part's set-ups cost if it shares none. */
double wp_model_own_setups(const wp_model *model, int part);

/* The slot that is cheapest for the part on its own, the earliest among equals. */
int wp_model_best_alone(const wp_model *model, int part);

/* INFINITY if a slot is barred or the crew has no room. */
double wp_model_value(const wp_model *model, const int *slots);

/* The difference below which two values of about this size count as equal. */
double wp_model_tolerance(double value);

/* The sets of parts that share no set-up with the others. Block b holds parts[first[b]] to
 * parts[first[b + 1] - 1], in rising order. */
typedef struct {
    int count;
    int *first;
    int *parts;
} wp_blocks;

wp_blocks wp_model_blocks(const wp_model *model);
void wp_blocks_free(wp_blocks *blocks);

/* A model of these parts and their groups only, without a crew limit. */
wp_model wp_model_extract(const wp_model *model, const int *parts, int count);

#endif
