/* The relaxation yields both schedules and a bound. The closer they come, the more pairs can be
 * ruled out, often all of them. GLPK settles what is left. */
#include "plan/block.h"

#include <math.h>

#include "plan/anneal.h"
#include "plan/milp.h"
#include "plan/relax.h"

#define LEAST_ROUNDS 15
#define STEPS_A_ROUND 15

/* With more pairs a part than this left, the schedule is probably not the best yet. */
#define MANY_PAIRS_A_PART 3

static void start_greedily(wp_draft *draft, wp_solution *solution)
{
    for (int i = 0; i < draft->model->parts; i++)
        wp_draft_place(draft, i, wp_draft_cheapest(draft, i));
    wp_draft_settle(draft);
    wp_draft_offer(draft, solution);
}

static void narrow(wp_draft *draft, wp_pairs *pairs, const wp_budget *budget, wp_solution *solution)
{
    wp_relaxation *relaxation = wp_relaxation_new(draft->model, pairs, solution->slots);
    int round = 0;
    do {
        int steps = wp_budget_spent(budget) ? 0 : STEPS_A_ROUND;
        solution->bound =
            fmax(solution->bound, wp_relaxation_climb(relaxation, solution->value, steps));
        wp_relaxation_round(relaxation, draft);
        wp_draft_offer(draft, solution);
        solution->proven = wp_relaxation_prune(relaxation, solution->value);
    } while (!solution->proven && ++round < LEAST_ROUNDS + draft->model->parts / 4 &&
             !wp_relaxation_stalled(relaxation) && !wp_budget_spent(budget));
    wp_relaxation_free(relaxation);
}

/* Longer and longer, for as long as that gains. */
static void search_harder(wp_draft *draft, wp_pairs *pairs, const wp_budget *budget,
                          wp_solution *solution)
{
    const wp_model *model = draft->model;
    wp_anneal_run run = {.moves = 100L * model->parts, .heat = 0.1};
    for (double before = INFINITY; solution->value < before; run.moves *= 4) {
        if (solution->proven || pairs->count <= MANY_PAIRS_A_PART * model->parts ||
            wp_budget_spent(budget))
            return;
        before = solution->value;
        run.seed++;
        wp_anneal(model, run, budget, solution);
        narrow(draft, pairs, budget, solution);
    }
}

void wp_block_solve(const wp_model *model, const wp_budget *budget, wp_solution *solution)
{
    *solution = (wp_solution){.slots = solution->slots, .value = INFINITY, .bound = -INFINITY};
    wp_draft draft = wp_draft_new(model);
    wp_pairs pairs = wp_pairs_undominated(model);
    start_greedily(&draft, solution);
    narrow(&draft, &pairs, budget, solution);
    search_harder(&draft, &pairs, budget, solution);
    if (!solution->proven)
        wp_milp_solve(model, &pairs, budget, 0, solution);
    solution->bound = solution->proven ? solution->value : fmin(solution->bound, solution->value);
    wp_pairs_free(&pairs);
    wp_draft_free(&draft);
}
