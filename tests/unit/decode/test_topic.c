#include "testing.h"

#include <mosquitto.h>
#include <stdio.h>

#include "base/text.h"
#include "decode/topic.h"
#include "seeded.h"

typedef struct {
    char text[32];
} name;

/* The first three levels make a topic; all five, a filter. */
static name random_name(gsl_rng *rng, unsigned long kinds)
{
    static const char *const levels[] = {"a", "ab", "$s", "+", "#"};
    name made = {""};
    for (unsigned long i = 0, count = 1 + gsl_rng_uniform_int(rng, 3); i < count; i++) {
        const char *level = levels[gsl_rng_uniform_int(rng, kinds)];
        size_t size = strlen(made.text);
        snprintf(made.text + size, sizeof made.text - size, "%s%s", i ? "/" : "", level);
        if (*level == '#')
            break;
    }
    return made;
}

static bool broker_matches(const char *filter, const char *topic)
{
    bool matches = false;
    assert_int_equal(mosquitto_topic_matches_sub(filter, topic, &matches), MOSQ_ERR_SUCCESS);
    return matches;
}

static void filters_match_as_in_libmosquitto(void **state)
{
    for (int i = 0; i < 20000; i++) {
        name filter = random_name(*state, 5), topic = random_name(*state, 3);
        if (wp_topic_covers(filter.text, topic.text) != broker_matches(filter.text, topic.text))
            test_stop(__FILE__, __LINE__, "%s and %s", filter.text, topic.text);
    }
}

static void a_merged_set_delivers_each_wanted_topic_once(void **state)
{
    for (int round = 0; round < 1000; round++) {
        wp_filter_set set = {0};
        name filters[4];
        for (size_t i = 0; i < WP_COUNT(filters); i++) {
            filters[i] = random_name(*state, 5);
            wp_filter_set_add(&set, filters[i].text, true);
        }
        for (int i = 0; i < 30; i++) {
            name topic = random_name(*state, 3);
            size_t wanted = 0, deliveries = 0;
            for (size_t j = 0; j < WP_COUNT(filters); j++)
                wanted |= broker_matches(filters[j].text, topic.text);
            for (size_t j = 0; j < set.count; j++)
                deliveries += broker_matches(set.items[j], topic.text);
            assert_in_range(deliveries, wanted, 1);
        }
        wp_filter_set_free(&set);
    }
}

static void empty_levels_count(void **state)
{
    size_t size;
    (void)state;
    assert_true(wp_topic_covers("/+/x", "//x"));
    assert_false(wp_topic_covers("+/x", "/a/x"));
    assert_string_equal(wp_topic_level("/a/bc", 2, &size), "a/bc");
    assert_int_equal(size, 1);
    assert_string_equal(wp_topic_level("/a/bc", -1, &size), "bc");
    assert_null(wp_topic_level("/a/bc", 4, &size));
    assert_null(wp_topic_level("/a/bc", -4, &size));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        seeded(filters_match_as_in_libmosquitto),
        seeded(a_merged_set_delivers_each_wanted_topic_once),
        seeded(empty_levels_count),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
