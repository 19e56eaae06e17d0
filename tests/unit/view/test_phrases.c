#include "testing.h"

#include "view/phrases.h"

static void dates_are_local(void **state)
{
    (void)state;
    wp_error error;
    wp_time time;
    wp_zone *paris = wp_zone_load("Europe/Paris", &error);
    require_ok(paris && wp_time_parse("2026-12-16T23:00:00Z", NULL, &time, &error), error);
    assert_string_equal(wp_say_start(paris, time).text, "Thu 2026-12-17");
    assert_string_equal(wp_say_start(NULL, time).text, "Wed 2026-12-16 23:00");
    assert_string_equal(wp_say_time(paris, time).text, "Thu 2026-12-17 00:00");
    assert_string_equal(wp_say_start(paris, WP_NO_TIME).text, "-");
    assert_string_equal(wp_say_relative(time + 3 * WP_DAY, time).text, "in 3 days");
    assert_string_equal(wp_say_relative(time - 5 * WP_MINUTE, time).text, "5 minutes ago");
    wp_zone_free(paris);
}

static void numbers_are_short(void **state)
{
    (void)state;
    assert_string_equal(wp_say_number(1540.4).text, "1540");
    assert_string_equal(wp_say_number(99.99).text, "100");
    assert_string_equal(wp_say_number(12.54).text, "12.5");
    assert_string_equal(wp_say_number(-1e-9).text, "0");
    assert_string_equal(wp_say_number(NAN).text, "-");
    assert_string_equal(wp_say_share(0.125).text, "12.5%");
    assert_string_equal(wp_say_bytes(12345678).text, "12.3 MB");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(dates_are_local),
                                       cmocka_unit_test(numbers_are_short)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
