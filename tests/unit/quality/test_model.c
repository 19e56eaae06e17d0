#include "testing.h"

#include <gsl/gsl_statistics_double.h>

#include "base/memory.h"
#include "quality/judge.h"
#include "seeded.h"

static wp_quality_model model_of(const char *text)
{
    wp_error error;
    wp_quality_model *loaded = wp_quality_model_load(test_write("model.conf", text), &error);
    require_ok(loaded, error);
    wp_quality_model model = *loaded;
    wp_quality_model_free(loaded);
    return model;
}

static void the_shipped_file_states_the_defaults(void **state)
{
    (void)state;
    wp_quality_model *shipped =
        wp_quality_model_load(WEARPLAN_SOURCE_DIR "/conf/quality.conf", NULL);
    require(shipped);
    wp_quality_model plain = model_of("[quality]\n");
    require(wp_quality_model_hash(shipped) == wp_quality_model_hash(&plain));
    require(wp_quality_model_set(&plain, "C_e2", "61", NULL, NULL) &&
            plain.false_accept_cost == 61);
    require(wp_quality_model_hash(shipped) != wp_quality_model_hash(&plain));
    wp_quality_model_free(shipped);
}

static void bad_files_name_the_line_and_the_mend(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"[quality]\nlife = 3 weks\n", "model.conf:2: life"},
        {"yeild_limit = 0.5\n", "did you mean \"yield_limit\""},
        {"levels = 1\n", "give 2 to 20"},
        {"false_reject_rate = 60%\n", "give 0 to 0.49"},
        {"major_cost = -1\n", "give 0 or more"},
        {"piece_time = 0\n", "too short"},
        {"\nfirst_yield = 0.5\n", "model.conf:2: yield_limit (0.6) must be below first_yield"},
        {"minor_time_max = 1h\n", "below minor_time_min"},
        {"life = 1h\n", "times piece_time"},
        {"[line]\nname = line1\n", "model.conf:1: a quality model has all its keys in one section"},
        {"", "is empty"},
    };
    for (size_t i = 0; i < WP_COUNT(cases); i++) {
        wp_error error;
        require(!wp_quality_model_load(test_write("model.conf", cases[i][0]), &error));
        assert_int_equal(error.code, WP_BAD_INPUT);
        assert_contains(error.message, cases[i][1]);
    }
}

static void minor_maintenance_is_imperfect(void **state)
{
    wp_quality_model model = model_of("[quality]\n");
    assert_near(wp_quality_first_yield(&model, 0, 0), 1, 0);
    assert_near(wp_quality_first_yield(&model, 1, 15), 0.9 * pow(0.6, 0.2 * 15 / 20), 1e-12);
    assert_near(wp_quality_first_yield(&model, 6, 60), 0.6, 0);
    double lives[5000];
    for (size_t i = 0; i < WP_COUNT(lives); i++) {
        wp_quality_run run;
        wp_quality_draw_run(&model, 2, *state, &run);
        lives[i] = run.steps[run.breakdown].time;
    }
    assert_near(gsl_stats_mean(lives, 1, WP_COUNT(lives)), 81 * 0.2, 0.1);
    assert_near(gsl_stats_sd(lives, 1, WP_COUNT(lives)), 9 * 0.2, 0.1);
}

/* In a long cycle a piece is a moment, so the rate follows from the mean time at each level. */
static void batches_give_the_rate_worked_out_by_hand(void **state)
{
    wp_quality_model model = model_of("life = 50000h\nlife_shape = 2\nmajor_cost = 500000\n");
    double depth = (0.8 / 3 + 0.64 * 2 / 3 + 0.512) / 2.952;
    double per_piece = -41 + 125 * (1 - 0.4 * depth);
    wp_quality_verdict verdict =
        wp_quality_judge_schedule(&model, &(wp_quality_schedule){0}, 1000000, *state);
    assert_near(verdict.reward_rate, (50000 * per_piece - 500000) / 50010,
                4 * verdict.standard_error);
}

static void standard_errors_match_the_scatter(void **state)
{
    wp_quality_model model = model_of("life_shape = 4\n");
    wp_quality_schedule schedule = {1, {10}, false};
    double rates[200];
    double error = 0;
    for (size_t i = 0; i < WP_COUNT(rates); i++) {
        wp_quality_verdict verdict = wp_quality_judge_schedule(&model, &schedule, 10000, *state);
        rates[i] = verdict.reward_rate;
        error += verdict.standard_error / 200;
    }
    assert_near(gsl_stats_sd(rates, 1, WP_COUNT(rates)) / error, 1, 0.15);
}

static void no_schedule_on_a_grid_beats_the_searched_one(void **state)
{
    wp_quality_model model = model_of("sub_cycles = 3\nmajor_cost = 600\n");
    wp_quality_schedule best = wp_quality_best_schedule(&model, 1);
    double rate = wp_quality_judge_schedule(&model, &best, 1000000, *state).reward_rate;
    for (int first = 8; first <= 20; first += 2)
        for (int second = 8; second <= 22; second += 2) {
            wp_quality_schedule other = {second < 22 ? 2 : 1, {first, second}, false};
            wp_quality_verdict verdict = wp_quality_judge_schedule(&model, &other, 50000, *state);
            require(verdict.reward_rate < rate + 4 * verdict.standard_error);
        }
}

static void learning_can_be_cancelled(void **state)
{
    (void)state;
    wp_quality_model model = model_of("[quality]\n");
    atomic_bool cancel = true;
    require(!wp_quality_learn(&model, 1, &cancel));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_shipped_file_states_the_defaults),
        cmocka_unit_test(bad_files_name_the_line_and_the_mend),
        seeded(minor_maintenance_is_imperfect),
        seeded(batches_give_the_rate_worked_out_by_hand),
        seeded(standard_errors_match_the_scatter),
        seeded(no_schedule_on_a_grid_beats_the_searched_one),
        cmocka_unit_test(learning_can_be_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
