/* The relaxation yields both schedules and a bound. The closer they come, the more pairs can be
 * ruled out, often all of them. GLPK settles what is left. */
#include "plan/block.h"

#include <math.h>

#include "plan/milp.h"
#include "plan/relax.h"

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
        solution->bound = wp_relaxation_climb(relaxation, solution->value, 15);
        wp_relaxation_round(relaxation, draft);
        wp_draft_offer(draft, solution);
        solution->proven = wp_relaxation_prune(relaxation, solution->value);
    } while (!solution->proven && ++round < 20 && !wp_relaxation_stalled(relaxation) &&
             !wp_budget_spent(budget));
    wp_relaxation_free(relaxation);
}

void wp_block_solve(const wp_model *model, const wp_budget *budget, wp_solution *solution)
{
    *solution = (wp_solution){.slots = solution->slots, .value = INFINITY};
    wp_draft draft = wp_draft_new(model);
    wp_pairs pairs = wp_pairs_undominated(model);
    start_greedily(&draft, solution);
    narrow(&draft, &pairs, budget, solution);
    if (!solution->proven)
        wp_milp_solve(model, &pairs, budget, 0, solution);
    solution->bound = solution->proven ? solution->value : fmin(solution->bound, solution->value);
    wp_pairs_free(&pairs);
    wp_draft_free(&draft);
}
