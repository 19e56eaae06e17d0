#include "testing.h"

#include "base/text.h"
#include "daemon/broker_outbox.h"

static size_t add_text(wp_outbox *outbox, const char *topic, const char *text, int qos, bool retain)
{
    return wp_outbox_add(outbox, topic, text, strlen(text), qos, retain);
}

static void assert_sends(wp_outbox *outbox, const char *expected)
{
    wp_buffer sent = {0};
    for (wp_publication *next; (next = wp_outbox_take(outbox));)
        wp_buffer_printf(&sent, "%s=%.4s ", next->topic, next->payload);
    char *text = wp_buffer_take(&sent);
    assert_string_equal(text, expected);
    assert_int_equal(outbox->bytes + outbox->waiting_count + outbox->unretained_count, 0);
    free(text);
}

static void newer_state_replaces_older_but_alerts_all_go(void **state)
{
    (void)state;
    wp_outbox outbox;
    wp_outbox_init(&outbox, 1 << 20);
    add_text(&outbox, "schedule", "1", 1, true);
    add_text(&outbox, "alerts", "a", 1, false);
    add_text(&outbox, "status", "on", 1, true);
    add_text(&outbox, "alerts", "b", 1, false);
    add_text(&outbox, "schedule", "22", 1, true);
    wp_outbox_withdraw(&outbox, "status");
    assert_sends(&outbox, "schedule=22 alerts=a alerts=b ");
    wp_outbox_clear(&outbox);
}

static void the_unanswered_go_again_unless_outdated(void **state)
{
    (void)state;
    wp_outbox outbox;
    wp_outbox_init(&outbox, 1 << 20);
    add_text(&outbox, "alerts", "a", 1, false);
    add_text(&outbox, "alerts", "b", 1, false);
    add_text(&outbox, "rul", "1", 1, true);
    add_text(&outbox, "schedule", "1", 1, true);
    for (int id = 1; id <= 4; id++)
        wp_outbox_take(&outbox)->id = id;
    add_text(&outbox, "rul", "2", 1, true);
    wp_outbox_take(&outbox);
    add_text(&outbox, "schedule", "2", 1, true);
    wp_outbox_settle(&outbox, wp_outbox_find(&outbox, 1));
    assert_null(wp_outbox_find(&outbox, 1));
    wp_outbox_rewind(&outbox);
    assert_sends(&outbox, "alerts=b rul=2 schedule=2 ");
    wp_outbox_clear(&outbox);
}

static void a_long_outage_costs_the_oldest_alerts_first(void **state)
{
    (void)state;
    wp_outbox outbox;
    wp_outbox_init(&outbox, 4000);
    add_text(&outbox, "schedule", "1", 1, true);
    size_t dropped = 0;
    for (int i = 0; i < 1000; i++) {
        char *payload = wp_format("%-1000d", i);
        dropped += add_text(&outbox, "alerts", payload, 1, false);
        assert_true(outbox.bytes <= 4000);
        free(payload);
    }
    assert_int_equal(dropped, 997);
    assert_sends(&outbox, "schedule=1 alerts=997  alerts=998  alerts=999  ");

    char *huge = wp_format("%-5000s", "huge");
    add_text(&outbox, "rul", "1", 1, true);
    assert_int_equal(add_text(&outbox, "schedule", huge, 1, true), 1);
    assert_sends(&outbox, "schedule=huge ");
    free(huge);
    wp_outbox_clear(&outbox);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(newer_state_replaces_older_but_alerts_all_go),
        cmocka_unit_test(the_unanswered_go_again_unless_outdated),
        cmocka_unit_test(a_long_outage_costs_the_oldest_alerts_first),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
