/* Cells as numbers, durations and times. */
#include "testing.h"

#include <stdio.h>

#include "base/number.h"
#include "base/table.h"
#include "base/text.h"
#include "seeded.h"

typedef enum {
    NUMBER,
    HOURS,
    TIME,
} kind;

static bool append_value(wp_table *table, kind what, wp_buffer *out, wp_error *error)
{
    double number = 0;
    int64_t micros = 0;
    bool valid = what == NUMBER  ? wp_table_number(table, 0, &number, error)
                 : what == HOURS ? wp_table_duration(table, 0, &micros, error)
                                 : wp_table_time(table, 0, &micros, error);
    wp_buffer_puts(out, out->size ? " " : "");
    if (!valid)
        wp_buffer_puts(out, error->message);
    else if (what == TIME)
        wp_buffer_puts(out, wp_time_format(micros).text);
    else
        wp_buffer_puts(out, wp_number_format(what == NUMBER ? number : wp_hours(micros)).text);
    return valid;
}

/* `wanted` is the first column's values, or a piece of its error if it starts with "f:". */
static void expect_with(wp_table_options options, kind what, const char *text, const char *wanted)
{
    wp_error error;
    options.expect = "a";
    wp_table *table = wp_table_open_text(text, "f", &options, &error);
    require_ok(table, error);
    wp_buffer out = {0};
    while (wp_table_next(table) && append_value(table, what, &out, &error))
        continue;
    if (strncmp(wanted, "f:", 2) == 0)
        assert_contains(out.data, wanted);
    else
        assert_string_equal(out.data, wanted);
    wp_buffer_free(&out);
    wp_table_close(table);
}

static void expect(kind what, const char *text, const char *wanted)
{
    expect_with((wp_table_options){0}, what, text, wanted);
}

static void numbers_are_read_as_spreadsheets_show_them(void **state)
{
    (void)state;
    expect(NUMBER, "a;b\n1,5\n-2.5\n+3\n1e3\n1,5E-3\n,5\n0,125\n",
           "1.5 -2.5 3 1000 0.0015 0.5 0.125");
    expect(NUMBER, "a;b\n1,234.5\n1.234,5\n1 234,5\n1\u202F234\n1'234.5\n12,34,567\n",
           "1234.5 1234.5 1234.5 1234 1234.5 1234567");
    expect(NUMBER, "a;b\n$12\n12,50 €\nEUR 7\n-$5\n(5)\n\u22125\n80%\n120,-\n3,5-\n",
           "12 12.5 7 -5 -5 -5 0.8 120 -3.5");
    const char *bad[] = {"abc",     "inf", "1e999", "0x10", "1 2",
                         "12,34,5", "--1", "1.2.3", "5 kg", "$"};
    for (size_t i = 0; i < WP_COUNT(bad); i++) {
        char text[40], wanted[60];
        snprintf(text, sizeof text, "a;b\n%s;x\n", bad[i]);
        snprintf(wanted, sizeof wanted, "f:2: a \"%s\" is not a number", bad[i]);
        expect(NUMBER, text, wanted);
    }
    expect(NUMBER, "a,b\n,1\n", "f:2: a is empty; give a number");
    expect(NUMBER, "a,b\nNaN,1\n", "f:2: a \"NaN\" is no value");
}

static void a_number_that_reads_two_ways_is_settled_or_refused(void **state)
{
    (void)state;
    expect(NUMBER, "a,b\n1.234,1\n", "1.234");
    expect(NUMBER, "a\n1.234\n", "1.234");
    expect(NUMBER, "a;b\n1.234;1\n2,5;1\n", "1234 2.5");
    expect(NUMBER, "a;b\n1,234;1\n2.5;1\n", "1234 2.5");
    expect(NUMBER, "a;b\n1,234;1\n7;0,5\n", "1.234 7");
    expect(NUMBER, "a,b\n\"1,234\",0.5\n", "1234");
    expect(NUMBER, "a,b\n1.234,1\n\"2,5\",1\n", "1234 2.5");
    expect(NUMBER, "a,b\n1.234,\"1,5\"\n", "f:2: a \"1.234\" may be 1.234 or 1234");
    expect(NUMBER, "a;b\n1.234;1\n", "f:2: a \"1.234\" may be 1.234 or 1234; drop the thousands");
    expect(NUMBER, "a,b\n\"1,234\",1\n", "f:2: a \"1,234\" may be 1.234 or 1234");
    expect_with((wp_table_options){.has_flags = true}, NUMBER, "a\tb\n1.234\t1\n",
                "f:2: a \"1.234\" may be 1.234 or 1234; give --decimal point or --decimal comma");
    expect_with((wp_table_options){.decimal = ','}, NUMBER, "a;b\n1.234\n1,234\n", "1234 1.234");
    expect_with((wp_table_options){.decimal = '.'}, NUMBER, "a;b\n1,5\n",
                "f:2: a \"1,5\" does not have a decimal point");
}

static void grouped_numbers_keep_their_value_in_every_locale(void **state)
{
    const char *marks[][2] = {{",", "."}, {".", ","}, {" ", ","}, {"\u00A0", ","}, {"'", "."}};
    for (size_t round = 0; round < 500; round++) {
        const char *group = marks[round % 5][0], *decimal = marks[round % 5][1];
        int high = 1 + (int)(999 * gsl_rng_uniform(*state)),
            low = (int)(1000 * gsl_rng_uniform(*state));
        int cents = (int)(100 * gsl_rng_uniform(*state));
        char text[80], plain[32], wanted[80];
        snprintf(text, sizeof text, "a;b\n%d%s%03d\n%d%s%03d%s%02d\n", high, group, low, high,
                 group, low, decimal, cents);
        snprintf(plain, sizeof plain, "%d%03d.%02d", high, low, cents);
        snprintf(wanted, sizeof wanted, "%d%03d %s", high, low,
                 wp_number_format(strtod(plain, NULL)).text);
        expect(NUMBER, text, wanted);
    }
}

static void durations_take_the_unit_of_cell_or_heading(void **state)
{
    (void)state;
    expect(HOURS, "a;b\n500\n21d\n3 Weeks\n1h30m\n1,5 h\n2 000h\n36:15\n1e3\n",
           "500 504 504 1.5 1.5 2000 36.25 1000");
    expect(HOURS, "A (days),b\n2\n12h\n", "48 12");
    expect(HOURS, "a,b\n(days),\n2\n", "48");
    expect(HOURS, "a_min,b\n90\n", "1.5");
    expect(HOURS, "a [operating hours],b\n90\n", "90");
    expect(HOURS, "a;b\n2.000 h\n0,5 h\n", "2000 0.5");
    expect(HOURS, "a;b\n2.000h\n", "f:2: a \"2.000h\" may be 2 or 2000");
    expect(HOURS, "a (cycles),b\n90\n", "f:2: a (cycles) \"90\" is in no known unit of time");
    expect(HOURS, "a,b\n3 weks\n",
           "f:2: a \"3 weks\" is not a duration; write it as 500h, 21d or 3w");
    expect(HOURS, "a,b\n-3\n", "f:2: a \"-3\" is negative");
    expect(HOURS, "a,b\n1e300\n", "f:2: a \"1e300\" is not a duration");
    expect(HOURS, "a,b\n$30\n", "f:2: a \"$30\" is not a duration");
}

static void the_order_of_dates_comes_from_their_column(void **state)
{
    (void)state;
    expect(TIME, "a\n03/04/2026\n13/04/2026\n", "2026-04-03T00:00:00Z 2026-04-13T00:00:00Z");
    expect(TIME, "a\n3/4/2026 6:00 PM\n4/13/26\n", "2026-03-04T18:00:00Z 2026-04-13T00:00:00Z");
    expect(TIME, "a\n03.04.2026\n", "2026-04-03T00:00:00Z");
    expect(TIME, "a\n03/04/2026\n",
           "f:2: a \"03/04/2026\" may have its day or its month first; write");
    expect(TIME, "a\n13/04/2026\n04/13/2026\n",
           "f:3: a \"04/13/2026\" cannot have its day first, as line 2 has");
    expect_with((wp_table_options){.has_flags = true}, TIME, "a\n03/04/2026\n",
                "f:2: a \"03/04/2026\" may have its day or its month first; give --day-first or");
    wp_table_options month_first = {.date_order = WP_MONTH_FIRST};
    expect_with(month_first, TIME, "a\n03/04/2026\n", "2026-03-04T00:00:00Z");
    expect_with(month_first, TIME, "a\n13/04/2026\n",
                "f:2: a \"13/04/2026\" cannot have its month first, as --month-first says");
}

static void times_are_local_unless_they_say_otherwise(void **state)
{
    (void)state;
    wp_error error;
    wp_zone *paris = wp_zone_load("Europe/Paris", &error);
    require_ok(paris, error);
    wp_table_options local = {.zone = paris};
    const char *spellings[] = {"a\n2026-12-14 09:00\n",
                               "a\n2026-12-14T03:00-05:00\n",
                               "a (UTC)\n2026-12-14 08:00\n",
                               "a;b\n46370,375\n",
                               "a\n1797235200\n",
                               "a\n1797235200000\n",
                               "a\n14-Dec-2026 09:00:00\n"};
    for (size_t i = 0; i < WP_COUNT(spellings); i++)
        expect_with(local, TIME, spellings[i], "2026-12-14T08:00:00Z");
    expect(TIME, "a\n17\n", "f:2: a \"17\" is not a time");
    expect(TIME, "a\n1.79724E+12\n", "f:2: a \"1.79724E+12\" has lost its last digits");
    expect(TIME, "a\n2026-02-30\n", "f:2: a \"2026-02-30\" is not in the calendar");

    wp_table *table = wp_table_open_text("date;time\n25.10.2026;02:30\n", "f", &local, &error);
    wp_table_moment moment;
    require_ok(table && wp_table_next(table) && wp_table_moment_of(table, 0, 1, &moment, &error),
               error);
    assert_string_equal(wp_time_format(moment.time).text, "2026-10-25T00:30:00Z");
    assert_string_equal(wp_time_format(moment.again).text, "2026-10-25T01:30:00Z");
    wp_table_close(table);
    wp_zone_free(paris);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_read_as_spreadsheets_show_them),
        cmocka_unit_test(a_number_that_reads_two_ways_is_settled_or_refused),
        seeded(grouped_numbers_keep_their_value_in_every_locale),
        cmocka_unit_test(durations_take_the_unit_of_cell_or_heading),
        cmocka_unit_test(the_order_of_dates_comes_from_their_column),
        cmocka_unit_test(times_are_local_unless_they_say_otherwise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
