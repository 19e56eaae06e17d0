#include "testing.h"

#include <gsl/gsl_randist.h>

#include "base/memory.h"
#include "life/weibull_ranks.h"
#include "seeded.h"

#define assert_close(got, want, share) assert_near((got) / (want), 1, share)

static wp_weibull_life failed(double time)
{
    return (wp_weibull_life){time, time, 1, 0};
}

static wp_weibull_life running(double time, double count)
{
    return (wp_weibull_life){time, INFINITY, count, 0};
}

static wp_weibull_fit fit_of(const wp_weibull_life *lives, size_t count, wp_weibull_options options)
{
    wp_weibull_fit fit;
    wp_error error;
    require_ok(wp_weibull_fit_lives(lives, count, &options, &fit, &error), error);
    return fit;
}

static const wp_weibull_options mle = {0};
static const wp_weibull_options lsm = {.method = WP_WEIBULL_LSM};

static void draw(gsl_rng *random, wp_weibull truth, double end, wp_weibull_life *lives,
                 size_t count)
{
    for (size_t i = 0; i < count; i++) {
        double time = gsl_ran_weibull(random, truth.scale, truth.shape);
        lives[i] = time < end ? failed(time) : running(end, 1);
    }
}

static void distribution_matches_closed_forms(void **state)
{
    (void)state;
    wp_weibull rayleigh = {100, 2};
    assert_near(wp_weibull_mean(rayleigh), 50 * sqrt(M_PI), 1e-10);
    assert_near(wp_weibull_with_mean(50 * sqrt(M_PI), 2).scale, 100, 1e-10);
    assert_near(wp_weibull_failure_probability(rayleigh, 100, 100), 1 - exp(-3), 1e-14);
    assert_close(wp_weibull_failure_probability(rayleigh, 1e4, 1e-12), 2e-12, 1e-9);
    assert_near(wp_weibull_failure_probability(rayleigh, 5, -1), 0, 0);
    assert_near(wp_weibull_failure_probability(rayleigh, 5, INFINITY), 1, 0);
    for (int age = 0; age < 1000; age += 7)
        assert_near(wp_weibull_mean_until(rayleigh, age), 50 * sqrt(M_PI) * erf(age / 100.0), 1e-9);
    assert_near(wp_weibull_mean_until(rayleigh, INFINITY), 50 * sqrt(M_PI), 1e-10);
}

static void quantiles_invert_probabilities_at_any_scale(void **state)
{
    gsl_rng *random = *state;
    for (int i = 0; i < 20000; i++) {
        wp_weibull life = {exp(gsl_ran_flat(random, -20, 30)), exp(gsl_ran_flat(random, -3, 4))};
        double age = i % 3 ? life.scale * exp(gsl_ran_flat(random, -20, 3)) : 0;
        double chance = exp(gsl_ran_flat(random, -12, 0));
        double time = wp_weibull_quantile(life, age, chance);
        assert_close(wp_weibull_failure_probability(life, age, time), chance, 1e-8);
        life.shape = exp(gsl_ran_flat(random, -4, 14));
        double service = wp_weibull_mean_until(life, age);
        require(service >= 0 && service <= fmin(age, wp_weibull_mean(life)) * (1 + 1e-9));
    }
}

static void fits_the_three_overhauls_of_okoh(void **state)
{
    (void)state;
    wp_weibull_life lives[] = {failed(2800), failed(1000), failed(1900)};
    assert_near(fit_of(lives, 3, lsm).life.scale, 2233.8, 0.05);
    assert_near(fit_of(lives, 3, lsm).life.shape, 1.861, 5e-4);
    assert_near(fit_of(lives, 3, mle).life.scale, 2140.7, 0.05);
    assert_near(fit_of(lives, 3, mle).life.shape, 2.910, 5e-4);
    wp_weibull_life found[] = {
        {0, 1000, 4, 0}, {1000, 1900, 8, 0}, {1900, 2800, 19, 0}, running(2800, 9)};
    assert_near(fit_of(found, 4, mle).life.scale, 2492.9, 0.05);
    assert_near(fit_of(found, 4, mle).life.shape, 2.987, 5e-4);
}

static void ranks_are_adjusted_for_suspensions(void **state)
{
    (void)state;
    wp_weibull_life lives[] = {failed(10), running(20, 1), failed(30), running(30, 1), failed(50)};
    size_t count;
    wp_rank *ranks = wp_ranks_of(lives, 5, &count);
    require(count == 3);
    const double orders[] = {1, 2.25, 4.125};
    for (size_t i = 0; i < count; i++)
        assert_near(ranks[i].probability, (orders[i] - 0.3) / 5.4, 1e-12);
    free(ranks);
}

static void a_count_equals_repeated_rows(void **state)
{
    (void)state;
    wp_weibull_life counted[] = {{5, 5, 3, 0}, running(6, 2), failed(9), {7, 7, 0, 0}};
    wp_weibull_life rows[] = {failed(5), running(6, 1), failed(5),
                              failed(9), running(6, 1), failed(5)};
    for (int method = 0; method < 2; method++) {
        wp_weibull_fit a = fit_of(counted, 4, method ? lsm : mle);
        wp_weibull_fit b = fit_of(rows, 6, method ? lsm : mle);
        assert_close(a.life.shape, b.life.shape, 1e-9);
        assert_close(a.high.scale, b.high.scale, 1e-6);
    }
}

static void forgetting_follows_the_later_failures(void **state)
{
    (void)state;
    wp_weibull_life lives[20];
    for (int i = 0; i < 20; i++)
        lives[i] = failed(wp_weibull_quantile((wp_weibull){100, 3}, 0, (i + 0.7) / 20.4));
    lives[0] = failed(0.1);
    require(fit_of(lives, 20, lsm).life.shape < 1.5);
    wp_weibull_options forgetful = {.method = WP_WEIBULL_LSM, .forgetting = 0.5};
    assert_near(fit_of(lives, 20, forgetful).life.shape, 3, 0.01);
}

static void the_unit_of_time_does_not_matter(void **state)
{
    wp_weibull_life base[60], lives[60];
    draw(*state, (wp_weibull){1, 40}, 1, base, 60);
    base[0] = (wp_weibull_life){0.9, 0.95, 2, 0.5};
    const double units[] = {1e-100, 0.01, 1e9, 1e100};
    for (size_t run = 0; run < 2 * WP_COUNT(units); run++) {
        double unit = units[run / 2];
        for (size_t i = 0; i < 60; i++)
            lives[i] = (wp_weibull_life){base[i].from * unit, base[i].to * unit, base[i].count,
                                         base[i].entry * unit};
        wp_weibull_fit want = fit_of(base, 60, run % 2 ? lsm : mle);
        wp_weibull_fit got = fit_of(lives, 60, run % 2 ? lsm : mle);
        assert_close(got.life.scale, want.life.scale * unit, 1e-9);
        assert_close(got.life.shape, want.life.shape, 1e-8);
        assert_close(got.low.shape, want.low.shape, 1e-5);
    }
}

static void recovers_the_truth_when_one_in_a_thousand_failed(void **state)
{
    enum {
        COUNT = 200000
    };
    wp_weibull truth = {1e9, 2.5};
    wp_weibull_life *lives = WP_NEW(wp_weibull_life, COUNT);
    double end = wp_weibull_quantile(truth, 0, 0.001);
    draw(*state, truth, end, lives, COUNT);
    wp_weibull_fit fit = fit_of(lives, COUNT, mle);
    require(fit.low.shape < truth.shape && truth.shape < fit.high.shape);
    require(fit.low.scale < truth.scale && truth.scale < fit.high.scale);
    assert_close(wp_weibull_failure_probability(fit.forecast, 0, end), fit.failed / COUNT, 0.02);
    assert_close(fit_of(lives, COUNT, lsm).life.shape, truth.shape, 0.2);
    free(lives);
}

static void late_entry_removes_the_survivors_bias(void **state)
{
    wp_weibull truth = {100, 2};
    wp_weibull_life lives[3000];
    for (size_t i = 0; i < WP_COUNT(lives); i++) {
        double entry = gsl_ran_flat(*state, 0, 150);
        lives[i] = failed(entry + wp_weibull_quantile(truth, entry, gsl_rng_uniform_pos(*state)));
        lives[i].entry = entry;
    }
    wp_weibull_fit fit = fit_of(lives, WP_COUNT(lives), mle);
    assert_close(fit.life.scale, 100, 0.04);
    assert_close(fit.life.shape, 2, 0.05);
}

static void bounds_cover_the_truth(void **state)
{
    enum {
        TRIALS = 1000
    };
    wp_weibull truth = {500, 1.7};
    double scales = 0, shapes = 0, stated = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        wp_weibull_life lives[60];
        draw(*state, truth, 500, lives, 60);
        wp_weibull_fit fit = fit_of(lives, 60, mle);
        scales += fit.low.scale < truth.scale && truth.scale < fit.high.scale;
        shapes += fit.low.shape < truth.shape && truth.shape < fit.high.shape;
        fit = fit_of(lives, 3, (wp_weibull_options){.shape = truth.shape});
        stated += fit.low.scale < truth.scale && truth.scale < fit.high.scale;
    }
    assert_near(scales / TRIALS, 0.95, 0.025);
    assert_near(shapes / TRIALS, 0.95, 0.025);
    require(stated / TRIALS > 0.95);
}

static void few_failures_give_a_weak_fit_at_a_stated_shape(void **state)
{
    (void)state;
    wp_weibull_life lives[] = {running(100, 4), failed(150)};
    wp_weibull_fit none = fit_of(lives, 1, mle);
    require(none.weak && none.shape_stated && none.life.shape == 2 && isinf(none.high.scale));
    assert_near(none.life.scale, 200, 1e-9);
    assert_near(none.low.scale, 200 / sqrt(-log(0.025)), 1e-4);
    wp_weibull_fit one = fit_of(lives, 2, (wp_weibull_options){.assumed_shape = 1});
    require(one.weak && one.shape_stated);
    assert_near(one.life.scale, 550, 1e-9);
    assert_close(one.high.scale, 550 / -log(0.975), 1e-6);

    const wp_weibull_life silent_on_shape[][2] = {{{7, 7, 5, 0}, running(3, 1)},
                                                  {{0, 9, 5, 0}, running(9, 95)},
                                                  {{0, 9, 5, 0}, {0, 4, 1, 0}},
                                                  {{0, 1, 5, 0}, running(9, 5)}};
    for (size_t i = 0; i < 2 * WP_COUNT(silent_on_shape); i++) {
        wp_weibull_fit fit = fit_of(silent_on_shape[i / 2], 2, i % 2 ? lsm : mle);
        require(fit.weak && fit.shape_stated && fit.life.scale > 1 && fit.life.scale < 100);
    }
}

static wp_weibull_life odd_life(gsl_rng *random, double unit, double spread)
{
    double from = unit * exp(spread * (double)gsl_rng_uniform_int(random, 5));
    double count = gsl_rng_uniform_int(random, 3) ? 1 : exp(gsl_ran_flat(random, -3, 6));
    double entry =
        from * (gsl_rng_uniform_int(random, 4) ? 0 : fmin(1, gsl_ran_flat(random, 0, 2)));
    const wp_weibull_life kinds[] = {{from, from, count, entry},
                                     {from, INFINITY, count * count, entry},
                                     {0, from, count, 0},
                                     {from, from * exp(spread), count, entry}};
    return kinds[gsl_rng_uniform_int(random, 4)];
}

static void require_sound(wp_weibull_fit fit)
{
    require(fit.low.scale > 0 && fit.low.scale <= fit.life.scale * (1 + 1e-9));
    require(fit.low.shape > 0 && fit.low.shape <= fit.life.shape);
    require(fit.high.scale >= fit.life.scale * (1 - 1e-9) && fit.high.shape >= fit.life.shape);
    require(fit.forecast.scale > 0 && fit.forecast.shape <= fit.life.shape * (1 + 1e-9));
    require(isfinite(fit.forecast.scale) && isfinite(fit.mean) && isfinite(fit.b10));
    require(isfinite(fit.log_likelihood) && (isfinite(fit.high.scale) || fit.failed == 0));
}

static void odd_samples_give_sound_fits_at_the_peak(void **state)
{
    gsl_rng *random = *state;
    for (int trial = 0; trial < 4000; trial++) {
        wp_weibull_life lives[7] = {0};
        size_t count = 1 + gsl_rng_uniform_int(random, 7);
        double unit = exp(gsl_ran_flat(random, -10, 25));
        double spread = exp(gsl_ran_flat(random, -16, 2));
        for (size_t i = 0; i < count; i++)
            lives[i] = odd_life(random, unit, spread);
        wp_weibull_prior prior = {.mean = unit * exp(gsl_ran_flat(random, -12, 12))};
        require_sound(wp_weibull_fit_with_prior(lives, count, &prior));
        wp_weibull_fit fit;
        if (!wp_weibull_fit_lives(lives, count, NULL, &fit, NULL))
            continue;
        require_sound(fit);
        wp_weibull_fit line = fit_of(lives, count, lsm);
        require_sound(line);
        bool one_peak = !fit.shape_stated;
        for (size_t i = 0; i < count; i++)
            one_peak &= lives[i].entry == 0;
        require(!one_peak || fit.log_likelihood >= line.log_likelihood - 1e-6);
    }
}

static void the_prior_gives_way_to_lives(void **state)
{
    wp_weibull_prior prior = {.mean = 1000};
    wp_weibull_fit fit = wp_weibull_fit_with_prior(NULL, 0, &prior);
    assert_near(fit.mean, 1000, 1e-6);
    assert_near(fit.life.shape, 3, 1e-8);
    assert_near(fit.covariance[2], 0.16, 1e-5);
    require(fit.weak && fit.forecast.shape < 2);
    assert_close(wp_weibull_mean(fit.forecast), 1000, 0.1);

    wp_weibull_life lives[2000] = {running(1500, 5), {-1, 3, 1, 0}};
    require(wp_weibull_fit_with_prior(lives, 2, &prior).mean > 1800);
    draw(*state, (wp_weibull){200, 1.2}, 300, lives, 2000);
    fit = wp_weibull_fit_with_prior(lives, 2000, &prior);
    wp_weibull_fit alone = fit_of(lives, 2000, mle);
    assert_close(fit.life.scale, alone.life.scale, 0.005);
    assert_close(fit.forecast.shape, alone.life.shape, 0.005);
    require(!fit.weak);
}

static void forecasts_from_few_lives_keep_their_odds(void **state)
{
    enum {
        TRIALS = 2000
    };
    wp_weibull_prior prior = {.mean = 1000};
    double early = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        wp_weibull truth = wp_weibull_with_mean(gsl_ran_lognormal(*state, log(1000), 0.5),
                                                gsl_ran_lognormal(*state, log(3), 0.4));
        wp_weibull_life lives[3];
        draw(*state, truth, 1200, lives, 3);
        wp_weibull forecast = wp_weibull_fit_with_prior(lives, (size_t)trial % 4, &prior).forecast;
        early += wp_weibull_failure_probability(truth, 0, wp_weibull_quantile(forecast, 0, 0.1));
    }
    assert_near(early / TRIALS, 0.1, 0.025);
}

static void lives_out_of_range_are_named(void **state)
{
    (void)state;
    const wp_weibull_life bad[] = {failed(-1),   failed(NAN),   failed(0),   failed(INFINITY),
                                   {5, 4, 1, 0}, {5, 5, -1, 0}, {5, 5, 1, 6}};
    wp_weibull_fit fit;
    wp_error error;
    for (size_t i = 0; i < WP_COUNT(bad); i++) {
        wp_weibull_life lives[] = {failed(1), bad[i]};
        require(!wp_weibull_fit_lives(lives, 2, NULL, &fit, &error));
        assert_contains(error.message, "life 2: ");
    }
    require(!wp_weibull_fit_lives(NULL, 0, NULL, &fit, &error));
    assert_contains(error.message, "nothing to fit");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(distribution_matches_closed_forms),
        seeded(quantiles_invert_probabilities_at_any_scale),
        cmocka_unit_test(fits_the_three_overhauls_of_okoh),
        cmocka_unit_test(ranks_are_adjusted_for_suspensions),
        cmocka_unit_test(a_count_equals_repeated_rows),
        cmocka_unit_test(forgetting_follows_the_later_failures),
        seeded(the_unit_of_time_does_not_matter),
        seeded(recovers_the_truth_when_one_in_a_thousand_failed),
        seeded(late_entry_removes_the_survivors_bias),
        seeded(bounds_cover_the_truth),
        cmocka_unit_test(few_failures_give_a_weak_fit_at_a_stated_shape),
        seeded(odd_samples_give_sound_fits_at_the_peak),
        seeded(the_prior_gives_way_to_lives),
        seeded(forecasts_from_few_lives_keep_their_odds),
        cmocka_unit_test(lives_out_of_range_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
