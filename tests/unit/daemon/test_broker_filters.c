#include "testing.h"

#include "base/text.h"
#include "daemon/broker_filters.h"

/* The `number`th path over three kinds of level, counting the shorter ones first. */
static char *path(size_t number, const char *const levels[3])
{
    wp_buffer text = {0};
    for (number++; number > 0; number = (number - 1) / 3)
        wp_buffer_printf(&text, "%s%s", text.size ? "/" : "", levels[(number - 1) % 3]);
    return wp_buffer_take(&text);
}

static bool matches(const char *filter, const char *topic)
{
    bool result = false;
    mosquitto_topic_matches_sub(filter, topic, &result);
    return result;
}

static bool covers_by_trial(const char *wide, const char *narrow)
{
    bool covers = true;
    for (size_t i = 0; i < 3 + 9 + 27 + 81 && covers; i++) {
        char *topic = path(i, (const char *const[]){"a", "ab", "c"});
        covers = !matches(narrow, topic) || matches(wide, topic);
        free(topic);
    }
    return covers;
}

static void covering_agrees_with_trying_every_topic(void **state)
{
    (void)state;
    enum {
        PLAIN = 3 + 9 + 27,
        ALL = PLAIN + 3 + 9
    };
    char *filters[ALL];
    for (size_t i = 0; i < ALL; i++)
        filters[i] = i < PLAIN ? path(i, (const char *const[]){"a", "ab", "+"})
                               : wp_format("%s/#", filters[i - PLAIN]);
    for (size_t i = 0; i < ALL; i++)
        for (size_t j = 0; j < ALL; j++)
            if (wp_filter_covers(filters[i], filters[j]) != covers_by_trial(filters[i], filters[j]))
                fail_msg("%s over %s", filters[i], filters[j]);
    for (size_t i = 0; i < ALL; i++)
        free(filters[i]);
    assert_true(wp_filter_covers("#", "a/#"));
    assert_false(wp_filter_covers("#", "$SYS/load"));
}

static void only_what_is_needed_stays_wanted(void **state)
{
    (void)state;
    wp_filters filters = {0};
    wp_filters_set(&filters, (const char *const[]){"old", "both"}, 2, NULL, 0);
    wp_filters_set(&filters, (const char *const[]){"both", "a/b", "a/+", "a/+"}, 4,
                   (const char *const[]){"stale", "both"}, 2);
    wp_buffer text = {0};
    for (size_t i = 0; i < filters.count; i++)
        wp_buffer_printf(&text, "%s:%d ", filters.items[i].text, filters.items[i].wanted);
    assert_string_equal(text.data, "old:0 both:1 a/b:0 a/+:1 stale:0 ");
    wp_buffer_free(&text);
    wp_filters_free(&filters);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(covering_agrees_with_trying_every_topic),
        cmocka_unit_test(only_what_is_needed_stays_wanted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
