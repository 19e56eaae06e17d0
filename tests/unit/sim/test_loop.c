#include "testing.h"

#include "engine/facts.h"
#include "sim/loop.h"

static const wp_time monday = INT64_C(1799020800) * WP_SECOND;

static const char config[] = "[line]\nname = l\ntimezone = UTC\nclock = readings\n"
                             "[plan]\nclosed = sat, sun\n"
                             "[machine shifts]\nrunning = energy > 1.5\n"
                             "[type bearing]\nsignals = vibration\nlimit = vibration 7.1\n";

static wp_line *line_of(const char *rows)
{
    wp_error error;
    char *parts = wp_format("machine,part,price,failure_cost,expected_life\n%s", rows);
    wp_line *line = wp_line_parse(config, parts, &error);
    free(parts);
    require_ok(line, error);
    return line;
}

static wp_sim_options from_monday(void)
{
    wp_sim_options options = wp_sim_defaults();
    options.start = monday;
    return options;
}

static double age_now(wp_loop *loop, size_t part)
{
    wp_engine_assess(wp_loop_engine(loop), true);
    return wp_engine_part(wp_loop_engine(loop), part)->age;
}

static double weeks_to_failure(wp_loop *loop, size_t part)
{
    const wp_part_facts *facts = wp_engine_part(wp_loop_engine(loop), part);
    return wp_hours(facts->failure_date - facts->time) / 168;
}

static void parts_age_only_while_their_machine_runs(void **state)
{
    (void)state;
    wp_line *line = line_of("shifts,bearing,500,5000,4000h\nalways,bearing,500,5000,4000h\n");
    wp_sim_options options = from_monday();
    options.noise = 0;
    wp_loop *loop = wp_loop_new(line, &options, NULL);
    wp_loop_run(loop, monday + 3 * WP_WEEK + 5 * WP_DAY);
    double on_friday_night = age_now(loop, 0);
    assert_near(on_friday_night, 4 * 5 * 16, 2);
    wp_loop_run(loop, monday + 4 * WP_WEEK + WP_HOUR);
    assert_near(age_now(loop, 0), on_friday_night, 1e-6);
    assert_near(age_now(loop, 1), 4 * 168, 1);

    /* Hours become dates by the use that was seen. */
    const wp_engine *engine = wp_loop_engine(loop);
    assert_near(wp_engine_part(engine, 0)->hours / weeks_to_failure(loop, 0), 80, 4);
    assert_near(wp_engine_part(engine, 1)->hours / weeks_to_failure(loop, 1), 168, 1);
    wp_loop_free(loop);
    wp_line_free(line);
}

static void noise_and_shifts_alone_trigger_nothing(void **state)
{
    (void)state;
    wp_line *line = line_of("shifts,bearing,500,5000,4000h\n");
    for (uint64_t seed = 1; seed <= 5; seed++) {
        wp_sim_options options = from_monday();
        options.seed = seed;
        options.spread = 0.05;
        wp_loop *loop = wp_loop_new(line, &options, NULL);
        /* Two weeks show when the machine runs. */
        wp_loop_run(loop, monday + 2 * WP_WEEK);
        wp_loop_counts before = *wp_loop_get_counts(loop);
        wp_loop_run(loop, monday + 12 * WP_WEEK);
        const wp_loop_counts *after = wp_loop_get_counts(loop);
        assert_int_equal(after->revisions - before.revisions, 70); /* one as each day ends */
        assert_int_equal(after->alerts, 0);
        wp_loop_free(loop);
    }
    wp_line_free(line);
}

static void following_the_schedule_halves_the_cost_of_neglect(void **state)
{
    (void)state;
    wp_line *line = line_of("shifts,bearing,500,5000,1000h\n");
    wp_sim_options options = from_monday();
    options.step = 2 * WP_HOUR;
    wp_loop *loop = wp_loop_new(line, &options, NULL);
    wp_loop_run(loop, monday + 208 * WP_WEEK);
    const wp_sim_totals *totals = wp_sim_get_totals(wp_loop_sim(loop));
    assert_true(totals->breakdowns * 5 <= totals->renewals);

    wp_sim *neglected = wp_sim_new(line, &options, &(wp_sim_sink){0});
    while (wp_sim_next_time(neglected) < monday + 208 * WP_WEEK)
        wp_sim_step(neglected);
    assert_true(wp_sim_total_cost(totals) < 0.5 * wp_sim_total_cost(wp_sim_get_totals(neglected)));
    wp_sim_free(neglected);
    wp_loop_free(loop);
    wp_line_free(line);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parts_age_only_while_their_machine_runs),
        cmocka_unit_test(noise_and_shifts_alone_trigger_nothing),
        cmocka_unit_test(following_the_schedule_halves_the_cost_of_neglect),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
