#include "testing.h"

#include "life/planted.h"
#include "life/tracker.h"
#include "seeded.h"

enum {
    CAPACITY = 16
};

/* Its age tells its id. */
static wp_life_record *record_of(int64_t id, bool failed)
{
    wp_tracker *tracker = wp_tracker_new(&planted_settings, PLANTED_MEAN, 0);
    wp_tracker_observe(tracker, 0.5, (double[]){2, 40, 50});
    wp_life_record *record =
        wp_tracker_finish(tracker, (double)id, failed ? WP_LIFE_FAILED : WP_LIFE_SUSPENDED);
    wp_tracker_free(tracker);
    return record;
}

static size_t count_up_to(const wp_reservoir *reservoir, double id)
{
    size_t count = 0;
    for (size_t i = 0; i < wp_reservoir_count(reservoir); i++)
        count += wp_reservoir_record(reservoir, i)->age <= id;
    return count;
}

static void it_stays_bounded_and_keeps_new_and_older_lives(void **state)
{
    (void)state;
    wp_reservoir *reservoir = wp_reservoir_new(CAPACITY);
    for (int64_t id = 1; id <= 300; id++) {
        int64_t dropped = wp_reservoir_add(reservoir, id, record_of(id, true));
        assert_int_equal(dropped == WP_NO_LIFE, id <= CAPACITY);
        assert_false(wp_reservoir_remove(reservoir, dropped));
    }
    assert_int_equal(wp_reservoir_count(reservoir), CAPACITY);
    assert_int_equal(count_up_to(reservoir, 300 - CAPACITY / 2.0), CAPACITY / 2);
    assert_true(count_up_to(reservoir, 300 - CAPACITY) > 0);
    wp_reservoir_free(reservoir);
}

static void planned_renewals_do_not_crowd_out_failures(void **state)
{
    (void)state;
    wp_reservoir *reservoir = wp_reservoir_new(CAPACITY);
    for (int64_t id = 1; id <= 300; id++)
        wp_reservoir_add(reservoir, id, record_of(id, id <= 5));
    assert_int_equal(count_up_to(reservoir, 5), 5);
    wp_reservoir_free(reservoir);
}

static void it_goes_on_alike_after_a_restart(void **state)
{
    wp_reservoir *first = wp_reservoir_new(CAPACITY), *second = wp_reservoir_new(CAPACITY);
    for (int64_t id = 1; id <= 60; id++)
        wp_reservoir_add(first, id, record_of(id, gsl_rng_uniform(*state) < 0.5));
    for (size_t i = CAPACITY; i-- > 0;) {
        wp_life_bytes bytes = wp_life_record_save(wp_reservoir_record(first, i));
        wp_life_record *loaded = wp_life_record_load(bytes.data, bytes.size, NULL);
        require(loaded);
        wp_reservoir_add(second, (int64_t)loaded->age, loaded);
        free(bytes.data);
    }
    for (int64_t id = 61; id <= 120; id++) {
        bool failed = gsl_rng_uniform(*state) < 0.5;
        assert_int_equal(wp_reservoir_add(first, id, record_of(id, failed)),
                         wp_reservoir_add(second, id, record_of(id, failed)));
    }
    wp_reservoir_free(first);
    wp_reservoir_free(second);
}

static void a_known_id_is_replaced(void **state)
{
    (void)state;
    wp_reservoir *reservoir = wp_reservoir_new(CAPACITY);
    wp_reservoir_add(reservoir, 7, record_of(7, false));
    wp_reservoir_add(reservoir, 7, record_of(7, true));
    assert_int_equal(wp_reservoir_count(reservoir), 1);
    assert_near(wp_life_record_span(wp_reservoir_record(reservoir, 0)).to, 7, 0);
    wp_reservoir_free(reservoir);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_stays_bounded_and_keeps_new_and_older_lives),
        cmocka_unit_test(planned_renewals_do_not_crowd_out_failures),
        seeded(it_goes_on_alike_after_a_restart),
        cmocka_unit_test(a_known_id_is_replaced),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
