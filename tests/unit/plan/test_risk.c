/* The risk objective, held to what a reliability engineer would expect of it. */
#include "testing.h"

#include "plan/plans.h"

static int start(void **state)
{
    *state = plan_new(WP_PLAN_RISK, 100);
    return 0;
}

static int end(void **state)
{
    plan_free(*state);
    return 0;
}

/* A part whose RUL is known to some ten percent. */
static wp_plan_part *add_watched(test_plan *plan, double rul)
{
    wp_plan_part *part = plan_add_part(plan, rul);
    part->may_wait = true;
    plan_set_rul(part, wp_rul_from_weibull(wp_weibull_with_mean(24 * rul, 12), 0));
    return part;
}

/* The long-run cost per hour of renewing at `age`, where a renewal costs 1. */
static double cost_rate(wp_weibull life, double failure_ratio, double age)
{
    double hours = 0, step = age / 400;
    for (int k = 0; k < 400; k++)
        hours += step * exp(-pow((k + 0.5) * step / life.scale, life.shape));
    return (failure_ratio - (failure_ratio - 1) * exp(-pow(age / life.scale, life.shape))) / hours;
}

/* Asks each period, of a part that goes on working, until the answer is "now". */
static double age_at_renewal(test_plan *plan, wp_weibull life)
{
    wp_plan_part *part = &plan->parts[0];
    part->expected_life_hours = wp_weibull_mean(life);
    for (int period = 0; period < 1000; period++) {
        part->age_hours = 24.0 * period;
        plan_set_rul(part, wp_rul_from_weibull(life, part->age_hours));
        if (plan_period_of(plan, 0) == 0)
            break;
    }
    return part->age_hours;
}

static void by_age_alone_it_comes_close_to_the_best_age(void **state)
{
    test_plan *plan = *state;
    wp_plan_part *part = add_watched(plan, 1);
    part->has_failure_cost = true;
    const double ratios[] = {2, 5, 10, 50};
    const int horizons[] = {1, 100};
    for (int k = 0; k < 24; k++) {
        wp_weibull life = {2000, 2 + k % 3};
        double ratio = ratios[k / 3 % 4], best = INFINITY;
        plan->problem.horizon = horizons[k / 12];
        part->failure_cost = (ratio - 1) * part->price;
        for (int age = 24; age < 4000; age += 24)
            best = fmin(best, cost_rate(life, ratio, age));
        assert_near(cost_rate(life, ratio, age_at_renewal(plan, life)) / best, 1, 0.07);
    }
}

static void a_dearer_failure_or_a_wider_rul_means_sooner(void **state)
{
    test_plan *plan = *state;
    wp_plan_part *part = add_watched(plan, 60);
    int usual = plan_period_of(plan, 0);
    assert_in_range(usual, 35, 55);
    plan->problem.downtime_cost = 100000;
    assert_true(plan_period_of(plan, 0) < usual);
    plan->problem.downtime_cost = 5000;
    plan_set_rul(part, wp_rul_from_weibull(wp_weibull_with_mean(24 * 60, 4), 0));
    assert_true(plan_period_of(plan, 0) < usual);
    plan_set_rul(part, wp_rul_from_point(24 * 60.5));
    assert_int_equal(plan_period_of(plan, 0), 60);
}

static void a_stop_pulls_in_what_is_near_and_leaves_what_is_far(void **state)
{
    test_plan *plan = *state;
    size_t stop = plan_add_group(plan, 600);
    plan_join(plan, add_watched(plan, 30), stop);
    plan_join(plan, add_watched(plan, 42), stop);
    plan_join(plan, add_watched(plan, 400), stop);
    wp_plan_result *result = plan_solve(plan);
    assert_int_equal(result->tasks[1].period, result->tasks[0].period);
    assert_int_equal(result->tasks[2].period, WP_PLAN_LATER);
    assert_int_equal(result->warning_count, 0);
    wp_plan_result_free(result);
    plan->groups[stop].setup_cost = 0;
    assert_true(plan_period_of(plan, 1) > plan_period_of(plan, 0) + 5);
}

static void the_end_of_the_horizon_neither_pushes_nor_pulls(void **state)
{
    test_plan *plan = *state;
    size_t stop = plan_add_group(plan, 3000);
    plan_join(plan, add_watched(plan, 60), stop);
    for (int k = 0; k < 8; k++)
        plan_join(plan, add_watched(plan, 2000), stop);
    int best = plan_period_of(plan, 0);
    for (plan->problem.horizon = 1; plan->problem.horizon < 100; plan->problem.horizon++)
        assert_int_equal(plan_period_of(plan, 0),
                         best < plan->problem.horizon ? best : WP_PLAN_LATER);
}

static void a_stop_that_is_best_past_the_horizon_is_not_pressed_into_it(void **state)
{
    test_plan *plan = *state;
    size_t stop = plan_add_group(plan, 3000);
    for (int k = 0; k < 8; k++)
        plan_join(plan, add_watched(plan, 56 + 2 * k), stop);
    int best = plan_period_of(plan, 0);
    assert_int_equal(plan_period_of(plan, 7), best);
    for (plan->problem.horizon = 20; plan->problem.horizon < 100; plan->problem.horizon++)
        for (size_t part = 0; part < 8; part += 7)
            assert_int_equal(plan_period_of(plan, part),
                             best < plan->problem.horizon ? best : WP_PLAN_LATER);
}

static void lost_life_is_priced_at_the_whole_cost_per_hour(void **state)
{
    test_plan *plan = *state;
    wp_plan_part *part = add_watched(plan, 60);
    plan_join(plan, part, plan_add_group(plan, 700));
    wp_plan_result *result = plan_solve(plan);
    double hours = part->hours[result->tasks[0].period];
    assert_near(result->cost.lost_life,
                wp_rul_unused_life(part->distribution, hours) *
                    (part->price + part->change_cost + 700) / part->expected_life_hours,
                1e-6);
    assert_near(result->cost.downtime,
                wp_rul_failure_probability(part->distribution, hours) * (5000 + 700), 1e-6);
    wp_plan_result_free(result);
}

static void a_risk_known_to_be_overstated_means_later(void **state)
{
    test_plan *plan = *state;
    wp_plan_part *part = add_watched(plan, 60);
    int usual = plan_period_of(plan, 0);
    part->overstated = 0.75;
    assert_in_range(plan_period_of(plan, 0), usual + 1, 60);
}

static void a_watched_part_is_planned_later_but_a_near_risk_counts_in_full(void **state)
{
    test_plan *plan = *state;
    wp_plan_part *part = add_watched(plan, 60);
    plan_set_rul(part, wp_rul_from_weibull(wp_weibull_with_mean(24 * 60, 4), 0));
    int unwatched = plan_period_of(plan, 0);
    part->foreseen = 0.9;
    assert_in_range(plan_period_of(plan, 0), unwatched + 7, 60);

    plan_set_rul(part, wp_rul_from_weibull(wp_weibull_with_mean(24 * WP_PLAN_NOTICE, 4), 0));
    int watched = plan_period_of(plan, 0);
    part->foreseen = 0;
    assert_int_equal(plan_period_of(plan, 0), watched);
}

static void a_new_part_is_not_renewed_to_share_a_stop(void **state)
{
    test_plan *plan = *state;
    size_t stop = plan_add_group(plan, 20000);
    plan_join(plan, add_watched(plan, 0.5), stop);
    wp_plan_part *young = add_watched(plan, 60);
    plan_join(plan, young, stop);
    young->age_hours = 0;
    young->expected_life_hours = 24 * 60;
    assert_true(plan_period_of(plan, 1) > 30);
}

static void explain_tells_a_period_that_lies_past_the_failure(void **state)
{
    test_plan *plan = *state;
    plan_set_rul(add_watched(plan, 20), wp_rul_from_point(24 * 20.5));
    wp_plan_explanation why;
    assert_true(wp_plan_explain(&plan->problem, (int[]){20}, 0, &why, NULL));
    assert_true(why.later.outside_window && !why.sooner.outside_window);
}

static void a_failed_or_spent_part_is_not_put_off_to_share(void **state)
{
    test_plan *plan = *state;
    plan->problem.downtime_cost = 0;
    size_t stop = plan_add_group(plan, 50000);
    wp_plan_part *part = add_watched(plan, 1), *pinned = add_watched(plan, 50);
    plan_join(plan, part, stop);
    plan_join(plan, pinned, stop);
    pinned->pinned = plan->closed[0] = plan->closed[1] = true;
    pinned->pinned_period = 3;
    assert_int_equal(plan_period_of(plan, 0), 2);
    memset(plan->hours, 0, sizeof plan->hours);
    part->failed = true;
    assert_int_equal(plan_period_of(plan, 0), 2);
    part->failed = false;
    plan_set_rul(part, wp_rul_from_point(0));
    assert_int_equal(plan_period_of(plan, 0), 2);
}

static void an_idle_machine_needs_no_stop(void **state)
{
    test_plan *plan = *state;
    add_watched(plan, 2);
    memset(plan->hours, 0, sizeof plan->hours);
    assert_int_equal(plan_period_of(plan, 0), WP_PLAN_LATER);
}

static void the_crew_mends_a_standing_machine_first(void **state)
{
    test_plan *plan = *state;
    plan->problem.crew_hours = 3;
    for (int k = 0; k < 3; k++)
        add_watched(plan, 0.1);
    wp_plan_part *failed = add_watched(plan, 1);
    failed->failed = true;
    failed->work_hours = 3;
    wp_plan_result *result = plan_solve(plan);
    assert_int_equal(result->tasks[3].period, 0);
    for (size_t i = 0; i < 3; i++) {
        assert_int_equal(result->tasks[i].period, 1);
        assert_non_null(plan_warning(result, i, WP_PLAN_RULE_CREW));
    }
    wp_plan_result_free(result);
}

static void without_any_costs_a_part_is_renewed_shortly_before_it_fails(void **state)
{
    test_plan *plan = *state;
    plan->problem.downtime_cost = 0;
    wp_plan_part *part = add_watched(plan, 60);
    assert_in_range(plan_period_of(plan, 0), 45, 60);
    part->has_failure_cost = true;
    assert_in_range(plan_period_of(plan, 0), 59, 61);
    part->price = 0;
    assert_in_range(plan_period_of(plan, 0), 59, 61);
}

#define with_plan(test) cmocka_unit_test_setup_teardown(test, start, end)

int main(void)
{
    const struct CMUnitTest tests[] = {
        with_plan(by_age_alone_it_comes_close_to_the_best_age),
        with_plan(a_dearer_failure_or_a_wider_rul_means_sooner),
        with_plan(a_stop_pulls_in_what_is_near_and_leaves_what_is_far),
        with_plan(the_end_of_the_horizon_neither_pushes_nor_pulls),
        with_plan(a_stop_that_is_best_past_the_horizon_is_not_pressed_into_it),
        with_plan(lost_life_is_priced_at_the_whole_cost_per_hour),
        with_plan(a_risk_known_to_be_overstated_means_later),
        with_plan(a_watched_part_is_planned_later_but_a_near_risk_counts_in_full),
        with_plan(a_new_part_is_not_renewed_to_share_a_stop),
        with_plan(explain_tells_a_period_that_lies_past_the_failure),
        with_plan(a_failed_or_spent_part_is_not_put_off_to_share),
        with_plan(an_idle_machine_needs_no_stop),
        with_plan(the_crew_mends_a_standing_machine_first),
        with_plan(without_any_costs_a_part_is_renewed_shortly_before_it_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
