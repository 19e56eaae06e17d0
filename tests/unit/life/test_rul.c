#include "testing.h"

#include "life/quantiles.h"

static wp_rul *uniform(double from, double to)
{
    return wp_rul_from_quantiles((double[]){0, 1}, (double[]){from, to}, 2);
}

static void a_uniform_matches_closed_forms(void **state)
{
    (void)state;
    wp_rul *rul = uniform(100, 300), *later = wp_rul_after(rul, 200);
    assert_near(wp_rul_failure_probability(rul, -5), 0, 0);
    assert_near(wp_rul_failure_probability(rul, 150), 0.25, 1e-12);
    assert_near(wp_rul_failure_probability(rul, 301), 1, 0);
    assert_near(wp_rul_quantile(rul, 0.75), 250, 1e-9);
    assert_near(wp_rul_mean(rul), 200, 1e-9);
    assert_near(wp_rul_unused_life(rul, 50), 150, 1e-9);
    assert_near(wp_rul_unused_life(rul, 200), 25, 1e-9);
    assert_near(wp_rul_unused_life(rul, 400), 0, 0);
    assert_near(wp_rul_quantile(later, 0.2), 20, 1e-6);
    wp_rul_free(later);
    wp_rul_free(rul);
}

static void a_weibull_is_conditioned_on_age(void **state)
{
    (void)state;
    wp_rul *rul = wp_rul_from_weibull((wp_weibull){1000, 3}, 800);
    for (int hours = 20; hours < 1000; hours += 60)
        assert_near(wp_rul_failure_probability(rul, hours),
                    1 - exp(pow(0.8, 3) - pow(0.8 + hours / 1000.0, 3)), 0.005);
    wp_rul_free(rul);
}

static void a_point_fails_just_after_its_hours(void **state)
{
    (void)state;
    wp_rul *point = wp_rul_from_point(150), *wide = uniform(100, 300);
    wp_rul *sooner = wp_rul_no_later_than(wide, point), *copy = wp_rul_copy(point);
    assert_near(wp_rul_failure_probability(point, 150), 0, 0);
    assert_near(wp_rul_failure_probability(point, 150.001), 1, 0);
    assert_near(wp_rul_quantile(sooner, 0.1), 120, 1e-6);
    assert_near(wp_rul_quantile(sooner, 0.9), 150, 1e-6);
    assert_true(wp_rul_hash(copy) == wp_rul_hash(point) && wp_rul_hash(wide) != wp_rul_hash(point));
    wp_rul_free(copy);
    wp_rul_free(sooner);
    wp_rul_free(wide);
    wp_rul_free(point);
}

/* A likelihood in proportion to the hours turns a uniform into F = (t / T)^2. */
static void evidence_follows_bayes_rule(void **state)
{
    (void)state;
    wp_quantiles before;
    for (size_t i = 0; i < WP_QUANTILES; i++)
        before.hours[i] = 100 * wp_quantile_probabilities[i];
    wp_quantiles after = wp_quantiles_given(&before, before.hours);
    for (size_t i = 0; i < WP_QUANTILES; i++)
        assert_near(after.hours[i], 100 * sqrt(wp_quantile_probabilities[i]), 0.3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_uniform_matches_closed_forms),
        cmocka_unit_test(a_weibull_is_conditioned_on_age),
        cmocka_unit_test(a_point_fails_just_after_its_hours),
        cmocka_unit_test(evidence_follows_bayes_rule),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
