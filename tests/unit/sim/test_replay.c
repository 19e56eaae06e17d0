#include "testing.h"

#include "sim/replay.h"

static void on_readings(void *context, size_t machine, wp_time time, const wp_reading *values,
                        size_t count)
{
    wp_buffer_printf(context, "%s machine %zu", wp_time_format(time).text + 11, machine);
    for (size_t i = 0; i < count; i++)
        wp_buffer_printf(context, " %s=%g", values[i].signal, values[i].value);
    wp_buffer_puts(context, "\n");
}

static void on_event(void *context, const wp_sim_event *event)
{
    wp_buffer_printf(context, "%s part %zu %s at %g\n", wp_time_format(event->told.time).text + 11,
                     event->told.part, wp_event_name(event->told.kind), event->age);
}

/* What the replay of that file sends, or its error. */
static char *play(const char *csv, wp_duration unit)
{
    wp_error error;
    wp_buffer out = {0};
    wp_line *line = wp_line_parse("[line]\nname = l\n",
                                  "machine,part,price,expected_life\na,p,1,1h\nb,p,1,1h\n", &error);
    require_ok(line, error);
    wp_runs *runs = wp_runs_read(test_write("runs.csv", csv), NULL, &error);
    require_ok(runs, error);
    const wp_sim_sink sink = {.context = &out, .readings = on_readings, .event = on_event};
    wp_replay *replay =
        wp_replay_new(line, runs, &(wp_replay_options){.part = 1, .unit = unit}, &sink, &error);
    while (replay && wp_replay_next_time(replay) != WP_NO_TIME)
        wp_replay_step(replay);
    if (!replay)
        wp_buffer_puts(&out, error.message);
    wp_replay_free(replay);
    wp_runs_free(runs);
    wp_line_free(line);
    return wp_buffer_take(&out);
}

static void lives_follow_each_other_and_no_two_rows_share_an_instant(void **state)
{
    (void)state;
    char *sent = play("unit,time,x,y,state\n"
                      "a,2,1,5,\na,4,2,,\n"
                      "b,0,3,6,\nb,2,4,7,suspended\n",
                      30 * WP_MINUTE);
    assert_string_equal(sent, "00:00:00Z part 1 renewed at 0\n"
                              "01:00:00Z machine 1 x=1 y=5\n"
                              "02:00:00Z machine 1 x=2\n"
                              "02:00:00Z part 1 failed at 2\n"
                              "02:00:00.001Z part 1 renewed at 2\n"
                              "02:00:00.002Z machine 1 x=3 y=6\n"
                              "03:00:00.001Z machine 1 x=4 y=7\n"
                              "03:00:00.002Z part 1 renewed at 1\n");
    free(sent);
}

static void lives_too_long_for_the_calendar_are_refused(void **state)
{
    (void)state;
    char *sent = play("unit,time,x\na,1,1\na,1e9,2\n", WP_HOUR);
    assert_contains(sent, "--time-unit");
    free(sent);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lives_follow_each_other_and_no_two_rows_share_an_instant),
        cmocka_unit_test(lives_too_long_for_the_calendar_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
