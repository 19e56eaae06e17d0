#include "decode/decoding.h"

#define READINGS "wearplan/l/readings/mill1"
#define EVENTS "wearplan/l/events/mill1"
#define INSPECTIONS "wearplan/l/inspections/mill2"

static void each_numeric_member_is_a_signal(void **state)
{
    assert_yields(*state, READINGS, "{\"time\":\"2026-12-14T08:00:01Z\",\"a\":41.2,\"b\":-3}",
                  "mill1/a=41.2@1 mill1/b=-3@1");
    assert_yields(*state, READINGS,
                  "{\"a\":1,\"state\":\"RUN\",\"ok\":true,\"more\":{\"b\":2},\"list\":[3]}",
                  "mill1/a=1");
    assert_yields(*state, READINGS, "{\"température\":\"41.5\",\"b\":\" 1e2 \"}",
                  "mill1/température=41.5 mill1/b=100");
    assert_yields(*state, READINGS, "{\"a\":123456789012345678901234}",
                  "mill1/a=1.2345678901234569e+23");
    assert_yields(*state, READINGS "/oil", " 46.75\r\n", "mill1/oil=46.75");
    assert_yields(*state, READINGS "/oil", "\"46.75\"", "mill1/oil=46.75");
}

static void times_come_in_any_unit_or_zone(void **state)
{
    static const char *const spellings[] = {"1797235201.25",
                                            "1797235201250",
                                            "1797235201250000",
                                            "1797235201250000000",
                                            "1.79723520125e12",
                                            "\"1797235201250\"",
                                            "\"2026-12-14T08:00:01.250Z\"",
                                            "\"2026-12-14T03:00:01.25-05:00\"",
                                            "\"2026-12-14 09:00:01.25\""};
    for (size_t i = 0; i < WP_COUNT(spellings); i++) {
        char *payload = wp_format("{\"a\":1,\"time\":%s}", spellings[i]);
        assert_yields(*state, READINGS, payload, "mill1/a=1@1.25");
        free(payload);
    }
    assert_yields(*state, READINGS, "{\"time\":null,\"a\":1}", "mill1/a=1");
}

static void an_array_comes_out_in_time_order(void **state)
{
    assert_yields(
        *state, READINGS,
        "[{\"a\":0},{\"time\":1797235202,\"a\":2},7,{\"time\":1797235201,\"a\":1,\"b\":1}]",
        "mill1/a=1@1 mill1/b=1@1 mill1/a=2@2 mill1/a=0 rejected=1");
}

static void what_devices_get_wrong_is_read(void **state)
{
    assert_yields(*state, READINGS, "\357\273\277{\"a\":1}", "mill1/a=1");
    assert_string_equal(rig_send_bytes(*state, READINGS, "{\"a\":1}", 8), "mill1/a=1");
    assert_string_equal(rig_send_bytes(*state, READINGS "/a", "2.5", 4), "mill1/a=2.5");
    assert_yields(*state, READINGS,
                  "{\"a\":nan,\"b\":-Infinity,\"c\":NaN,\"d\":1e999,\"e\":-1.#IND,\"nan\":4}",
                  "mill1/nan=4");
    assert_yields(*state, READINGS, "{\"a\":1,\"unit\":\"\260C\",\"raw\":\"x\\u0000\\\"nan\"}",
                  "mill1/a=1");
}

static void null_and_absent_are_no_reading(void **state)
{
    assert_yields(*state, READINGS, "{\"a\":null,\"b\":\"\",\"c\":0}", "mill1/c=0");
    assert_yields(*state, READINGS, "{\"a\":null}", "");
    assert_yields(*state, READINGS "/a", "null", "");
    assert_string_equal(rig_explain(*state, READINGS, "{\"a\":null}"), "skipped: a is null");
}

static void a_bad_message_is_rejected_with_its_cause(void **state)
{
    static const char *const cases[][3] = {
        {READINGS, "", "empty"},
        {READINGS, "{\"a\":1", "not JSON"},
        {READINGS, "{\"a\":1} x", "not JSON"},
        {READINGS, "21.5", "readings/MACHINE/SIGNAL"},
        {READINGS, "{}", "no signal"},
        {READINGS, "{\"a\":\"hot\"}", "a is \"hot\""},
        {READINGS, "{\"a\":nan}", "not a number"},
        {READINGS, "{\"a\":\"46,75\"}", "decimal comma"},
        {READINGS, "{\"\":1}", "signal is empty"},
        {READINGS, "{\"a\\nb\":1}", "control character"},
        {READINGS, "{\"time\":\"noon\",\"a\":1}", "time \"noon\""},
        {READINGS, "{\"time\":\"13/12/2026 08:00\",\"a\":1}", "not understood"},
        {READINGS, "{\"time\":-5,\"a\":1}", "not understood"},
        {READINGS, "{\"time\":1e30,\"a\":1}", "not understood"},
        {READINGS, "{\"time\":461,\"a\":1}", "1970-01-01T00:07:41Z is before 2000"},
        {READINGS "/a", "46,75", "decimal comma"},
        {READINGS "/a", "0x10", "not a number"},
        {READINGS "/a", "inf", "not a number"},
        {READINGS "/a/b", "1", "too many levels"},
        {READINGS "/", "1", "signal is empty"},
        {"wearplan/l/readings", "1", "machine is empty"},
        {EVENTS "/belt", "{}", "too many levels"},
        {EVENTS, "{\"event\":\"failed\"}", "part is absent"},
        {EVENTS, "{\"part\":\"belt\",\"event\":\"broke\"}", "renewed, repaired or failed"},
        {EVENTS, "{\"part\":\"belt\",\"event\":\"failed\",\"id\":[1]}", "id is an array"},
        {EVENTS, "{\"part\":\"belt\",\"event\":\"renewed\",\"condition\":\"meh\"}", "good or worn"},
        {EVENTS, "{\"part\":\"belt\",\"event\":\"renewed\",\"time\":0}", "before 2000"},
        {INSPECTIONS, "{\"produced\":20}", "rejected is absent"},
        {INSPECTIONS, "{\"produced\":2.5,\"rejected\":0}", "whole number"},
        {INSPECTIONS, "{\"produced\":2,\"rejected\":-1}", "whole number"},
        {INSPECTIONS, "{\"produced\":2,\"rejected\":3}", "3 rejected of 2"},
    };
    decode_rig *rig = *state;
    for (size_t i = 0; i < WP_COUNT(cases); i++) {
        assert_rejected(rig, cases[i][0], cases[i][1], cases[i][2]);
        assert_int_equal(rig->batch->event_count + rig->batch->inspection_count, 0);
    }
}

static void what_is_retained_needs_a_time(void **state)
{
    decode_rig *rig = *state;
    rig->retained = true;
    assert_yields(rig, READINGS, "{\"a\":1}", "");
    assert_yields(rig, READINGS "/a", "1", "");
    assert_yields(rig, READINGS, "[{\"a\":1},{\"a\":2,\"time\":1797235200}]", "mill1/a=2@0");
    assert_rejected(rig, EVENTS, "{\"part\":\"belt\",\"event\":\"renewed\"}", "retained");
}

static void events_keep_their_order_and_details(void **state)
{
    decode_rig *rig = *state;
    assert_yields(
        rig, EVENTS,
        "[{\"id\":17,\"time\":1797235260,\"part\":\"belt\",\"event\":\"Renewed\",\"condition\":"
        "\"good\"},{\"id\":\"\",\"part\":\"x\",\"event\":\"failed\",\"by\":\"night shift\"}]",
        "");
    const wp_decoded_event *events = rig->batch->events;
    assert_int_equal(rig->batch->kind, WP_TOPIC_EVENTS);
    assert_int_equal(rig->batch->event_count, 2);
    assert_string_equal(events[0].machine, "mill1");
    assert_string_equal(events[0].part, "belt");
    assert_string_equal(events[0].id, "17");
    assert_true(events[0].time == RIG_START + WP_MINUTE && events[0].kind == WP_DECODED_RENEWED &&
                events[0].condition == WP_DECODED_GOOD);
    assert_true(events[1].time == WP_NO_TIME && events[1].kind == WP_DECODED_FAILED &&
                events[1].condition == WP_DECODED_UNSTATED && !events[1].id);
}

static void inspections_are_counts(void **state)
{
    decode_rig *rig = *state;
    assert_yields(rig, INSPECTIONS, "{\"time\":1797235200,\"produced\":\"20\",\"rejected\":1.0}",
                  "");
    const wp_decoded_inspection *counts = rig->batch->inspections;
    assert_int_equal(rig->batch->inspection_count, 1);
    assert_string_equal(counts->machine, "mill2");
    assert_true(counts->time == RIG_START && counts->produced == 20 && counts->rejected == 1);
}

static void other_topics_are_not_counted(void **state)
{
    static const char *const topics[] = {"wearplan/l/schedule", "wearplan/l2/readings/mill1",
                                         "wearplan/l/readings2/mill1", "wearplan/l", "x"};
    decode_rig *rig = *state;
    for (size_t i = 0; i < WP_COUNT(topics); i++) {
        assert_yields(rig, topics[i], "{\"a\":1}", "");
        assert_int_equal(rig->batch->kind, WP_TOPIC_OTHER);
    }
}

static void a_far_future_is_refused(void **state)
{
    decode_rig *rig = *state;
    assert_true(wp_decode_check_future(RIG_START + 366 * WP_DAY, RIG_START, &rig->error));
    assert_true(wp_decode_check_future(WP_NO_TIME, RIG_START, &rig->error));
    assert_false(wp_decode_check_future(RIG_START + 367 * WP_DAY, RIG_START, &rig->error));
    assert_contains(rig->error.message, "2027-12-16T08:00:00Z");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rigged(each_numeric_member_is_a_signal),  rigged(times_come_in_any_unit_or_zone),
        rigged(an_array_comes_out_in_time_order), rigged(what_devices_get_wrong_is_read),
        rigged(null_and_absent_are_no_reading),   rigged(a_bad_message_is_rejected_with_its_cause),
        rigged(what_is_retained_needs_a_time),    rigged(events_keep_their_order_and_details),
        rigged(inspections_are_counts),           rigged(other_topics_are_not_counted),
        rigged(a_far_future_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
