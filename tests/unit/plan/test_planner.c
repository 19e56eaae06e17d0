/* What holds for every solve: a schedule, an honest bound, the memory of blocks, and recovery. */
#include "testing.h"

#include <glpk.h>

#include "plan/plans.h"
#include "seeded.h"

static wp_plan_result *solve_with(wp_planner *planner, const test_plan *plan, wp_plan_limits limits)
{
    wp_error error;
    limits.time_limit = limits.time_limit > 0 ? limits.time_limit : 600;
    wp_plan_result *result = wp_planner_solve(planner, &plan->problem, &limits, &error);
    require_ok(result, error);
    return result;
}

static bool is_warned(const wp_plan_result *result, size_t part)
{
    for (size_t k = 0; k < result->warning_count; k++)
        if (result->warnings[k].part == part)
            return true;
    return false;
}

static void no_part_is_dropped_silently(void **state)
{
    wp_planner *planner = wp_planner_new();
    for (int round = 0; round < 3000; round++) {
        test_plan *plan = plan_draw_tangle(*state, round % 3, 1 + round % 11, 1 + round % 13);
        plan->problem.crew_hours = round % 5 ? 0 : 0.7 * (1 + round % 7);
        plan->problem.move_cost = round % 4;
        for (size_t i = 0; i < plan->problem.part_count; i++) {
            plan->parts[i].may_wait = gsl_rng_uniform(*state) < 0.7;
            plan->parts[i].failed = gsl_rng_uniform(*state) < 0.1;
            plan->parts[i].published = gsl_rng_uniform(*state) < 0.5;
            plan->parts[i].published_period = (int)gsl_rng_uniform_int(*state, 16) - 1;
        }
        wp_plan_result *result = solve_with(planner, plan, (wp_plan_limits){.quick = true});
        assert_false(result->trouble);
        for (size_t i = 0; i < plan->problem.part_count; i++) {
            const wp_plan_part *part = &plan->parts[i];
            bool dropped = result->tasks[i].period == WP_PLAN_LATER && !part->may_wait;
            if (dropped || part->failed || part->rul < 0)
                assert_true(is_warned(result, i));
        }
        wp_plan_result_free(result);
        plan_free(plan);
    }
    wp_planner_free(planner);
}

static void only_a_changed_block_is_solved_again(void **state)
{
    test_plan *plan = plan_draw_line(*state, WP_PLAN_RISK, 3);
    wp_planner *planner = wp_planner_new();
    for (int round = 0; round < 60; round++) {
        wp_plan_result *result = solve_with(planner, plan, (wp_plan_limits){0});
        wp_plan_result *fresh = plan_solve(plan);
        assert_int_equal(result->blocks, 3);
        assert_in_range(result->blocks_solved, round ? 0 : 3, round ? 1 : 3);
        assert_true(result->optimal);
        assert_near(result->objective, fresh->objective, 1e-5);
        plan_publish(plan, result);
        wp_weibull life = {200 + 3000 * gsl_rng_uniform(*state), 4};
        plan_set_rul(&plan->parts[gsl_rng_uniform_int(*state, 72)], wp_rul_from_weibull(life, 0));
        wp_plan_result_free(result);
        wp_plan_result_free(fresh);
    }
    wp_planner_free(planner);
    plan_free(plan);
}

static void the_memory_of_blocks_sees_every_change(void **state)
{
    test_plan *plan = plan_draw_line(*state, WP_PLAN_CASH, 1);
    wp_planner *planner = wp_planner_new();
    for (int round = 0; round < 100; round++) {
        wp_plan_result *result = solve_with(planner, plan, (wp_plan_limits){0});
        wp_plan_result *fresh = plan_solve(plan);
        assert_near(result->objective, fresh->objective, 1e-5);
        size_t part = gsl_rng_uniform_int(*state, 24);
        if (round % 4 == 0)
            plan->groups[part % 6].setup_cost = 3000 * gsl_rng_uniform(*state);
        else if (round % 4 == 1)
            plan->closed[result->tasks[part].period] ^= true;
        else if (round % 4 == 2)
            plan->memberships[part][1] = 1 + gsl_rng_uniform_int(*state, 5);
        else
            plan->parts[part].earliest = (int)gsl_rng_uniform_int(*state, 30);
        wp_plan_result_free(result);
        wp_plan_result_free(fresh);
    }
    wp_planner_free(planner);
    plan_free(plan);
}

static void a_cancelled_solve_is_valid_and_not_remembered(void **state)
{
    test_plan *plan = plan_draw_line(*state, WP_PLAN_CASH, 3);
    wp_planner *planner = wp_planner_new();
    atomic_bool cancel = true;
    wp_plan_result *early = solve_with(planner, plan, (wp_plan_limits){.cancel = &cancel});
    wp_plan_result *full = solve_with(planner, plan, (wp_plan_limits){0});
    assert_true(!early->optimal && full->optimal && full->blocks_solved > 0);
    assert_true(early->bound <= full->objective && full->objective <= early->objective);
    assert_near(early->gap, 1 - early->bound / early->objective, 1e-12);
    wp_plan_result_free(early);
    wp_plan_result_free(full);
    wp_planner_free(planner);
    plan_free(plan);
}

static void a_time_out_far_from_a_proof_is_trouble(void **state)
{
    test_plan *plan = plan_draw_line(*state, WP_PLAN_CASH, 3);
    plan->problem.crew_hours = 4;
    wp_planner *planner = wp_planner_new();
    wp_plan_result *result = solve_with(planner, plan, (wp_plan_limits){.time_limit = 1e-12});
    assert_true(!result->optimal && result->trouble);
    assert_contains(result->trouble_text, "ran out of time");
    wp_plan_result_free(result);
    wp_planner_free(planner);
    plan_free(plan);
}

static void a_quick_solve_repeats_and_its_bound_holds(void **state)
{
    wp_planner *planner = wp_planner_new();
    int unproven = 0;
    for (int round = 0; round < 40; round++) {
        test_plan *plan = plan_draw_tangle(*state, round % 3, 9, 14);
        plan->problem.crew_hours = 3;
        wp_plan_result *quick = solve_with(planner, plan, (wp_plan_limits){.quick = true});
        wp_plan_result *again = solve_with(planner, plan, (wp_plan_limits){.quick = true});
        atomic_bool cancel = true;
        wp_plan_result *rough = solve_with(planner, plan, (wp_plan_limits){.cancel = &cancel});
        wp_plan_result *best = plan_solve(plan);
        for (size_t i = 0; i < quick->task_count; i++)
            assert_int_equal(quick->tasks[i].period, again->tasks[i].period);
        assert_true(best->optimal);
        assert_true(fmax(quick->bound, rough->bound) <= best->objective + 1e-4);
        unproven += !rough->optimal;
        wp_plan_result *results[] = {quick, again, rough, best};
        for (size_t k = 0; k < 4; k++)
            wp_plan_result_free(results[k]);
        plan_free(plan);
    }
    assert_true(unproven > 10);
    wp_planner_free(planner);
}

/* Three parts in one group, each dear in another of three periods: the LP splits every part in
 * halves, so that only GLPK's search can give the proof. */
static test_plan *ring(void)
{
    test_plan *plan = plan_new(WP_PLAN_CASH, 3);
    size_t group = plan_add_group(plan, 1000);
    for (size_t i = 0; i < 3; i++) {
        wp_plan_part *part = plan_add_part(plan, 2);
        part->price = 0;
        part->change_cost = 5000;
        part->repair_cost_count = 3;
        plan->repair_costs[i][i] = 5000;
        plan_join(plan, part, group);
    }
    return plan;
}

static void an_error_in_glpk_keeps_the_best_schedule(void **state)
{
    (void)state;
    test_plan *plan = ring();
    wp_planner *planner = wp_planner_new();
    glp_mem_limit(1);
    glp_alloc(1, (1 << 20) - 1000);
    wp_plan_result *result = solve_with(planner, plan, (wp_plan_limits){0});
    assert_true(result->trouble && !result->optimal);
    assert_contains(result->trouble_text, "GLPK failed");
    assert_near(result->objective, 2000, 1e-6);
    assert_near(result->bound, 1500, 10);
    wp_plan_result_free(result);

    result = solve_with(planner, plan, (wp_plan_limits){0});
    assert_true(!result->trouble && result->optimal);
    assert_near(result->bound, 2000, 1e-6);
    wp_plan_result_free(result);
    wp_planner_free(planner);
    plan_free(plan);
}

static void a_copy_stands_alone(void **state)
{
    test_plan *plan = plan_draw_line(*state, WP_PLAN_RISK, 1);
    wp_plan_result *before = plan_solve(plan);
    wp_plan_problem *copy = wp_plan_problem_copy(&plan->problem);
    plan_free(plan);
    wp_planner *planner = wp_planner_new();
    wp_plan_result *after = wp_planner_solve(planner, copy, NULL, NULL);
    require(after);
    assert_near(after->objective, before->objective, 0);
    assert_string_equal(copy->parts[23].name, "p23");
    wp_plan_result_free(before);
    wp_plan_result_free(after);
    wp_planner_free(planner);
    wp_plan_problem_free(copy);
}

static void assert_refused(const test_plan *plan, const char *message)
{
    wp_error error;
    wp_planner *planner = wp_planner_new();
    assert_null(wp_planner_solve(planner, &plan->problem, NULL, &error));
    assert_int_equal(error.code, WP_BAD_INPUT);
    assert_contains(error.message, message);
    wp_planner_free(planner);
}

static void what_is_no_problem_is_refused(void **state)
{
    (void)state;
    test_plan *plan = plan_new(WP_PLAN_CASH, 10);
    wp_plan_part *part = plan_add_part(plan, NAN);
    assert_refused(plan, "part \"p0\": rul is nan");
    part->price = -1;
    assert_refused(plan, "price is -1; give 0 or more");
    part->price = 1;
    plan->problem.objective = WP_PLAN_RISK;
    plan->hours[4] = 0;
    assert_refused(plan, "hours[4] is 0");
    plan_join(plan, part, 0);
    assert_refused(plan, "a group that the problem does not have");
    plan_add_group(plan, INFINITY);
    assert_refused(plan, "setup_cost is inf");
    plan->problem.horizon = 0;
    assert_refused(plan, "horizon is 0");
    plan_free(plan);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        seeded(no_part_is_dropped_silently),
        seeded(only_a_changed_block_is_solved_again),
        seeded(the_memory_of_blocks_sees_every_change),
        seeded(a_cancelled_solve_is_valid_and_not_remembered),
        seeded(a_time_out_far_from_a_proof_is_trouble),
        seeded(a_quick_solve_repeats_and_its_bound_holds),
        seeded(an_error_in_glpk_keeps_the_best_schedule),
        seeded(a_copy_stands_alone),
        seeded(what_is_no_problem_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
