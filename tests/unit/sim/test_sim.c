#include "testing.h"

#include <gsl/gsl_statistics.h>

#include "base/bytes.h"
#include "sim/sim.h"

static const wp_time monday = INT64_C(1799020800) * WP_SECOND;

static const char config[] = "[line]\nname = l\ntimezone = UTC\n"
                             "[plan]\nclosed = sat, sun\n"
                             "[machine shifts]\nrunning = energy > 1.5\n"
                             "[machine always]\nstop_cost = 1000\n"
                             "[group spindle]\nsetup_cost = 300\n"
                             "[type bearing]\nsignals = vibration\nlimit = vibration 4.5\n"
                             "[type belt]\nsignals = current\n"
                             "[quality always]\npart = belt\n";
static const char parts[] = "machine,part,group,price,change_cost,repair_cost,failure_cost,"
                            "expected_life\n"
                            "always,bearing,spindle,100,20,,5000,1000h\n"
                            "always,belt,spindle,50,10,25,2000,100000h\n"
                            "shifts,bearing,spindle,100,20,,5000,100000h\n";
enum {
    BEARING,
    BELT,
    SHIFT_BEARING,
    MOST_LIVES = 2000
};

typedef struct {
    wp_line *line;
    wp_sim *sim;
    uint64_t hash;
    double vibration, vibration_at_failure[MOST_LIVES], lives[MOST_LIVES];
    size_t failures;
    long running_readings, produced, rejected;
    wp_sim_event last;
} rig;

static void on_readings(void *context, size_t machine, wp_time time, const wp_reading *values,
                        size_t count)
{
    rig *r = context;
    r->hash = wp_hash(r->hash, &time, sizeof time);
    for (size_t i = 0; i < count; i++) {
        r->hash = wp_hash(r->hash, &values[i].value, sizeof(double));
        if (machine == 0 && strcmp(values[i].signal, "vibration") == 0)
            r->vibration = values[i].value;
        r->running_readings += strcmp(values[i].signal, "energy") == 0 && values[i].value > 1.5;
    }
}

static void on_inspection(void *context, size_t machine, wp_time time, long produced, long rejected)
{
    (void)time;
    rig *r = context;
    assert_int_equal(machine, 0);
    r->produced += produced;
    r->rejected += rejected;
}

static void on_event(void *context, const wp_sim_event *event)
{
    rig *r = context;
    r->last = *event;
    if (event->told.kind != WP_DECODED_FAILED || event->told.part != BEARING)
        return;
    require(r->failures < MOST_LIVES);
    r->vibration_at_failure[r->failures] = r->vibration;
    r->lives[r->failures++] = event->age;
}

static rig *new_rig(uint64_t seed)
{
    wp_error error;
    rig *r = WP_NEW(rig, 1);
    require_ok(r->line = wp_line_parse(config, parts, &error), error);
    wp_sim_options options = wp_sim_defaults();
    options.seed = seed;
    options.start = monday;
    options.bias = 0;
    r->sim = wp_sim_new(r->line, &options, &(wp_sim_sink){r, on_readings, on_inspection, on_event});
    return r;
}

static void free_rig(rig *r)
{
    wp_sim_free(r->sim);
    wp_line_free(r->line);
    free(r);
}

static void run_for(rig *r, wp_duration length)
{
    for (wp_time end = wp_sim_next_time(r->sim) + length; wp_sim_next_time(r->sim) < end;) {
        wp_sim_step(r->sim);
        wp_sim_work(r->sim);
    }
}

static void do_now(rig *r, size_t part, bool repair)
{
    wp_sim_plan(r->sim, part, wp_sim_next_time(r->sim), repair);
}

static void a_seed_decides_everything(void **state)
{
    (void)state;
    rig *rigs[] = {new_rig(7), new_rig(7), new_rig(8)};
    for (size_t i = 0; i < 3; i++)
        run_for(rigs[i], 20 * WP_WEEK);
    assert_true(rigs[0]->hash == rigs[1]->hash);
    assert_true(rigs[0]->hash != rigs[2]->hash);
    for (size_t i = 0; i < 3; i++)
        free_rig(rigs[i]);
}

static void lives_have_the_mean_and_spread_asked_and_end_near_the_limit(void **state)
{
    (void)state;
    rig *r = new_rig(1);
    while (r->failures < 400)
        run_for(r, WP_WEEK);
    assert_near(gsl_stats_mean(r->lives, 1, r->failures), 1000, 45);
    assert_near(gsl_stats_sd(r->lives, 1, r->failures), 300, 35);
    size_t quiet = 0;
    for (size_t i = 0; i < r->failures; i++)
        quiet += r->vibration_at_failure[i] < 3.3;
    assert_in_range(quiet, 4, 24);
    assert_near(gsl_stats_median(r->vibration_at_failure, 1, r->failures), 4.65, 0.15);
    free_rig(r);
}

static void two_policies_meet_the_same_lives(void **state)
{
    (void)state;
    rig *idle = new_rig(3), *eager = new_rig(3);
    while (idle->failures < 2)
        run_for(idle, WP_DAY);
    run_for(eager, WP_DAY);
    do_now(eager, BEARING, false);
    run_for(eager, WP_HOUR);
    assert_near(eager->last.age + eager->last.left, idle->lives[0], 1e-3);
    assert_near(wp_sim_hours_left(eager->sim, BEARING), idle->lives[1], 1e-3);
    free_rig(idle);
    free_rig(eager);
}

static void parts_wear_only_during_shifts(void **state)
{
    (void)state;
    rig *r = new_rig(1);
    run_for(r, WP_WEEK + WP_HOUR);
    assert_near(wp_sim_age(r->sim, SHIFT_BEARING), 5 * 16, 1e-9);
    assert_int_equal(r->running_readings, 5 * 16);
    assert_near(wp_sim_age(r->sim, BELT), 7 * 24, 1e-9);
    free_rig(r);
}

static void a_stop_pays_each_set_up_once(void **state)
{
    (void)state;
    rig *r = new_rig(1);
    run_for(r, WP_DAY);
    do_now(r, BEARING, false);
    do_now(r, BELT, true);
    run_for(r, WP_DAY);
    const wp_sim_totals *totals = wp_sim_get_totals(r->sim);
    assert_int_equal(totals->stops, 1);
    assert_int_equal(totals->repairs, 1);
    assert_int_equal(r->last.told.condition, WP_DECODED_GOOD);
    assert_near(wp_sim_total_cost(totals), 1000 + 300 + 120 + 25, 1e-9);
    free_rig(r);
}

static void an_old_schedule_does_not_get_a_task_done_twice(void **state)
{
    (void)state;
    rig *r = new_rig(1);
    for (int day = 0; day < 3; day++) {
        wp_sim_plan(r->sim, BEARING, monday + WP_DAY, false);
        run_for(r, WP_DAY);
        assert_int_equal(wp_sim_get_totals(r->sim)->renewals, day > 0);
    }
    free_rig(r);
}

static void a_part_left_too_long_breaks_and_stops_its_machine(void **state)
{
    (void)state;
    rig *r = new_rig(1);
    double life = wp_sim_hours_left(r->sim, BEARING);
    wp_sim_plan(r->sim, BEARING, monday + wp_duration_from_hours(life + 48), false);
    while (r->failures == 0)
        run_for(r, WP_HOUR);
    run_for(r, 2 * WP_HOUR);
    assert_int_equal(r->last.told.kind, WP_DECODED_RENEWED);
    assert_false(r->last.planned);
    assert_near(wp_sim_age(r->sim, BELT), life, 1e-6);
    run_for(r, WP_WEEK);
    assert_near(wp_sim_total_cost(wp_sim_get_totals(r->sim)), 5000 + 1000 + 300 + 120, 1e-9);
    free_rig(r);
}

static void each_repair_restores_less(void **state)
{
    (void)state;
    double left[2] = {0};
    for (uint64_t seed = 0; seed < 60; seed++) {
        wp_error error;
        wp_line *line = wp_line_parse("[line]\nname = l\n",
                                      "machine,part,price,repair_cost,repair_restores,"
                                      "expected_life\nm,p,9,1,0.7,200h\n",
                                      &error);
        require_ok(line, error);
        wp_sim_options options = wp_sim_defaults();
        options.seed = seed;
        options.bias = 0;
        wp_sim *sim = wp_sim_new(line, &options, &(wp_sim_sink){0});
        for (size_t i = 0; i < 2; i++) {
            do
                wp_sim_step(sim);
            while (wp_sim_hours_left(sim, 0) > 2);
            wp_sim_plan(sim, 0, wp_sim_next_time(sim) - WP_HOUR, true);
            assert_int_equal(wp_sim_work(sim), 1);
            left[i] += wp_sim_hours_left(sim, 0) / 60;
        }
        wp_sim_free(sim);
        wp_line_free(line);
    }
    assert_near(left[0], 200 * 0.7, 15);
    assert_near(left[1], 200 * 0.7 * 0.7, 12);
}

static void scrap_rises_with_wear(void **state)
{
    (void)state;
    rig *r = new_rig(1);
    run_for(r, WP_WEEK + WP_HOUR);
    assert_int_equal(r->produced, 60 * 7 * 24);
    assert_near((double)r->rejected / (double)r->produced, 0.01, 0.004);
    while (wp_sim_hours_left(r->sim, BELT) > 400)
        run_for(r, WP_WEEK);
    r->produced = r->rejected = 0;
    run_for(r, WP_WEEK);
    assert_near((double)r->rejected / (double)r->produced, 0.4, 0.03);
    free_rig(r);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_seed_decides_everything),
        cmocka_unit_test(lives_have_the_mean_and_spread_asked_and_end_near_the_limit),
        cmocka_unit_test(two_policies_meet_the_same_lives),
        cmocka_unit_test(parts_wear_only_during_shifts),
        cmocka_unit_test(a_stop_pays_each_set_up_once),
        cmocka_unit_test(an_old_schedule_does_not_get_a_task_done_twice),
        cmocka_unit_test(a_part_left_too_long_breaks_and_stops_its_machine),
        cmocka_unit_test(each_repair_restores_less),
        cmocka_unit_test(scrap_rises_with_wear),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
