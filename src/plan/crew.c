#include "plan/crew.h"

#include <math.h>

#include "base/memory.h"
#include "base/rounding.h"
#include "plan/anneal.h"
#include "plan/milp.h"
#include "plan/relax.h"

/* GLPK gets a try once no more pairs than this are left. */
#define QUICK_PAIRS 120
#define QUICK_NODES 100
#define THOROUGH_PAIRS 1500

#define QUICK_MOVES 64000
#define HEAT 0.08
#define STEPS_A_ROUND 15

typedef struct {
    const wp_model *model;
    const wp_budget *budget;
    wp_solution *solution;
    const int *unlimited; /* the best schedule without a crew limit */
    wp_draft draft;
    wp_pairs pairs;
    wp_relaxation *relaxation;
    unsigned long runs;
} crew_solve;

typedef struct {
    int part;
    double urgency;
} queued_part;

static int by_urgency(const void *left, const void *right)
{
    const queued_part *a = left, *b = right;
    return a->urgency != b->urgency ? (a->urgency < b->urgency ? 1 : -1) : a->part - b->part;
}

/* What the part loses, for each hour of its work, if it must wait for its next period. */
static double urgency(const wp_model *model, int part, int slot)
{
    const double *row = wp_model_row(model, part);
    int next = slot + 1;
    while (next <= model->periods && row[next] == INFINITY)
        next++;
    if (next > model->periods || row[slot] == INFINITY)
        return 0;
    return (row[next] - row[slot]) / fmax(model->work[part], 1e-9);
}

/* Gives each part the slot that it wishes for if there is room, and else its cheapest. */
static void offer_repaired(crew_solve *self, const int *wishes)
{
    const wp_model *model = self->model;
    wp_draft *draft = &self->draft;
    queued_part *queue = WP_NEW(queued_part, (size_t)model->parts);
    for (int i = 0; i < model->parts; i++)
        queue[i] = (queued_part){i, urgency(model, i, wishes[i])};
    qsort(queue, (size_t)model->parts, sizeof *queue, by_urgency);
    wp_draft_clear(draft);
    for (int k = 0; k < model->parts; k++) {
        int part = queue[k].part, wish = wishes[part];
        if (wp_model_row(model, part)[wish] < INFINITY &&
            wp_draft_fits(draft, model->work[part], wish))
            wp_draft_place(draft, part, wish);
    }
    for (int k = 0; k < model->parts; k++)
        if (draft->slots[queue[k].part] == WP_DRAFT_NONE)
            wp_draft_place(draft, queue[k].part, wp_draft_cheapest(draft, queue[k].part));
    wp_draft_settle(draft);
    wp_draft_offer(draft, self->solution);
    free(queue);
}

/* The published schedule is tried first, so that it stays unless another is better. */
static void offer_starts(crew_solve *self, const wp_formulation *formulation)
{
    int *wishes = WP_NEW(int, (size_t)self->model->parts);
    for (int i = 0; i < self->model->parts; i++)
        wishes[i] = wp_formulation_kept_slot(formulation, i, self->unlimited[i]);
    offer_repaired(self, wishes);
    offer_repaired(self, self->unlimited);
    free(wishes);
}

static bool goes_on(const crew_solve *self)
{
    return !self->solution->proven && !wp_budget_spent(self->budget);
}

static void search(crew_solve *self, long moves_a_part)
{
    wp_anneal_run run = {moves_a_part * self->model->parts, HEAT, ++self->runs};
    if (goes_on(self))
        wp_anneal(self->model, run, self->budget, self->solution);
}

static void tighten(crew_solve *self, int rounds, double share)
{
    wp_solution *solution = self->solution;
    wp_budget budget = wp_budget_share(self->budget, share);
    while (rounds-- > 0 && !solution->proven && !wp_budget_spent(&budget)) {
        double bound = wp_relaxation_climb(self->relaxation, solution->value, STEPS_A_ROUND);
        solution->bound = fmax(solution->bound, fmin(bound, solution->value));
        solution->proven = wp_relaxation_prune(self->relaxation, solution->value) ||
                           solution->bound >= solution->value - wp_model_tolerance(solution->value);
        if (wp_relaxation_stalled(self->relaxation))
            break;
    }
}

static void prove(crew_solve *self, int most_pairs, int node_limit, double share)
{
    wp_budget budget = wp_budget_share(self->budget, share);
    if (goes_on(self) && self->pairs.count <= most_pairs && !self->solution->glpk_failed)
        wp_milp_solve(self->model, &self->pairs, &budget, node_limit, self->solution);
}

/* A fixed amount of work, so that the same problem gives the same schedule. */
static void solve_quickly(crew_solve *self)
{
    search(self, wp_clamp(QUICK_MOVES / self->model->parts, 100, 2000));
    tighten(self, 4, 1);
    prove(self, QUICK_PAIRS, QUICK_NODES, 1);
}

static void solve_thoroughly(crew_solve *self)
{
    tighten(self, 100, 0.2);
    long moves = 2000;
    for (; moves <= 8000; moves *= 4) {
        search(self, moves);
        tighten(self, 1, 1);
    }
    prove(self, THOROUGH_PAIRS, 0, 0.7);
    for (; goes_on(self); moves = moves < 1000000 ? moves * 2 : moves)
        search(self, moves);
}

static double sum_of_least_costs(const wp_model *model)
{
    double sum = 0;
    for (int i = 0; i < model->parts; i++) {
        const double *row = wp_model_row(model, i);
        double least = INFINITY;
        for (int t = 0; t <= model->periods; t++)
            least = row[t] < least ? row[t] : least;
        sum += least;
    }
    return sum;
}

/* A bound with penalties is too coarse to tell much of the rest. So also bound the model in which
 * breaches are free, which holds for every schedule. */
static double bound_without_penalties(wp_formulation *formulation, const wp_budget *budget,
                                      const wp_solution *solution)
{
    const wp_model *model = &formulation->model;
    wp_formulation_set_penalty(formulation, 0);
    double bound = sum_of_least_costs(model);
    wp_pairs pairs = wp_pairs_all(model);
    wp_relaxation *relaxation = wp_relaxation_new(model, &pairs, solution->slots);
    for (int round = 0; round < (budget->quick ? 12 : 100) && !wp_budget_spent(budget); round++)
        bound = fmax(bound, wp_relaxation_climb(relaxation, solution->value, 5));
    wp_relaxation_free(relaxation);
    wp_pairs_free(&pairs);
    return bound;
}

static void remove_penalties(wp_formulation *formulation, const wp_budget *budget,
                             wp_solution *solution)
{
    double penalties = 0;
    for (int i = 0; i < formulation->model.parts; i++)
        penalties +=
            formulation->penalty * wp_formulation_breaches(formulation, i, solution->slots[i]);
    solution->value -= penalties;
    solution->bound -= penalties;
    if (penalties > 0 && !solution->proven)
        solution->bound =
            fmax(solution->bound, bound_without_penalties(formulation, budget, solution));
}

void wp_crew_solve(wp_formulation *formulation, const wp_budget *budget, wp_solution *solution)
{
    const wp_model *model = &formulation->model;
    wp_formulation_add_crew(formulation);
    int *unlimited = wp_copy(solution->slots, (size_t)model->parts, sizeof(int));
    wp_budget search_budget = wp_budget_share(budget, 0.95);
    crew_solve self = {.model = model,
                       .budget = &search_budget,
                       .solution = solution,
                       .unlimited = unlimited,
                       .draft = wp_draft_new(model),
                       .pairs = wp_pairs_all(model)};
    solution->value = INFINITY;
    solution->proven = false;
    offer_starts(&self, formulation);
    self.relaxation = wp_relaxation_new(model, &self.pairs, unlimited);
    solve_quickly(&self);
    if (!budget->quick)
        solve_thoroughly(&self);
    solution->timed_out = !solution->proven && wp_budget_spent(&search_budget);
    remove_penalties(formulation, budget, solution);
    wp_relaxation_free(self.relaxation);
    wp_pairs_free(&self.pairs);
    wp_draft_free(&self.draft);
    free(unlimited);
}
