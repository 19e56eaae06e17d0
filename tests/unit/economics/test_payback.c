#include "testing.h"

#include <gsl/gsl_randist.h>

#include "base/memory.h"
#include "seeded.h"
#include "wearplan/payback.h"

static const wp_payback_case example = {.life = {2000, 2},
                                        .preventive_cost = 200,
                                        .failure_cost = 1000,
                                        .hit_rate = 0.9,
                                        .false_alarm_rate = 0.01,
                                        .window = 1760,
                                        .scorings = 20,
                                        .investment = 250};

static wp_payback payback_of(wp_payback_case input)
{
    wp_payback payback;
    wp_error error;
    require_ok(wp_payback_compute(&input, &payback, &error), error);
    return payback;
}

static void best_ages_match_the_reference_table(void **state)
{
    (void)state;
    const struct {
        double shape, ratio, age, rate;
    } table[] = {{2, 2, 2181.6, 1.09080}, {2, 5, 1021.3, 0.81705}, {2, 10, 672.9, 0.60561},
                 {3, 2, 1620.7, 0.98498}, {3, 5, 1005.2, 0.60628}, {3, 10, 764.9, 0.39494}};
    for (size_t i = 0; i < WP_COUNT(table); i++) {
        wp_payback_case input = example;
        input.life.shape = table[i].shape;
        input.preventive_cost = input.failure_cost / table[i].ratio;
        assert_near(payback_of(input).best_age, table[i].age, 0.05);
        assert_near(payback_of(input).preventive * 2000 / input.failure_cost, table[i].rate, 5e-6);
    }
}

static void rates_follow_the_formula(void **state)
{
    (void)state;
    double mean = 1000 * sqrt(M_PI);
    wp_payback payback = payback_of(example);
    assert_near(payback.run_to_failure, 1000 / mean, 1e-12);
    assert_near(payback.predictive, 40.0 / 1760 + 280 / mean + 250.0 / 1760, 1e-12);
    assert_near(payback.saving, payback.preventive - payback.predictive, 0);
    wp_payback_case managed = example;
    managed.management_cost = 1760;
    assert_near(payback_of(managed).preventive, payback.preventive + 1, 1e-12);
    assert_near(payback_of(managed).saving, payback.run_to_failure - payback.predictive, 0);
}

static void renewing_early_may_never_pay(void **state)
{
    (void)state;
    require(isinf(wp_payback_best_age((wp_weibull){2000, 1}, 1, 100)));
    require(isinf(wp_payback_best_age((wp_weibull){2000, 0.5}, 1, 100)));
    require(isinf(wp_payback_best_age((wp_weibull){2000, 1.01}, 1, 2)));
    require(isinf(wp_payback_best_age((wp_weibull){2000, 3}, 5, 5)));
    wp_payback_case input = example;
    input.life.shape = 1;
    assert_near(payback_of(input).preventive, 0.5, 1e-12);
    input.failure_cost = 100;
    require(payback_of(input).needed_hit_rate > 1);
}

static void no_age_beats_the_best_and_break_evens_break_even(void **state)
{
    for (int trial = 0; trial < 500; trial++) {
        wp_payback_case input = example;
        input.life =
            (wp_weibull){exp(gsl_ran_flat(*state, -5, 21)), exp(gsl_ran_flat(*state, -1, 4))};
        input.window = input.life.scale;
        input.failure_cost = input.preventive_cost * exp(gsl_ran_flat(*state, -1, 12));
        wp_payback best = payback_of(input);
        for (int step = -200; step < 60; step++) {
            double age = input.life.scale * exp(step / 20.0);
            double failed = wp_weibull_failure_probability(input.life, 0, age);
            double cost = input.preventive_cost * (1 - failed) + input.failure_cost * failed;
            require(cost / wp_weibull_mean_until(input.life, age) >= best.preventive * (1 - 1e-9));
        }
        wp_payback_case even = input;
        even.investment = best.break_even_investment;
        require(even.investment < 0 || fabs(payback_of(even).saving_share) < 1e-7);
        even = input;
        even.hit_rate = best.needed_hit_rate;
        require(even.hit_rate > 1 || fabs(payback_of(even).saving_share) < 1e-7);
    }
}

static double cost_at_threshold(const wp_scoring *history, size_t count, double threshold)
{
    double alarms[2] = {0}, outcomes[2] = {0};
    for (size_t i = 0; i < count; i++) {
        alarms[history[i].failed] += history[i].score >= threshold;
        outcomes[history[i].failed]++;
    }
    wp_payback_case input = example;
    input.hit_rate = alarms[1] / outcomes[1];
    input.false_alarm_rate = alarms[0] / outcomes[0];
    return payback_of(input).predictive;
}

static void no_threshold_beats_the_best(void **state)
{
    for (int trial = 0; trial < 50; trial++) {
        wp_scoring history[100];
        for (size_t i = 0; i < WP_COUNT(history); i++)
            history[i] = (wp_scoring){
                round(gsl_ran_gaussian(*state, 4) + (i % 5 ? 0 : trial / 4.0)), i % 5 == 0};
        wp_alarm_threshold best;
        require(wp_payback_best_threshold(&example, history, 100, &best, NULL));
        double least = cost_at_threshold(history, 100, best.threshold);
        for (int threshold = -30; threshold < 50; threshold++)
            require(cost_at_threshold(history, 100, threshold) >= least);
    }
}

static void values_out_of_range_are_named(void **state)
{
    (void)state;
    wp_payback_case input = example;
    wp_payback payback;
    wp_error error;
    input.hit_rate = 90;
    require(!wp_payback_compute(&input, &payback, &error));
    assert_contains(error.message, "hit rate is 90");
    input.window = 0;
    require(!wp_payback_compute(&input, &payback, &error));
    assert_contains(error.message, "window is 0");
    wp_alarm_threshold best;
    require(!wp_payback_best_threshold(&example, &(wp_scoring){1, false}, 1, &best, &error));
    assert_contains(error.message, "both outcomes");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(best_ages_match_the_reference_table),
        cmocka_unit_test(rates_follow_the_formula),
        cmocka_unit_test(renewing_early_may_never_pay),
        seeded(no_age_beats_the_best_and_break_evens_break_even),
        seeded(no_threshold_beats_the_best),
        cmocka_unit_test(values_out_of_range_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
