#include "testing.h"

#include "engine/usage.h"

static const wp_time monday = INT64_C(1799020800) * WP_SECOND;

/* Weekdays from 06:00 to 22:00, read every quarter of an hour. */
static void watch_two_shifts(wp_usage *usage, int weeks)
{
    *usage = (wp_usage){.assumed = 1, .state_time = WP_NO_TIME};
    wp_usage_start(usage, monday);
    for (int quarter = 0; quarter <= weeks * 168 * 4; quarter++) {
        wp_time time = monday + quarter * (15 * WP_MINUTE);
        int hour = quarter / 4 % 24, day = quarter / 96 % 7;
        wp_usage_advance(usage, time);
        wp_usage_observe(usage, time, day < 5 && hour >= 6 && hour < 22);
    }
}

static void only_running_hours_count(void **state)
{
    (void)state;
    wp_usage usage;
    watch_two_shifts(&usage, 4);
    assert_near(wp_usage_hours_at(&usage, monday + 4 * WP_WEEK), 4 * 80, 1e-6);
    assert_near(wp_usage_share(&usage), 80.0 / 168, 0.02);
    assert_true(wp_usage_is_idle(&usage, monday + 4 * WP_WEEK));
}

static void a_silent_machine_runs_at_its_usual_rate(void **state)
{
    (void)state;
    wp_usage usage;
    watch_two_shifts(&usage, 4);
    assert_false(wp_usage_is_idle(&usage, monday + 6 * WP_WEEK));
    assert_near(wp_usage_hours_at(&usage, monday + 6 * WP_WEEK), 6 * 80, 8);
}

static void dates_and_hours_agree(void **state)
{
    (void)state;
    wp_usage usage;
    watch_two_shifts(&usage, 4);
    wp_forecast forecast;
    wp_forecast_make(&forecast, &usage);
    wp_time friday_night = monday + 4 * WP_WEEK + 5 * WP_DAY;
    assert_near(wp_hours(wp_forecast_date(&forecast, friday_night, 8) - friday_night), 62, 4);
    for (int step = 0; step < 500; step++) {
        wp_time from = friday_night + step * (37 * WP_MINUTE);
        double hours = 0.5 + 7.3 * step;
        assert_near(wp_forecast_hours(&forecast, from, wp_forecast_date(&forecast, from, hours)),
                    hours, 1e-3);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_running_hours_count),
        cmocka_unit_test(a_silent_machine_runs_at_its_usual_rate),
        cmocka_unit_test(dates_and_hours_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
