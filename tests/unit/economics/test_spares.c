#include "testing.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_statistics_double.h>

#include "base/memory.h"
#include "seeded.h"
#include "wearplan/spares.h"

enum {
    RUNS = 20000
};

static const double okoh_times[] = {1000, 1900, 2800};

/* Within four standard errors of the simulated demands, plus `slack` of the service level. */
static void assert_matches(wp_stock stock, double level, const double *demands, double slack)
{
    double error = gsl_stats_sd(demands, 1, RUNS) / sqrt(RUNS);
    assert_near(stock.expected, gsl_stats_mean(demands, 1, RUNS),
                4 * error + 1e-3 * stock.expected);
    double enough = 0, enough_with_one_less = 0;
    for (int run = 0; run < RUNS; run++) {
        enough += demands[run] <= (double)stock.count;
        enough_with_one_less += demands[run] < (double)stock.count;
    }
    slack += 4 * sqrt(level * (1 - level) / RUNS);
    assert_near(stock.service_level, enough / RUNS, slack);
    require(stock.service_level >= level && enough_with_one_less / RUNS < level + slack);
}

static void cohorts_give_the_known_rejections(void **state)
{
    (void)state;
    const wp_weibull lives[] = {{2234, 1.9}, {2141, 2.9}};
    const double rejected[][3] = {{7.81, 14.29, 15.41}, {4.16, 16.44, 18.03}};
    for (int i = 0; i < 2; i++) {
        wp_assembly assembly = {.life = lives[i], .parts = 40, .times = okoh_times, .overhauls = 3};
        wp_overhaul overhauls[3];
        require(wp_spares_for_overhauls(&assembly, overhauls, NULL));
        for (int j = 0; j < 3; j++) {
            assert_near(overhauls[j].rejected, rejected[i][j], 0.005);
            assert_near(overhauls[j].reused, 40 - rejected[i][j], 0.005);
            require(!overhauls[j].scrap);
        }
        assembly.part_cost = 100;
        assembly.assembly_cost = 3000;
        require(wp_spares_for_overhauls(&assembly, overhauls, NULL));
        require(!overhauls[0].scrap && overhauls[1].scrap == (i == 1) && overhauls[2].scrap);
    }
}

static void overhauls_match_monte_carlo(void **state)
{
    enum {
        OVERHAULS = 5,
        PARTS = 40
    };
    const double times[OVERHAULS] = {1000, 1900, 2800, 3000, 6000};
    wp_assembly assembly = {{2141, 2.9}, PARTS, times, OVERHAULS, .service_level = 0.9};
    wp_overhaul overhauls[OVERHAULS];
    require(wp_spares_for_overhauls(&assembly, overhauls, NULL));
    double *rejected = WP_NEW(double, (size_t)OVERHAULS *RUNS);
    for (size_t place = 0; place < (size_t)RUNS * PARTS; place++) {
        double fails = gsl_ran_weibull(*state, 2141, 2.9);
        for (size_t j = 0; j < OVERHAULS; j++)
            if (fails <= times[j]) {
                rejected[j * RUNS + place / PARTS]++;
                fails = times[j] + gsl_ran_weibull(*state, 2141, 2.9);
            }
    }
    double *total = WP_NEW(double, RUNS);
    for (size_t j = 0; j < OVERHAULS; j++) {
        for (size_t run = 0; run < RUNS; run++)
            total[run] += rejected[j * RUNS + run];
        assert_matches(overhauls[j].stock, 0.9, rejected + j * RUNS, 0);
        assert_matches(overhauls[j].total_stock, 0.9, total, 0);
    }
    free(total);
    free(rejected);
}

static void stocks_are_binomial_quantiles_at_any_size(void **state)
{
    (void)state;
    for (long parts = 1; parts <= 1000000; parts *= 7) {
        wp_assembly assembly = {{2234, 1.9}, parts, okoh_times, 1, .service_level = 0.99};
        wp_overhaul first;
        require(wp_spares_for_overhauls(&assembly, &first, NULL));
        double chance = first.rejected / (double)parts;
        unsigned count = (unsigned)first.stock.count;
        assert_near(first.stock.service_level, gsl_cdf_binomial_P(count, chance, (unsigned)parts),
                    1e-5);
        require(first.stock.service_level >= 0.99);
        require(gsl_cdf_binomial_P(count - 1, chance, (unsigned)parts) < 0.99);
    }
}

static void unequal_chances_add_up(void **state)
{
    (void)state;
    const double chances[] = {1, 0.5, 0.1, 0, NAN};
    wp_stock stock = wp_spares_for_chances(chances, 5, 0);
    assert_near(stock.expected, 1.6, 1e-12);
    assert_int_equal(stock.count, 2);
    assert_near(stock.service_level, 0.95, 1e-12);
    assert_int_equal(wp_spares_for_chances(chances, 5, 0.96).count, 3);
    assert_int_equal(wp_spares_for_chances(NULL, 0, 0.96).count, 0);
}

static double simulate_renewals(gsl_rng *random, wp_weibull life, double renewal_age,
                                wp_spares_part part)
{
    for (int count = 0;; count++) {
        part.window -= fmin(wp_weibull_quantile(life, part.age, gsl_rng_uniform_pos(random)),
                            fmax(renewal_age - part.age, 0));
        if (part.window < 0)
            return count;
        part.age = 0;
    }
}

static void running_parts_match_monte_carlo(void **state)
{
    const struct {
        double shape, renewal_age, window;
    } cases[] = {{3, INFINITY, 10}, {3, INFINITY, 250}, {0.7, INFINITY, 300},
                 {3, 60, 170},      {8, 90, 850},       {2, INFINITY, 3000}};
    double *demands = WP_NEW(double, RUNS);
    for (size_t i = 0; i < WP_COUNT(cases); i++) {
        wp_weibull life = {100, cases[i].shape};
        double window = cases[i].window;
        wp_spares_part parts[] = {{0, window}, {45, window / 3}, {130, window / 2}, {10, 0}};
        for (int run = 0; run < RUNS; run++) {
            demands[run] = 0;
            for (size_t j = 0; j < WP_COUNT(parts); j++)
                demands[run] += simulate_renewals(*state, life, cases[i].renewal_age, parts[j]);
        }
        assert_matches(wp_spares_for_parts(life, cases[i].renewal_age, parts, 4, 0.95), 0.95,
                       demands, 0.005);
    }
    free(demands);
}

static void any_window_gives_a_sound_stock(void **state)
{
    for (int trial = 0; trial < 200; trial++) {
        wp_weibull life = {exp(gsl_ran_flat(*state, -5, 20)), exp(gsl_ran_flat(*state, -1, 5))};
        wp_spares_part part = {life.scale * exp(gsl_ran_flat(*state, -9, 4)),
                               life.scale * exp(gsl_ran_flat(*state, -25, 25))};
        wp_stock stock = wp_spares_for_parts(life, trial % 2 ? 0 : life.scale, &part, 1, 0.95);
        require(stock.count >= 0 && stock.service_level >= 0.95 - 1e-9 && isfinite(stock.expected));
        require(stock.expected >=
                wp_weibull_failure_probability(life, part.age, part.window) - 1e-9);
    }
}

static void times_must_rise(void **state)
{
    (void)state;
    wp_assembly assembly = {{100, 2}, 4, (double[]){50, 50}, .overhauls = 2};
    wp_overhaul overhauls[2];
    wp_error error;
    require(!wp_spares_for_overhauls(&assembly, overhauls, &error));
    assert_contains(error.message, "overhaul 2, at 50, is not after 50");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cohorts_give_the_known_rejections),
        seeded(overhauls_match_monte_carlo),
        cmocka_unit_test(stocks_are_binomial_quantiles_at_any_size),
        cmocka_unit_test(unequal_chances_add_up),
        seeded(running_parts_match_monte_carlo),
        seeded(any_window_gives_a_sound_stock),
        cmocka_unit_test(times_must_rise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
