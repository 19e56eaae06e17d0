/* The shop's rules, one small plan each, and the checker that holds schedules to them. */
#include "testing.h"

#include "plan/check.h"
#include "plan/plans.h"

static int start(void **state)
{
    *state = plan_new(WP_PLAN_CASH, 20);
    return 0;
}

static int end(void **state)
{
    plan_free(*state);
    return 0;
}

static void expect(const test_plan *plan, size_t part, int period, wp_plan_rule rule,
                   const char *words)
{
    wp_plan_result *result = plan_solve(plan);
    assert_int_equal(result->tasks[part].period, period);
    const char *text = plan_warning(result, part, rule);
    require(text);
    assert_contains(text, plan->parts[part].name);
    assert_contains(text, words);
    wp_plan_result_free(result);
}

static void a_shared_setup_is_paid_once(void **state)
{
    test_plan *plan = *state;
    size_t group = plan_add_group(plan, 700);
    plan_join(plan, plan_add_part(plan, 5.5), group);
    wp_plan_part *repairable = plan_add_part(plan, 12);
    plan_join(plan, repairable, group);
    repairable->repair_cost_count = 1;
    plan->repair_costs[1][0] = 400;
    wp_plan_result *result = plan_solve(plan);
    assert_true(result->tasks[0].period == 5 && result->tasks[1].period == 5);
    assert_int_equal(result->tasks[1].action, WP_PLAN_REPAIR);
    assert_near(result->tasks[1].lost_life, 70, 1e-9);
    assert_near(result->cost.setup_saving, 700, 0);
    assert_near(result->objective, 1000 + 400 + 5 + 70 + 700, 1e-9);
    assert_int_equal(result->warning_count, 0);
    wp_plan_result_free(result);

    plan->problem.objective = WP_PLAN_PAPER;
    result = plan_solve(plan);
    assert_near(result->cost.total - result->objective, 700, 1e-9);
    wp_plan_result_free(result);
}

static void an_overdue_part_gets_the_first_chance(void **state)
{
    test_plan *plan = *state;
    wp_plan_part *part = plan_add_part(plan, -3);
    plan->problem.first_period = 200;
    expect(plan, 0, 0, WP_PLAN_RULE_OVERDUE, "at once, in period 200");
    plan->closed[0] = plan->closed[1] = true;
    expect(plan, 0, 2, WP_PLAN_RULE_OVERDUE, "closed");
    part->earliest = 6;
    expect(plan, 0, 6, WP_PLAN_RULE_LEAD_TIME, "until period 206");
    part->earliest = 20;
    expect(plan, 0, WP_PLAN_LATER, WP_PLAN_RULE_LEAD_TIME, "past the horizon");
}

static void the_window_widens_just_enough(void **state)
{
    test_plan *plan = *state;
    wp_plan_part *part = plan_add_part(plan, 7.5);
    part->last_maintained = -35;
    wp_plan_part *pull = plan_add_part(plan, 2);
    size_t group = plan_add_group(plan, 900);
    plan_join(plan, part, group);
    plan_join(plan, pull, group);
    expect(plan, 0, 7, WP_PLAN_RULE_WINDOW, "before its window");
    part->last_maintained = -300;
    expect(plan, 0, 0, WP_PLAN_RULE_WINDOW, "after its window");
}

static void a_pin_beats_every_rule(void **state)
{
    test_plan *plan = *state;
    wp_plan_part *part = plan_add_part(plan, 4);
    part->pinned = plan->closed[9] = true;
    part->pinned_period = 9;
    part->earliest = 12;
    plan->problem.crew_hours = 0.5;
    expect(plan, 0, 9, WP_PLAN_RULE_CLOSED, "which is closed");
    expect(plan, 0, 9, WP_PLAN_RULE_PIN, "after its predicted failure");
    expect(plan, 0, 9, WP_PLAN_RULE_LEAD_TIME, "period 12");
    expect(plan, 0, 9, WP_PLAN_RULE_CREW, "need 1 h");
    part->pinned_period = 25;
    expect(plan, 0, WP_PLAN_LATER, WP_PLAN_RULE_PIN, "past the horizon");
    part->pinned_period = -2;
    expect(plan, 0, 0, WP_PLAN_RULE_PIN, "has passed");
}

static void a_shop_that_never_opens_still_gets_a_schedule(void **state)
{
    test_plan *plan = *state;
    plan_add_part(plan, 4);
    memset(plan->closed, true, sizeof plan->closed);
    expect(plan, 0, 4, WP_PLAN_RULE_CLOSED, "no open one");
}

static void too_little_crew_leaves_the_least_urgent_over(void **state)
{
    test_plan *plan = *state;
    plan->problem.horizon = 2;
    plan->problem.crew_hours = 1;
    plan_add_part(plan, 0.5);
    plan_add_part(plan, 30);
    plan_add_part(plan, 1.5)->work_hours = 6;
    expect(plan, 1, WP_PLAN_LATER, WP_PLAN_RULE_CREW, "left over");
    expect(plan, 2, 1, WP_PLAN_RULE_CREW, "takes 6 h");
}

static void a_published_task_moves_only_for_a_real_gain(void **state)
{
    test_plan *plan = *state;
    wp_plan_part *part = plan_add_part(plan, 10);
    wp_plan_result *result = plan_solve(plan);
    plan_publish(plan, result);
    wp_plan_result_free(result);
    part->rul = 11;
    assert_int_equal(plan_period_of(plan, 0), 10);
    part->rul = 9;
    assert_int_equal(plan_period_of(plan, 0), 9);
    part->rul = 90;
    part->may_wait = true;
    assert_int_equal(plan_period_of(plan, 0), WP_PLAN_LATER);
}

/* The least gain, in periods of life, for which a task published there moves. */
static int gain_that_moves(test_plan *plan, int published)
{
    wp_plan_part *part = &plan->parts[0];
    part->published_period = published;
    int gain = 0;
    do
        part->rul = published + ++gain;
    while (plan_period_of(plan, 0) == published);
    return gain;
}

static void a_nearer_task_is_harder_to_move(void **state)
{
    test_plan *plan = *state;
    plan->problem.horizon = 100;
    plan->problem.move_cost = 6 * WP_PLAN_MOVE_COST; /* so that it is worth several periods */
    plan_add_part(plan, 0)->published = true;
    assert_true(gain_that_moves(plan, 1) > gain_that_moves(plan, 50));
}

static void explain_prices_the_neighbouring_periods(void **state)
{
    test_plan *plan = *state;
    size_t group = plan_add_group(plan, 700);
    plan_join(plan, plan_add_part(plan, 5.5), group);
    plan_join(plan, plan_add_part(plan, 12), group);
    plan_add_part(plan, 3)->work_hours = 2;
    plan->closed[4] = true;
    plan->problem.crew_hours = 2;
    wp_plan_explanation why;
    require(wp_plan_explain(&plan->problem, (int[]){5, 5, 3}, 0, &why, NULL));
    assert_true(why.sooner.period == 3 && why.sooner.over_crew && !why.later.over_crew);
    assert_near(why.sooner.extra_cost, 700 + 20, 1e-9);
    assert_near(why.later.extra_cost, 700 + 2500 - 5, 1e-9);
    require(wp_plan_explain(&plan->problem, (int[]){0, 19, 3}, 1, &why, NULL));
    assert_true(why.sooner.exists && !why.later.exists && why.failure_probability == 1);
    assert_false(wp_plan_explain(&plan->problem, (int[]){20, 5, 3}, 0, &why, NULL));
}

static void assert_caught(const test_plan *plan, int first, int second, const char *fault)
{
    wp_error error;
    wp_plan_result *result = calloc(1, sizeof *result);
    require(result && (result->tasks = calloc(2, sizeof *result->tasks)));
    result->tasks[0].period = first;
    result->tasks[1].period = second;
    assert_false(wp_plan_check(&plan->problem, result, &error));
    assert_contains(error.message, fault);
    wp_plan_result_free(result);
}

static void the_checker_catches_each_broken_rule(void **state)
{
    test_plan *plan = *state;
    plan_add_part(plan, 10)->last_maintained = -45;
    wp_plan_part *second = plan_add_part(plan, 10);
    plan->closed[6] = true;
    second->earliest = 3;
    assert_caught(plan, 20, 8, "p0 is planned outside the horizon");
    assert_caught(plan, 6, 8, "p0 is planned in a closed period");
    assert_caught(plan, 4, 8, "p0 is planned outside its window");
    assert_caught(plan, WP_PLAN_LATER, 8, "p0 is due but has no task");
    assert_caught(plan, 8, 2, "p1 is planned before its spare");
    second->failed = true;
    assert_caught(plan, 8, 4, "p1 is put off");
    second->pinned = true;
    assert_caught(plan, 8, 4, "p1 is not where it is pinned");
    second->pinned_period = 8;
    plan->problem.crew_hours = 1.5;
    assert_caught(plan, 8, 8, "p0 is planned where the crew has no room");
}

#define with_plan(test) cmocka_unit_test_setup_teardown(test, start, end)

int main(void)
{
    const struct CMUnitTest tests[] = {
        with_plan(a_shared_setup_is_paid_once),
        with_plan(an_overdue_part_gets_the_first_chance),
        with_plan(the_window_widens_just_enough),
        with_plan(a_pin_beats_every_rule),
        with_plan(a_shop_that_never_opens_still_gets_a_schedule),
        with_plan(too_little_crew_leaves_the_least_urgent_over),
        with_plan(a_published_task_moves_only_for_a_real_gain),
        with_plan(a_nearer_task_is_harder_to_move),
        with_plan(explain_prices_the_neighbouring_periods),
        with_plan(the_checker_catches_each_broken_rule),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
