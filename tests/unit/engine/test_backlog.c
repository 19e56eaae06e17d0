#include "testing.h"

#include "engine/engine.h"

static const wp_time start = INT64_C(1799020800) * WP_SECOND;

static size_t alerts_after(wp_engine *engine, wp_time now)
{
    wp_engine_set_time(engine, now);
    wp_engine_assess(engine, true);
    size_t count = 0, alerts = 0;
    const wp_news *news = wp_engine_news(engine, &count);
    for (size_t i = 0; i < count; i++)
        alerts += news[i].kind == WP_NEWS_ALERT;
    return alerts;
}

static void a_signal_is_silent_only_once_its_backlog_has_run_dry(void **state)
{
    (void)state;
    wp_error error;
    wp_line *line = wp_line_parse("[line]\nname = l\ntimezone = UTC\n",
                                  "machine,part,price,expected_life\nm,p,100,2000h\n", &error);
    require_ok(line, error);
    wp_engine *engine = wp_engine_new(line);
    wp_engine_set_time(engine, start);
    wp_time now = start + 300 * WP_HOUR;
    for (int hour = 0; hour < 200; hour++) {
        assert_int_equal(alerts_after(engine, now += WP_SECOND / 10), 0);
        wp_engine_sample(engine, 0, start + hour * WP_HOUR,
                         &(wp_reading){"vibration", 2 + hour % 5 * 0.01}, 1);
    }
    assert_int_equal(alerts_after(engine, now + 10 * WP_SECOND), 1);
    wp_engine_free(engine);
    wp_line_free(line);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_signal_is_silent_only_once_its_backlog_has_run_dry),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
