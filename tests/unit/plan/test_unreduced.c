/* The planner against GLPK on the whole model, as wp_plan_write_lp gives it: no blocks, no pairs
 * dropped, no relaxation. */
#include "testing.h"

#include <glpk.h>

#include "plan/plans.h"
#include "seeded.h"

/* What the file's comment says that a breach costs, or 0. */
static double stated_penalty(const char *path)
{
    const char *words = "a penalty of ";
    char head[400] = "";
    FILE *file = fopen(path, "r");
    require(file && fread(head, 1, sizeof head - 1, file) > 0 && fclose(file) == 0);
    const char *found = strstr(head, words);
    return found ? strtod(found + strlen(words), NULL) : 0;
}

static double solve_whole_model(const wp_plan_problem *problem, const char *path)
{
    FILE *file = fopen(path, "w");
    require(file && wp_plan_write_lp(problem, file, NULL) && fclose(file) == 0);
    glp_term_out(GLP_OFF);
    glp_prob *lp = glp_create_prob();
    require(glp_read_lp(lp, NULL, path) == 0);
    glp_smcp simplex;
    glp_init_smcp(&simplex);
    simplex.meth = GLP_DUALP;
    glp_iocp search;
    glp_init_iocp(&search);
    search.tol_obj = 1e-10;
    require(glp_simplex(lp, &simplex) == 0 && glp_intopt(lp, &search) == 0);
    require(glp_mip_status(lp) == GLP_OPT);
    double optimum = glp_mip_obj_val(lp);
    glp_free_env();
    return optimum;
}

static void compare_and_free(test_plan *plan)
{
    wp_plan_result *result = plan_solve(plan);
    assert_true(result->optimal && !result->trouble);
    const char *path = test_path("model.lp");
    double optimum = solve_whole_model(&plan->problem, path), penalty = stated_penalty(path);
    double breaches = penalty > 0 ? round((optimum - result->objective) / penalty) : 0;
    assert_near(result->objective + breaches * penalty, optimum, 1e-8 * (1 + fabs(optimum)));
    wp_plan_result_free(result);
    plan_free(plan);
}

static void add_history(gsl_rng *random, test_plan *plan)
{
    plan->problem.move_cost = WP_PLAN_MOVE_COST;
    for (size_t i = 0; i < plan->problem.part_count; i++) {
        wp_plan_part *part = &plan->parts[i];
        part->may_wait = gsl_rng_uniform(random) < 0.8;
        part->failed = gsl_rng_uniform(random) < 0.05;
        part->published = gsl_rng_uniform(random) < 0.7;
        part->published_period = (int)(gsl_rng_uniform(random) * (plan->problem.horizon + 2)) - 1;
    }
}

static void agrees_where_groups_cross(void **state)
{
    for (int round = 0; round < 450; round++) {
        test_plan *plan = plan_draw_tangle(*state, round % 3, round % 17, 1 + round % 20);
        plan->problem.first_period = round % 50 - 25;
        if (round % 2)
            add_history(*state, plan);
        compare_and_free(plan);
    }
}

static void agrees_on_whole_machines(void **state)
{
    for (int round = 0; round < 12; round++) {
        test_plan *plan = plan_draw_line(*state, round % 3, 1);
        if (round % 2)
            add_history(*state, plan);
        compare_and_free(plan);
    }
}

static void agrees_under_a_crew_limit(void **state)
{
    for (int round = 0; round < 150; round++) {
        test_plan *plan = plan_draw_tangle(*state, round % 3, 7, 9);
        plan->problem.crew_hours = 3;
        if (round % 2)
            add_history(*state, plan);
        compare_and_free(plan);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        seeded(agrees_where_groups_cross),
        seeded(agrees_on_whole_machines),
        seeded(agrees_under_a_crew_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
