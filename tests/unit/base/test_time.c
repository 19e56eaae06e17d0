#include "testing.h"

#include <stdio.h>
#include <time.h>

#include "base/memory.h"
#include "base/time_fields.h"
#include "seeded.h"

static void expect_all(bool loose, const char *const *texts, const char *wanted)
{
    for (; *texts; texts++) {
        wp_time time;
        wp_error error;
        bool valid = loose ? wp_time_parse_loose(*texts, NULL, WP_ORDER_UNKNOWN, &time, &error)
                           : wp_time_parse(*texts, NULL, &time, &error);
        wp_time_text parsed = wp_time_format(valid ? time : 0);
        if (!strstr(valid ? parsed.text : error.message, wanted))
            test_stop(__FILE__, __LINE__, "%s gave %s", *texts,
                      valid ? parsed.text : error.message);
    }
}

#define STRICTLY(wanted, ...) expect_all(false, (const char *[]){__VA_ARGS__, NULL}, wanted)
#define LOOSELY(wanted, ...) expect_all(true, (const char *[]){__VA_ARGS__, NULL}, wanted)

static void iso_and_epoch_times_are_read(void **state)
{
    (void)state;
    STRICTLY("2026-12-14T08:00:00Z", "2026-12-14T08:00:00Z", "2026-12-14t08:00z", "2026-12-14 8:00",
             "2026-12-14T09:30:00+01:30", "2026-12-14T03:00-0500", "20261214T080000Z", "1797235200",
             "1797235200000", "1797235200000000", "1797235200000000999", "1.7972352e9");
    STRICTLY("2026-12-14T08:00:00.250Z", "2026-12-14T08:00:00,25Z", "1797235200.25");
    STRICTLY("2026-12-14T08:00:00.123456Z", "2026-12-14T08:00:00.1234569Z", "1797235200123456789");
    STRICTLY("2027-01-01T00:00:00Z", "2026-12-31T24:00", "2026-12-31T23:59:60Z", "2027-01-01");
    STRICTLY("is not in the calendar", "2026-02-29", "2026-13-01", "2026-12-14T25:00",
             "2100-02-29");
    STRICTLY("is not a time", "", "soon", "-5", "2026-12-14T08", "2026-12-14T08:00+25:00", "1e30",
             "14/12/2026", "2026-12-14T08:00:00Zulu");
}

static void dates_are_read_as_people_spell_them(void **state)
{
    (void)state;
    LOOSELY("2026-12-14T00:00:00Z", "14.12.2026", "14/12/26", "12/14/2026", "2026/12/14",
            "14-Dec-26", "Dec 14, 2026", "Monday, 14th of December 2026", "14. Dezember 2026",
            "14 déc. 2026", "2026年12月14日", "12/14/2026 12:00 AM");
    LOOSELY("2026-12-14T20:05:00Z", "12/14/2026 8:05:00 PM", "14.12.2026 21:05 CET",
            "Mon Dec 14 20:05:00 UTC 2026", "Mon, 14 Dec 2026 15:05:00 -0500",
            "14 Dec 2026 8:05 p.m.", "14/Dec/2026:20:05:00 +0000", "Dec 14 2026 21:05 GMT+0100");
    LOOSELY("may have its day or its month first", "03/04/2026", "3-4-2026");
    LOOSELY("is not a time", "26-12-14", "14 Dec", "12", "14 Jui 2026", "14.12.2026 08:00 CST");
    LOOSELY("is not in the calendar", "31/02/2026", "14/14/2026");
}

static void the_calendar_agrees_with_the_c_library(void **state)
{
    for (int round = 0; round < 20000; round++) {
        time_t seconds = (time_t)((gsl_rng_uniform(*state) - 0.1) * 2e10);
        struct tm fields;
        gmtime_r(&seconds, &fields);
        int64_t day = wp_days_from_date(fields.tm_year + 1900, fields.tm_mon + 1, fields.tm_mday);
        require(day * 86400 + (fields.tm_hour * 3600 + fields.tm_min * 60 + fields.tm_sec) ==
                seconds);
        wp_time time = seconds * WP_SECOND + (wp_time)gsl_rng_uniform_int(*state, 1000000), back;
        require(wp_time_parse(wp_time_format(time).text, NULL, &back, NULL) && back == time);
    }
}

static void durations_are_read_and_described(void **state)
{
    (void)state;
    const struct {
        const char *text;
        wp_duration value;
        const char *described;
    } cases[] = {{"0", 0, "0 seconds"},
                 {"500ms", WP_SECOND / 2, "1 second"},
                 {"90s", 90 * WP_SECOND, "2 minutes"},
                 {"15m", 15 * WP_MINUTE, "15 minutes"},
                 {"1h 10min", 70 * WP_MINUTE, "1 hour"},
                 {"1d", WP_DAY, "1 day"},
                 {"36.5", 2190 * WP_MINUTE, "37 hours"},
                 {"2 Weeks", 2 * WP_WEEK, "14 days"}};
    wp_duration value;
    wp_error error;
    for (size_t i = 0; i < WP_COUNT(cases); i++) {
        require_ok(wp_duration_parse(cases[i].text, &value, &error), error);
        assert_int_equal(value, cases[i].value);
        assert_string_equal(wp_duration_describe(value).text, cases[i].described);
    }
    const char *bad[] = {"", "d", "-1", "-1h", "3 weks", "3M", "1h30", "1e9y", "nan", "1..5h"};
    for (size_t i = 0; i < WP_COUNT(bad); i++)
        assert_false(wp_duration_parse(bad[i], &value, &error));
    assert_int_equal(wp_duration_from_hours(INFINITY), -wp_duration_from_hours(-1e300));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(iso_and_epoch_times_are_read),
        cmocka_unit_test(dates_are_read_as_people_spell_them),
        seeded(the_calendar_agrees_with_the_c_library),
        cmocka_unit_test(durations_are_read_and_described),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
