#include "decode/decoding.h"

#include "decode/counter.h"

#define READINGS "wearplan/l/readings/mill1"

/* Sends "head", "count" times "piece" with its number for any %d, and "tail". */
static const wp_batch *send_repeated(decode_rig *rig, const char *topic, const char *head,
                                     const char *piece, int count, const char *tail)
{
    wp_buffer payload = {0};
    wp_buffer_puts(&payload, head);
    for (int i = 0; i < count; i++)
        wp_buffer_printf(&payload, piece, i);
    wp_buffer_puts(&payload, tail);
    rig_send(rig, topic, payload.data);
    wp_buffer_free(&payload);
    return rig->batch;
}

static void assert_refused(const wp_batch *batch, const char *cause)
{
    assert_int_equal(batch->rejected, 1);
    assert_int_equal(batch->reading_count, 0);
    assert_contains(batch->rejection, cause);
}

static void size_is_limited(void **state)
{
    rig_use(*state, "[source s]\ntopic = t\nmachine = m\n");
    assert_int_equal(send_repeated(*state, READINGS, "{\"a\":1}", " ", WP_MESSAGE_MAX_BYTES - 7, "")
                         ->reading_count,
                     1);
    assert_refused(send_repeated(*state, READINGS, "{\"a\":1}", " ", WP_MESSAGE_MAX_BYTES - 6, ""),
                   "1048577 bytes");
    assert_refused(send_repeated(*state, "t", "1", " ", WP_MESSAGE_MAX_BYTES, ""), "1048577 bytes");
}

static void nesting_is_limited(void **state)
{
    char closing[WP_MESSAGE_MAX_DEPTH + 2] = "1";
    memset(closing + 1, '}', WP_MESSAGE_MAX_DEPTH);
    rig_use(*state, "[source s]\ntopic = t\nvalue = $..*\nmachine = key:1\n");
    assert_int_equal(
        send_repeated(*state, "t", "", "{\"k%d\":", WP_MESSAGE_MAX_DEPTH, closing)->reading_count,
        1);
    assert_refused(send_repeated(*state, "t", "[", "{\"k%d\":", WP_MESSAGE_MAX_DEPTH, closing),
                   "deeper");
    assert_refused(send_repeated(*state, READINGS, "", "[", 500000, ""), "deeper");
    assert_int_equal(
        send_repeated(*state, READINGS, "{\"a\":1,\"s\":\"", "[", 1000, "\"}")->reading_count, 1);
}

static void values_are_limited(void **state)
{
    rig_use(*state, "[source s]\ntopic = t\nformat = influx\nmachine = m\n");
    assert_int_equal(
        send_repeated(*state, READINGS, "[", "{\"a\":%d},", 49998, "{\"a\":1}]")->reading_count,
        49999);
    assert_refused(send_repeated(*state, READINGS, "[", "{\"a\":%d},", 49999, "{\"a\":1}]"),
                   "100000 values");
    assert_int_equal(send_repeated(*state, "t", "", "m f=%d\n", 16000, "")->reading_count, 16000);
    assert_refused(send_repeated(*state, "t", "", "m f=%d\n", 17000, ""), "100000 values");
}

static void names_are_limited(void **state)
{
    assert_int_equal(
        send_repeated(*state, READINGS, "{\"", "x", WP_DECODED_NAME_MAX, "\":1}")->reading_count,
        1);
    assert_refused(send_repeated(*state, READINGS, "{\"", "x", WP_DECODED_NAME_MAX + 1, "\":1}"),
                   "128 bytes");
}

static void the_work_of_paths_is_limited(void **state)
{
    rig_use(*state,
            "[source s]\ntopic = t\nmachine = m\neach = $[*]\nwhen = count($..*) == 0\n[source "
            "u]\ntopic = u\nmachine = m\neach = $[*]\nvalue = $[*]\nsignal = x\n");
    assert_refused(send_repeated(*state, "t", "[", "%d,", 20000, "0]"), "too much work");
    assert_refused(send_repeated(*state, "u", "[", "%d,", 1000, "0]"), "100000 readings");
    assert_yields(*state, "u", "[1]", "m/x=1");
}

static void counters_are_limited_and_silent_ones_make_room(void **state)
{
    decode_rig *rig = *state;
    rig_use(rig, "[source s]\ntopic = t\nmachine = m\nvalue = $.*\ncounter = on\n");
    assert_refused(send_repeated(rig, "t", "{", "\"c%d\":1,", WP_MOST_COUNTERS, "\"x\":1}"),
                   "10000 counters");
    rig->arrival += 2 * WP_DAY;
    assert_yields(rig, "t", "{\"x\":1}", "");
    rig->arrival += WP_HOUR;
    assert_yields(rig, "t", "{\"x\":3}", "m/x=2");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rigged(size_is_limited),
        rigged(nesting_is_limited),
        rigged(values_are_limited),
        rigged(names_are_limited),
        rigged(the_work_of_paths_is_limited),
        rigged(counters_are_limited_and_silent_ones_make_room),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
