/* The record of the estimates, which tells the planner how much of their risk to believe. */
#include "testing.h"

#include "engine/caution.h"

/* Days that each carry a risk of 1%, with a breakdown after every so many; 0 for none. */
static void run_days(wp_caution *caution, int days, int days_a_breakdown)
{
    wp_rul *rul = wp_rul_from_quantiles((double[]){0, 1}, (double[]){0, 2400}, 2);
    for (int day = 1; day <= days; day++) {
        wp_caution_expose(caution, rul, 24);
        if (days_a_breakdown && day % days_a_breakdown == 0)
            wp_caution_count_breakdown(caution);
    }
    wp_rul_free(rul);
}

static void it_finds_how_far_the_risk_is_overstated(void **state)
{
    (void)state;
    const double excesses[] = {[50] = 0, [100] = 0, [200] = 0.5};
    for (int days = 50; days <= 200; days *= 2) {
        wp_caution caution = {0};
        run_days(&caution, 20000, days);
        assert_near(wp_caution_excess(&caution), excesses[days], 0.04);
    }
}

static void it_needs_evidence_keeps_some_doubt_and_recovers(void **state)
{
    (void)state;
    wp_caution caution = {0};
    run_days(&caution, 10, 0);
    assert_true(wp_caution_excess(&caution) < 0.05);
    run_days(&caution, 100000, 0);
    assert_near(wp_caution_excess(&caution), 0.75, 1e-9);
    run_days(&caution, 500, 10);
    assert_near(wp_caution_excess(&caution), 0, 1e-9);
}

static void a_spent_part_that_goes_on_working_does_not_count(void **state)
{
    (void)state;
    wp_caution caution = {0};
    wp_rul *spent = wp_rul_from_point(0);
    for (int day = 0; day < 100; day++)
        wp_caution_expose(&caution, spent, 24);
    assert_near(wp_caution_excess(&caution), 0, 1e-9);
    wp_rul_free(spent);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_finds_how_far_the_risk_is_overstated),
        cmocka_unit_test(it_needs_evidence_keeps_some_doubt_and_recovers),
        cmocka_unit_test(a_spent_part_that_goes_on_working_does_not_count),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
