/* From a problem to a model: prices, the shop's rules, and the costs that only steer. The model's
 * periods are the horizon's, and then any tail (outlook.h). A part in the tail is left for later.
 */
#ifndef WEARPLAN_PLAN_FORMULATE_H
#define WEARPLAN_PLAN_FORMULATE_H

#include "plan/model.h"
#include "plan/options.h"

typedef struct {
    const wp_plan_problem *problem;
    wp_model model;
    double *prices; /* a row of `horizon` for each part: the real costs, without set-ups */
    wp_options *options;
    double penalty; /* what a breach costs, once relaxed */
} wp_formulation;

/* A model that keeps every rule but the crew's: it has no `room`. The problem must be checked. */
wp_formulation wp_formulate(const wp_plan_problem *problem);
void wp_formulation_free(wp_formulation *formulation);

/* Gives the model its `room`. Since the crew may not manage all, it also opens the slots that break
 * a part's window or leave it over, at a penalty above anything that a schedule can gain. */
void wp_formulation_add_crew(wp_formulation *formulation);

/* Prices the breaches anew. INFINITY bars them. */
void wp_formulation_set_penalty(wp_formulation *formulation, double penalty);

/* How many penalties the slot costs. */
int wp_formulation_breaches(const wp_formulation *formulation, int part, int slot);

/* Whether the crew can do this schedule. */
bool wp_formulation_fits_crew(const wp_formulation *formulation, const int *slots);

/* What the schedule costs only in order to steer, without any penalty. */
double wp_formulation_steering(const wp_formulation *formulation, const int *slots);

/* What keeps a young part out of a stop in that period of the horizon. */
double wp_formulation_youth_cost(const wp_formulation *formulation, int part, int period);

/* What leaving the part for later is taken to cost, set-ups included. */
double wp_formulation_later_cost(const wp_formulation *formulation, int part);

/* `slot` if that moves no published task of the part, and else one that does not. */
int wp_formulation_kept_slot(const wp_formulation *formulation, int part, int slot);

static inline double *wp_formulation_prices(const wp_formulation *formulation, int part)
{
    return formulation->prices + (size_t)part * (size_t)formulation->problem->horizon;
}

#endif
