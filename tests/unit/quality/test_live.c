#include "testing.h"

#include <gsl/gsl_randist.h>

#include "base/memory.h"
#include "quality/policy.h"

typedef struct {
    wp_quality_policy *unset; /* of a section without a model */
    wp_quality_policy *paper; /* the same parameters, from a file */
    wp_quality_policy *mill;  /* 24,000 pieces to a breakdown */
    gsl_rng *random;
} fixture;

static wp_quality_policy *learn(const char *path)
{
    wp_quality_model *model = wp_quality_model_load(path, NULL);
    wp_quality_policy *policy = wp_quality_learn(model, 1, NULL);
    wp_quality_model_free(model);
    return policy;
}

static int start(void **state)
{
    fixture *all = *state = WP_NEW(fixture, 1);
    all->unset = learn(NULL);
    all->paper = wp_copy(all->unset, 1, sizeof *all->unset);
    all->paper->model.from_file = true;
    all->mill = learn(WEARPLAN_SOURCE_DIR "/conf/quality-variable.conf");
    all->random = gsl_rng_alloc(gsl_rng_taus2);
    return 0;
}

static int end(void **state)
{
    fixture *all = *state;
    wp_quality_policy_free(all->unset);
    free(all->paper);
    wp_quality_policy_free(all->mill);
    gsl_rng_free(all->random);
    free(all);
    return 0;
}

static wp_quality_due inspect(const wp_quality_policy *policy, wp_quality_state *machine,
                              int64_t produced, int64_t rejected)
{
    require(wp_quality_inspect(machine, produced, rejected, NULL));
    return wp_quality_time_to_maintenance(policy, machine);
}

static void without_a_model_a_steady_machine_is_never_near(void **state)
{
    fixture *all = *state;
    const double rates[] = {0, 0.002, 0.05, 0.12};
    const unsigned sizes[] = {1, 20, 500, 20000};
    for (size_t run = 0; run < 160; run++) {
        wp_quality_state machine = {.minor_count = (uint32_t)run / 16};
        require(inspect(all->unset, &machine, 0, 0).basis == WP_QUALITY_STEADY);
        unsigned size = sizes[run / 4 % 4];
        for (int message = 0; message < 300; message++) {
            wp_quality_due due = inspect(all->unset, &machine, size,
                                         gsl_ran_binomial(all->random, rates[run % 4], size));
            require(due.basis == WP_QUALITY_STEADY);
        }
    }
}

static void without_a_model_a_rising_rate_comes_due(void **state)
{
    fixture *all = *state;
    wp_quality_state machine = {0};
    for (int hour = 0; hour < 300; hour++)
        inspect(all->unset, &machine, 100, 1);
    double before = INFINITY;
    for (int hour = 1; hour <= 100; hour++) {
        wp_quality_due due = inspect(all->unset, &machine, 100, 1 + hour / 2);
        if (hour % 20 == 0) {
            require(due.basis == WP_QUALITY_TREND && (due.pieces < before || due.pieces == 0));
            before = due.pieces;
        }
        double truly = (due.due_rate - 0.01 - hour / 200.0) * 20000;
        if (hour >= 30 && hour <= 50)
            require(due.pieces > truly && due.pieces < 3.2 * truly);
    }
    assert_near(before, 0, 0);
    wp_quality_minor_maintenance(&machine);
    require(inspect(all->unset, &machine, 100, 1).basis == WP_QUALITY_STEADY);
}

static void one_poor_lot_is_no_trend(void **state)
{
    fixture *all = *state;
    wp_quality_state machine = {0};
    inspect(all->unset, &machine, 30000, 300);
    require(inspect(all->unset, &machine, 200, 14).pieces > 15000);
    require(inspect(all->unset, &machine, 2000, 20).basis == WP_QUALITY_STEADY);
}

static void sudden_scrap_is_due_at_once_however_long_the_run(void **state)
{
    fixture *all = *state;
    const wp_quality_policy *policies[] = {all->unset, all->paper, all->mill};
    for (size_t i = 0; i < 3; i++)
        for (int64_t run = 1000; run <= 1000000000; run *= 10) {
            wp_quality_state machine = {0};
            inspect(policies[i], &machine, run, run / 100);
            wp_quality_due due = inspect(policies[i], &machine, 200, 150);
            require(due.pieces == 0 && due.reject_rate > 0.5);
        }
}

static void a_model_with_the_wrong_life_is_set_aside(void **state)
{
    fixture *all = *state;
    wp_quality_state machine = {0};
    require(inspect(all->paper, &machine, 5, 0).basis == WP_QUALITY_POLICY);
    require(inspect(all->paper, &machine, 13, 4).pieces == 0);
    require(inspect(all->paper, &machine, 5000, 50).basis == WP_QUALITY_STEADY);
    wp_quality_minor_maintenance(&machine);
    wp_quality_major_repair(&machine);
    require(machine.minor_count == 0 && machine.produced == 0);
    require(inspect(all->paper, &machine, 18, 0).basis == WP_QUALITY_STEADY);
    for (int i = 0; i < 8; i++)
        wp_quality_major_repair(&machine);
    require(inspect(all->paper, &machine, 1, 0).basis == WP_QUALITY_POLICY);
}

/* Feeds one drawn sub-cycle to the live state, and returns the step at which it is first due. */
static size_t live_end(const wp_quality_policy *policy, const wp_quality_run *run, gsl_rng *random,
                       double *by_trend)
{
    wp_quality_state machine = {0};
    for (size_t step = 1; step < run->breakdown; step++) {
        double rejects = wp_quality_draw_rejects(&policy->model, policy->model.first_yield,
                                                 &run->steps[step], random);
        wp_quality_due due = inspect(policy, &machine, (int64_t)policy->batch, (int64_t)rejects);
        *by_trend += due.basis != WP_QUALITY_POLICY;
        if (due.pieces == 0)
            return step;
    }
    return run->breakdown;
}

static void a_machine_like_its_model_is_due_when_foretold(void **state)
{
    enum {
        RUNS = 3000
    };
    fixture *all = *state;
    const wp_quality_policy *policies[] = {all->paper, all->mill};
    for (size_t i = 0; i < 2; i++) {
        double hours = 0, by_trend = 0;
        for (int n = 0; n < RUNS; n++) {
            wp_quality_run run;
            wp_quality_draw_run(&policies[i]->model, 0, all->random, &run);
            hours += run.steps[live_end(policies[i], &run, all->random, &by_trend)].time / RUNS;
        }
        wp_quality_due foretold =
            wp_quality_time_to_maintenance(policies[i], &(wp_quality_state){0});
        assert_near(hours / foretold.hours, 1, 0.05);
        require(foretold.minor && by_trend < 0.005 * RUNS);
    }
    require(
        !wp_quality_time_to_maintenance(all->paper, &(wp_quality_state){.minor_count = 1}).minor);
}

static void more_rejects_in_a_message_never_put_maintenance_off(void **state)
{
    fixture *all = *state;
    const wp_quality_policy *policies[] = {all->unset, all->paper, all->mill};
    for (int trial = 0; trial < 3000; trial++) {
        const wp_quality_policy *policy = policies[trial % 3];
        wp_quality_state machine = {.minor_count = (uint32_t)gsl_rng_uniform_int(all->random, 14)};
        int64_t run = (int64_t)exp(gsl_ran_flat(all->random, -1, 14));
        inspect(policy, &machine, run,
                (int64_t)((double)run * exp(gsl_ran_flat(all->random, -8, 0))));
        int64_t size = (int64_t)exp(gsl_ran_flat(all->random, 0, 9));
        double before = INFINITY;
        for (int64_t rejected = 0; rejected <= size; rejected += 1 + rejected / 4) {
            wp_quality_state next = machine;
            wp_quality_due due = inspect(policy, &next, size, rejected);
            require(due.pieces >= 0 && isfinite(due.pieces) && due.hours <= 1e6);
            require(due.reject_rate >= 0 && due.reject_rate <= 1);
            require(due.pieces <= before * (1 + 1e-9));
            before = due.pieces;
        }
    }
}

static void the_size_of_messages_does_not_matter(void **state)
{
    (void)state;
    wp_quality_state whole = {0}, pieces = {0};
    require(wp_quality_inspect(&whole, 5000, 500, NULL));
    for (int i = 0; i < 500; i++)
        require(wp_quality_inspect(&pieces, 10, 1, NULL));
    for (size_t i = 0; i < WP_QUALITY_WINDOWS; i++)
        assert_near(pieces.recent[i], whole.recent[i], 1e-9);
}

static void bad_counts_change_nothing(void **state)
{
    (void)state;
    wp_quality_state machine = {0};
    wp_error error;
    require(wp_quality_inspect(&machine, 10, 1, NULL));
    require(!wp_quality_inspect(&machine, -1, 0, &error));
    assert_contains(error.message, "produced is negative");
    require(!wp_quality_inspect(&machine, 5, -1, &error));
    assert_contains(error.message, "rejected is negative");
    require(!wp_quality_inspect(&machine, 5, 6, &error));
    assert_contains(error.message, "more rejected (6) than produced (5)");
    require(!wp_quality_inspect(&machine, INT64_MAX, 0, &error));
    require(machine.produced == 10 && machine.rejected == 1);
}

static void the_state_survives_saving(void **state)
{
    (void)state;
    wp_quality_state machine = {.minor_count = 3, .longest_run = 77}, loaded = {0};
    require(wp_quality_inspect(&machine, 1000, 31, NULL));
    size_t size;
    unsigned char *bytes = wp_quality_state_save(&machine, &size);
    for (size_t cut = 0; cut < size; cut++)
        require(!wp_quality_state_load(&loaded, bytes, cut, NULL));
    require(wp_quality_state_load(&loaded, bytes, size, NULL));
    require(loaded.minor_count == 3 && loaded.longest_run == 77);
    require(loaded.produced == 1000 && loaded.rejected == 31);
    assert_memory_equal(loaded.recent, machine.recent, sizeof machine.recent);
    wp_error error;
    bytes[0]++;
    require(!wp_quality_state_load(&loaded, bytes, size, &error));
    assert_contains(error.message, "newer version");
    free(bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_a_model_a_steady_machine_is_never_near),
        cmocka_unit_test(without_a_model_a_rising_rate_comes_due),
        cmocka_unit_test(one_poor_lot_is_no_trend),
        cmocka_unit_test(sudden_scrap_is_due_at_once_however_long_the_run),
        cmocka_unit_test(a_model_with_the_wrong_life_is_set_aside),
        cmocka_unit_test(a_machine_like_its_model_is_due_when_foretold),
        cmocka_unit_test(more_rejects_in_a_message_never_put_maintenance_off),
        cmocka_unit_test(the_size_of_messages_does_not_matter),
        cmocka_unit_test(bad_counts_change_nothing),
        cmocka_unit_test(the_state_survives_saving),
    };
    return cmocka_run_group_tests(tests, start, end);
}
