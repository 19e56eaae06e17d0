#include "testing.h"

#include <stdio.h>
#include <time.h>

#include "base/file.h"
#include "base/time.h"
#include "base/zone_rules.h"
#include "seeded.h"

static wp_time at(const char *text)
{
    wp_time time = 0;
    require(wp_time_parse(text, NULL, &time, NULL));
    return time;
}

static wp_zone *load(const char *name)
{
    wp_error error;
    wp_zone *zone = wp_zone_load(name, &error);
    require_ok(zone, error);
    return zone;
}

static void compare_at(const wp_zone *zone, time_t seconds)
{
    struct tm fields;
    localtime_r(&seconds, &fields);
    wp_time time = seconds * WP_SECOND, local = wp_zone_to_local(zone, time);
    wp_time first = wp_zone_from_local(zone, local);
    if (local - time != fields.tm_gmtoff * WP_SECOND ||
        (first != time && wp_zone_repeat(zone, first) != time))
        test_stop(__FILE__, __LINE__, "%s at %s", wp_zone_name(zone), wp_time_format(time).text);
}

/* The zone is taken from TZ, as the C library takes it. */
static void compare_with_c_library(const char *name, gsl_rng *random, time_t step)
{
    setenv("TZ", name, 1);
    tzset();
    wp_zone *zone = load(NULL);
    for (int round = 0; round < 100; round++) /* 1971 to 2600 */
        compare_at(zone, (time_t)(4e7 + pow(gsl_rng_uniform(random), 3) * 2e10));
    time_t start = at("2026-01-01") / WP_SECOND, end = at("2027-01-01") / WP_SECOND;
    for (time_t seconds = start; seconds < end; seconds += step) {
        compare_at(zone, seconds - 1);
        compare_at(zone, seconds);
    }
    wp_zone_free(zone);
}

static void every_installed_zone_agrees_with_the_c_library(void **state)
{
    FILE *list = fopen("/usr/share/zoneinfo/zone.tab", "r");
    require(list);
    size_t count = 0;
    for (char row[512], name[128]; fgets(row, sizeof row, list);) {
        if (row[0] != '#' && sscanf(row, "%*s %*s %127s", name) == 1) {
            compare_with_c_library(name, *state, 500000);
            count++;
        }
    }
    fclose(list);
    assert_true(count > 300);
}

static void changes_of_the_clocks_agree_to_the_second(void **state)
{
    const char *names[] = {"Europe/Paris",
                           "America/New_York",
                           "Europe/Dublin",
                           "America/Santiago",
                           "Australia/Lord_Howe",
                           "Africa/Casablanca",
                           "CET-1CEST,M3.5.0,M10.5.0/3",
                           "<-03>3<-02>,J300/0,50/-1"};
    for (size_t i = 0; i < WP_COUNT(names); i++)
        compare_with_c_library(names[i], *state, 1800);
}

static void skipped_and_repeated_hours_are_settled(void **state)
{
    (void)state;
    wp_zone *paris = load("Europe/Paris"), *fixed = load("-03:30");
    assert_int_equal(wp_zone_from_local(paris, at("2026-03-29 02:30")), at("2026-03-29 01:30"));
    wp_time first = wp_zone_from_local(paris, at("2026-10-25 02:30"));
    assert_int_equal(first, at("2026-10-25 00:30"));
    assert_int_equal(wp_zone_repeat(paris, first), first + WP_HOUR);
    assert_int_equal(wp_zone_repeat(paris, first - WP_HOUR), first - WP_HOUR);
    assert_string_equal(wp_time_format_local(fixed, first, "%d %H:%M").text, "24 21:00");
    wp_zone_free(paris);
    wp_zone_free(fixed);
}

static void a_wrong_name_gets_a_suggestion(void **state)
{
    (void)state;
    const char *cases[][2] = {{"Europe/Pariss", "did you mean \"Europe/Paris\"?"},
                              {"berlin", "did you mean \"Europe/Berlin\"?"},
                              {"Europe", "is not a time zone"},
                              {"../zoneinfo/UTC", "is not a time zone"},
                              {"zone.tab", "is not a time zone"}};
    for (size_t i = 0; i < WP_COUNT(cases); i++) {
        wp_error error;
        assert_null(wp_zone_load(cases[i][0], &error));
        assert_contains(error.message, cases[i][1]);
    }
}

static void a_zone_file_that_is_cut_short_is_refused(void **state)
{
    (void)state;
    wp_buffer file = {0};
    require(wp_file_read("/usr/share/zoneinfo/Asia/Tokyo", 1 << 20, &file, NULL));
    for (size_t size = 0; size <= file.size - strlen("\nJST-9\n"); size++) {
        char *cut = WP_NEW(char, size + 1);
        wp_zone_rules rules = {0};
        assert_false(wp_zone_rules_from_tzif(&rules, memcpy(cut, file.data, size), size));
        free(rules.changes);
        free(cut);
    }
    wp_buffer_free(&file);
}

static void an_offset_of_a_day_is_refused(void **state)
{
    (void)state;
    wp_buffer file = {0};
    require(wp_file_read("/usr/share/zoneinfo/Asia/Tokyo", 1 << 20, &file, NULL));
    const char nine_hours[] = {0, 0, 0x7e, (char)0x90};
    for (size_t at = 0; at + sizeof nine_hours <= file.size; at++)
        if (memcmp(file.data + at, nine_hours, sizeof nine_hours) == 0)
            file.data[at + 1] = 1;
    wp_zone_rules rules = {0};
    assert_false(wp_zone_rules_from_tzif(&rules, file.data, file.size));
    free(rules.changes);
    wp_buffer_free(&file);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        seeded(every_installed_zone_agrees_with_the_c_library),
        seeded(changes_of_the_clocks_agree_to_the_second),
        cmocka_unit_test(skipped_and_repeated_hours_are_settled),
        cmocka_unit_test(a_wrong_name_gets_a_suggestion),
        cmocka_unit_test(a_zone_file_that_is_cut_short_is_refused),
        cmocka_unit_test(an_offset_of_a_day_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
