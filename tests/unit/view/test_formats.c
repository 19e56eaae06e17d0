/* The calendar, the metrics and the fleet's summary. */
#include "testing.h"

#include "view/fleet.h"
#include "view/ics.h"
#include "view/metrics.h"

/* From JSON with apostrophes for its quotes. */
static json_t *parse(const char *text)
{
    char *copy = wp_strdup(text);
    for (char *c = copy; (c = strchr(c, '\''));)
        *c = '"';
    json_t *value = json_loads(copy, 0, NULL);
    free(copy);
    require(value);
    return value;
}

static char *calendar_of(const char *machine, const char *part, int life, const char *start)
{
    json_t *schedule = json_pack("{ss si ss s[{ss ss ss si ss}]}", "line", "line1", "revision", 7,
                                 "time", "2026-12-14T08:00:00.250Z", "tasks", "machine", machine,
                                 "part", part, "action", "repair", "life", life, "start", start);
    wp_buffer calendar = {0};
    wp_ics_schedule(&calendar, schedule);
    json_decref(schedule);
    return wp_buffer_take(&calendar);
}

/* Frees both. */
static bool same_uid(char *one, char *other)
{
    const char *a = strstr(one, "\nUID:"), *b = strstr(other, "\nUID:");
    require(a && b);
    bool same = strncmp(a, b, strcspn(a, "\r") + 1) == 0;
    free(one);
    free(other);
    return same;
}

static void a_uid_follows_the_life_and_not_the_date(void **state)
{
    (void)state;
    const char *monday = "2026-12-21T00:00:00Z", *friday = "2026-12-25T00:00:00Z";
    assert_true(same_uid(calendar_of("m", "p", 1, monday), calendar_of("m", "p", 1, friday)));
    assert_false(same_uid(calendar_of("m", "p", 1, monday), calendar_of("m", "p", 2, monday)));
    assert_false(same_uid(calendar_of("ab", "c", 1, monday), calendar_of("a", "bc", 1, monday)));
}

static void calendar_text_is_escaped(void **state)
{
    (void)state;
    char *calendar = calendar_of("m", "a;b,c\\d\r\nEND:VEVENT", 1, "2026-12-21T06:00:00Z");
    assert_contains(calendar, "\r\nSUMMARY:Repair m/a\\;b\\,c\\\\d \\nEND:VEVENT\r\n");
    assert_contains(calendar, "SEQUENCE:7\r\nDTSTAMP:20261214T080000Z\r\nDTSTART:20261221T060000Z");
    free(calendar);
}

static void long_lines_fold_between_characters(void **state)
{
    (void)state;
    wp_buffer name = {0};
    for (int length = 1; length < 70; length++) {
        wp_buffer_puts(&name, length % 5 ? "軸" : "x");
        char *calendar = calendar_of("m", name.data, 1, "2026-12-21T06:00:00Z");
        wp_buffer unfolded = {0};
        char *position;
        for (char *line = strtok_r(calendar, "\r\n", &position); line;
             line = strtok_r(NULL, "\r\n", &position)) {
            require(strlen(line) <= 75 && wp_is_printable(line));
            wp_buffer_puts(&unfolded, line + (line[0] == ' '));
        }
        assert_contains(unfolded.data, name.data);
        wp_buffer_free(&unfolded);
        free(calendar);
    }
    wp_buffer_free(&name);
}

static void metrics_are_in_base_units_with_escaped_labels(void **state)
{
    (void)state;
    json_t *status = parse("{'line':'l','broker':'disconnected','last_reading':null,"
                           "'readings':{'stored':5,'late':2}}");
    json_t *parts = json_pack("[{ss ss sf}]", "machine", "m", "part", "a\"\\\n", "rul_hours", 1.5);
    wp_buffer text = {0};
    wp_metrics_write(&text, status, NULL, parts);
    assert_contains(text.data,
                    "\nwearplan_part_rul_seconds{machine=\"m\",part=\"a\\\"\\\\\\n\"} 5400\n");
    assert_contains(text.data, "\nwearplan_broker_connected 0\n");
    assert_contains(text.data, "\nwearplan_readings_total{outcome=\"stored\"} 5\n");
    assert_contains(text.data, "\nwearplan_late_readings_total 2\n");
    assert_null(strstr(text.data, "\nwearplan_last_reading_timestamp_seconds"));
    wp_buffer_free(&text);
    json_decref(status);
    json_decref(parts);
}

static void the_fleet_takes_any_payload(void **state)
{
    (void)state;
    json_t *retained =
        parse("{'a/b/line10/status':{'schema':1,'state':'offline'},"
              " 'a/b/line2/status':{'schema':1,'state':'online'},"
              " 'a/b/line2/schedule':{'schema':1,'timezone':'Asia/Tokyo','tasks':[{},{}],"
              "   'time':'2026-12-14T20:00:00Z',"
              "   'stops':[{'machine':'mill','start':'2026-12-16T15:00:00Z'}]},"
              " 'a/b/odd/schedule':{'schema':1,'timezone':7,'stops':[3],'tasks':'x'},"
              " 'a/b/stranger/status':[1]}");
    json_t *lines = wp_fleet_summarize(retained, "a/b");
    wp_screen screen = {.width = 80};
    wp_show_fleet(&screen, lines);
    assert_string_equal(screen.text.data,
                        "LINE    STATE    NEXT STOP       MACHINE  TASKS  WARNINGS  REVISED\n"
                        "line2   online   Thu 2026-12-17  mill         2         0  2026-12-15\n"
                        "line10  offline  -                            -         -  -\n"
                        "odd     unknown  -                            0         0  -\n\n"
                        "3 lines, 1 online. Dates are in each line's own zone.\n");
    wp_buffer_free(&screen.text);
    json_decref(lines);
    json_decref(retained);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_uid_follows_the_life_and_not_the_date),
        cmocka_unit_test(calendar_text_is_escaped),
        cmocka_unit_test(long_lines_fold_between_characters),
        cmocka_unit_test(metrics_are_in_base_units_with_escaped_labels),
        cmocka_unit_test(the_fleet_takes_any_payload),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
