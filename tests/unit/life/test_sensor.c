#include "testing.h"

#include <gsl/gsl_randist.h>

#include "life/planted.h"
#include "seeded.h"

static const wp_life_signal signals[] = {{.name = "vibration", .limit = 7.1},
                                         {.name = "feed", .limit = NAN, .regime = true}};
static const wp_life_settings settings = {signals, 2, 0};

typedef struct {
    gsl_rng *random;
    wp_tracker *tracker;
    double age, feed;
    wp_signal_state state;
    int changes;
} rig;

/* Ten readings an hour; none if `level` is NAN. */
static void run(rig *r, int hours, double level, double noise)
{
    for (int i = 0; i < 10 * hours; i++) {
        r->age += 0.1;
        wp_tracker_observe(r->tracker, r->age,
                           (double[]){level + gsl_ran_gaussian(r->random, noise), r->feed});
        wp_signal_state state = wp_tracker_health(r->tracker, 0, r->age).state;
        r->changes += state != r->state;
        r->state = state;
    }
}

static rig run_in(gsl_rng *random, double level, double noise)
{
    rig r = {random, wp_tracker_new(&settings, 2000, 0), 0, 100, WP_SIGNAL_OK, 0};
    run(&r, 50, level, noise);
    return r;
}

static void finish(rig *r, wp_signal_state state, int changes)
{
    assert_string_equal(wp_signal_state_name(r->state), wp_signal_state_name(state));
    assert_int_equal(r->changes, changes);
    wp_tracker_free(r->tracker);
}

static void noise_and_slow_wear_raise_nothing(void **state)
{
    rig r = run_in(*state, 2, 0.1);
    for (int hour = 0; hour < 1500; hour++)
        run(&r, 1, 2 + hour / 400.0, 0.1);
    finish(&r, WP_SIGNAL_OK, 0);
}

static void a_signal_never_heard_is_no_fault(void **state)
{
    rig r = run_in(*state, NAN, 0);
    assert_false(planted_estimate(r.tracker, NULL, 1000).stale);
    finish(&r, WP_SIGNAL_UNSEEN, 1);
}

static void silence_raises_and_clears(void **state)
{
    rig r = run_in(*state, 2, 0.1);
    run(&r, 2, NAN, 0);
    assert_int_equal(r.state, WP_SIGNAL_SILENT);
    assert_true(planted_estimate(r.tracker, NULL, r.age).stale);
    run(&r, 1, 2, 0.1);
    assert_false(planted_estimate(r.tracker, NULL, r.age).stale);
    finish(&r, WP_SIGNAL_OK, 2);
}

static void a_rhythm_of_bursts_becomes_usual(void **state)
{
    rig r = run_in(*state, 2, 0.1);
    for (int burst = 0; burst < 20; burst++) {
        run(&r, 7, NAN, 0);
        run(&r, 1, 2, 0.1);
    }
    finish(&r, WP_SIGNAL_OK, 4);
}

static void a_stuck_value_raises_and_clears(void **state)
{
    rig r = run_in(*state, 2, 0.1);
    run(&r, 5, 2.05, 0);
    assert_int_equal(r.state, WP_SIGNAL_STUCK);
    assert_true(planted_estimate(r.tracker, NULL, r.age).stale);
    run(&r, 1, 2, 0.1);
    finish(&r, WP_SIGNAL_OK, 2);
}

static void a_signal_that_never_varied_is_not_stuck(void **state)
{
    rig r = run_in(*state, 2, 0);
    finish(&r, WP_SIGNAL_OK, 0);
}

static void slide(rig *r, double from, double step, int readings)
{
    for (int i = 1; i <= readings; i++)
        wp_tracker_observe(r->tracker, r->age += 0.1, (double[]){from + i * step, r->feed});
}

static void an_interpolated_flicker_does_not_make_a_resting_signal_stuck(void **state)
{
    rig r = {*state, wp_tracker_new(&settings, 2000, 0), 0, 100, WP_SIGNAL_OK, 0};
    slide(&r, 2, -0.001, 10);
    slide(&r, 1.99, 0.001, 10);
    run(&r, 100, 2, 0);
    finish(&r, WP_SIGNAL_OK, 0);
}

static void a_long_straight_rise_that_freezes_is_stuck(void **state)
{
    rig r = {*state, wp_tracker_new(&settings, 2000, 0), 0, 100, WP_SIGNAL_OK, 0};
    slide(&r, 2, 0.001, 100);
    run(&r, 3, 2.1, 0);
    finish(&r, WP_SIGNAL_STUCK, 1);
}

static void stuck_at_full_scale_is_not_spent(void **state)
{
    rig r = run_in(*state, 2, 0.1);
    run(&r, 5, 50, 0);
    assert_int_equal(r.state, WP_SIGNAL_STUCK);
    assert_true(planted_estimate(r.tracker, NULL, r.age).hours > 1500);
    wp_tracker_free(r.tracker);
}

static void a_jump_must_last_and_clears_only_near_its_baseline(void **state)
{
    rig r = run_in(*state, 2, 0.1);
    run(&r, 1, 4, 0.1);
    run(&r, 20, 2, 0.1);
    assert_int_equal(r.changes, 0);
    run(&r, 3, 4, 0.1);
    assert_int_equal(r.state, WP_SIGNAL_JUMP);
    assert_near(wp_tracker_health(r.tracker, 0, r.age).baseline, 2, 0.05);
    run(&r, 20, 2.6, 0.1);
    assert_int_equal(r.state, WP_SIGNAL_JUMP);
    run(&r, 3, 2, 0.1);
    finish(&r, WP_SIGNAL_OK, 2);
}

static void a_new_setting_or_other_work_explains_a_jump(void **state)
{
    rig r = run_in(*state, 2, 0.1);
    r.feed = 200;
    run(&r, 20, 4, 0.1);
    wp_tracker_rebase(r.tracker);
    run(&r, 20, 2, 0.1);
    finish(&r, WP_SIGNAL_OK, 0);
}

static void hovering_at_the_limit_raises_once(void **state)
{
    rig r = run_in(*state, 6.8, 0.05);
    run(&r, 100, 7.1, 0.05);
    assert_int_equal(r.state, WP_SIGNAL_LIMIT);
    run(&r, 1, 6.7, 0.05);
    finish(&r, WP_SIGNAL_OK, 2);
}

static void a_renewal_clears_a_limit_but_not_a_silence(void **state)
{
    rig r = run_in(*state, 8, 0.1);
    wp_tracker_restart(r.tracker, r.age, 0);
    assert_int_equal(wp_tracker_health(r.tracker, 0, 0).state, WP_SIGNAL_OK);
    wp_tracker_restart(r.tracker, 10, 0);
    assert_int_equal(wp_tracker_health(r.tracker, 0, 0).state, WP_SIGNAL_SILENT);
    wp_tracker_free(r.tracker);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        seeded(noise_and_slow_wear_raise_nothing),
        seeded(a_signal_never_heard_is_no_fault),
        seeded(silence_raises_and_clears),
        seeded(a_rhythm_of_bursts_becomes_usual),
        seeded(a_stuck_value_raises_and_clears),
        seeded(a_signal_that_never_varied_is_not_stuck),
        seeded(an_interpolated_flicker_does_not_make_a_resting_signal_stuck),
        seeded(a_long_straight_rise_that_freezes_is_stuck),
        seeded(stuck_at_full_scale_is_not_spent),
        seeded(a_jump_must_last_and_clears_only_near_its_baseline),
        seeded(a_new_setting_or_other_work_explains_a_jump),
        seeded(hovering_at_the_limit_raises_once),
        seeded(a_renewal_clears_a_limit_but_not_a_silence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
