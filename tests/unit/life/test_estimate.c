/* One trained model under readings that are not as it knows them, and as bytes. */
#include "testing.h"

#include "life/model.h"
#include "life/planted.h"
#include "life/tracker.h"

typedef struct {
    gsl_rng *random;
    wp_life_model *model;
} fixture;

static const planted_part part = {.life = 130, .step = 1};

static int train(void **state)
{
    fixture *f = *state = WP_NEW(fixture, 1);
    f->random = gsl_rng_alloc(gsl_rng_mt19937);
    wp_reservoir *reservoir = wp_reservoir_new(30);
    planted_add(reservoir, part, 30, f->random);
    f->model = planted_train(reservoir, NULL, 1, NULL);
    wp_reservoir_free(reservoir);
    return 0;
}

static int clean_up(void **state)
{
    fixture *f = *state;
    wp_life_model_free(f->model);
    gsl_rng_free(f->random);
    free(f);
    return 0;
}

typedef void fault(int age, double *values);

/* The same readings every time, but for the fault. */
static wp_life_estimate after(const fixture *f, int age, fault *spoil)
{
    gsl_rng_set(f->random, 1);
    wp_tracker *tracker = planted_track(&part, 0, f->random);
    for (int hour = 1; hour <= age; hour++) {
        double values[PLANTED_SIGNALS];
        planted_read(&part, hour, f->random, values);
        if (spoil)
            spoil(hour, values);
        wp_tracker_observe(tracker, hour, values);
    }
    wp_life_estimate estimate = planted_estimate(tracker, f->model, age);
    wp_tracker_free(tracker);
    return estimate;
}

static void spike(int age, double *values)
{
    values[PLANTED_VIBRATION] = age == 70 ? 1254 : age == 60 ? INFINITY : values[PLANTED_VIBRATION];
}

static void gap(int age, double *values)
{
    if (age > 60 && age <= 75)
        values[PLANTED_VIBRATION] = values[PLANTED_HEAT] = NAN;
}

static void stick(int age, double *values)
{
    if (age > 50)
        values[PLANTED_VIBRATION] = 2.6;
}

static void lose_all(int age, double *values)
{
    if (age > 20)
        values[PLANTED_VIBRATION] = values[PLANTED_HEAT] = NAN;
}

static void lack_heat(int age, double *values)
{
    (void)age;
    values[PLANTED_HEAT] = NAN;
}

static void start_late(int age, double *values)
{
    if (age < 85)
        values[PLANTED_VIBRATION] = values[PLANTED_HEAT] = NAN;
}

static void a_spike_changes_next_to_nothing(void **state)
{
    for (int age = 70; age <= 72; age++)
        assert_near(after(*state, age, spike).hours, after(*state, age, NULL).hours, 1.5);
}

static void a_gap_leaves_the_failure_date(void **state)
{
    double date = 60 + after(*state, 60, NULL).hours;
    assert_near(date, part.life, 8);
    for (int age = 62; age <= 70; age += 4)
        assert_near(age + after(*state, age, gap).hours, date, 2);
    for (int age = 76; age <= 90; age += 2)
        assert_near(age + after(*state, age, gap).hours, part.life, 10);
}

static void a_stuck_sensor_promises_no_longer_life(void **state)
{
    wp_life_estimate stuck = after(*state, 90, stick);
    assert_true(stuck.stale);
    assert_true(stuck.hours <= 1.1 * after(*state, 90, NULL).hours);
    assert_true(stuck.hours > 15);
}

static void lost_signals_give_way_to_age(void **state)
{
    const fixture *f = *state;
    wp_life_estimate lost = after(f, 70, lose_all), partial = after(f, 70, lack_heat);
    wp_tracker *blind = planted_track(&part, 0, f->random);
    assert_true(lost.stale && !partial.stale);
    assert_int_equal(lost.method, WP_METHOD_FIT);
    assert_int_equal(partial.method, WP_METHOD_FIT);
    assert_near(lost.hours, planted_estimate(blind, f->model, 70).hours, 0.5);
    wp_tracker_free(blind);
}

static void a_part_first_met_in_mid_life_is_judged_by_its_wear(void **state)
{
    wp_life_estimate estimate = after(*state, 100, start_late);
    assert_int_equal(estimate.method, WP_METHOD_MLP);
    assert_near(estimate.hours, 30, 6);
}

static void the_sampling_rate_matters_little_and_costs_no_memory(void **state)
{
    const fixture *f = *state;
    for (int age = 60; age <= 100; age += 20) {
        double hours[3];
        for (int power = 0; power < 3; power++) {
            planted_part sampled = {.life = part.life, .step = 0.25 * pow(0.1, power)};
            wp_tracker *tracker = planted_track(&sampled, age, f->random);
            hours[power] = planted_estimate(tracker, f->model, age).hours;
            assert_near(hours[power] / hours[0], 1, 0.05);
            assert_true(tracker->history.count < WP_HISTORY_ROWS);
            wp_tracker_free(tracker);
        }
    }
}

static void signals_sent_one_by_one_form_the_same_rows(void **state)
{
    const fixture *f = *state;
    gsl_rng_set(f->random, 1);
    wp_tracker *tracker = planted_track(&part, 0, f->random);
    for (int hour = 1; hour <= 80; hour++) {
        double values[PLANTED_SIGNALS];
        planted_read(&part, hour, f->random, values);
        for (int i = 0; i < PLANTED_SIGNALS; i++) {
            double alone[] = {NAN, NAN, NAN};
            alone[i] = values[i];
            wp_tracker_observe(tracker, hour + i * 1e-5, alone);
        }
    }
    assert_near(planted_estimate(tracker, f->model, 80).hours, after(f, 80, NULL).hours, 1e-3);
    wp_tracker_free(tracker);
}

static void a_saved_tracker_and_model_go_on_alike(void **state)
{
    const fixture *f = *state;
    wp_error error;
    require_ok(wp_life_model_write(f->model, test_path("part.model"), &error), error);
    wp_life_model *model = wp_life_model_read(test_path("part.model"), &error);
    require_ok(model, error);
    gsl_rng_set(f->random, 1);
    wp_tracker *first = planted_track(&part, 50, f->random);
    wp_life_bytes bytes = wp_tracker_save(first);
    /* The configuration has meanwhile put the signals in another order. */
    const wp_life_signal *old = planted_settings.signals, reversed[] = {old[2], old[1], old[0]};
    const wp_life_settings settings = {reversed, PLANTED_SIGNALS, 0};
    wp_tracker *second = wp_tracker_load(&settings, PLANTED_MEAN, bytes.data, bytes.size, &error);
    require_ok(second, error);
    for (int hour = 51; hour <= 80; hour++) {
        double values[PLANTED_SIGNALS];
        planted_read(&part, hour, f->random, values);
        wp_tracker_observe(second, hour, (double[]){values[2], values[1], values[0]});
    }
    assert_near(planted_estimate(second, model, 80).hours, after(f, 80, NULL).hours, 0);
    free(bytes.data);
    wp_tracker_free(first);
    wp_tracker_free(second);
    wp_life_model_free(model);
}

static void assert_refused(const void *bytes, size_t size, const char *why)
{
    wp_error error;
    require(!wp_life_model_load(bytes, size, &error));
    assert_int_equal(error.code, WP_BAD_INPUT);
    assert_contains(error.message, why);
}

static void assert_refused_though_sealed(const void *bytes, size_t size, const char *why)
{
    wp_buffer copy = {0};
    wp_buffer_append(&copy, bytes, size);
    wp_life_bytes sealed = wp_envelope_seal(&copy);
    assert_refused(sealed.data, sealed.size, why);
    free(sealed.data);
}

static void wrong_and_damaged_models_are_refused(void **state)
{
    const fixture *f = *state;
    const size_t tag = strlen("wearplan model\n");
    wp_life_bytes saved = wp_life_model_save(f->model);
    unsigned char *bytes = saved.data;
    size_t body = saved.size - sizeof(int64_t);
    assert_refused("", 0, "not a wearplan model");
    for (size_t place = 0; place < saved.size; place += 1 + place / 8) {
        const char *why = place < tag ? "not a wearplan model" : "damaged";
        assert_refused(bytes, place, why);
        bytes[place] ^= 4;
        assert_refused(bytes, saved.size, why);
        bytes[place] ^= 4;
    }
    assert_refused_though_sealed(bytes, body - 4, "damaged");
    memset(bytes + body - 4, 0xff, 4); /* a weight that is no number */
    assert_refused_though_sealed(bytes, body, "out of range");
    bytes[tag] = 99;
    assert_refused_though_sealed(bytes, body, "format version");
    free(saved.data);
}

static void a_model_names_the_signals_that_it_lacks(void **state)
{
    const fixture *f = *state;
    wp_error error;
    const wp_life_settings fewer = {planted_settings.signals, 1, 0};
    assert_true(wp_life_model_check(f->model, &planted_settings, &error));
    assert_false(wp_life_model_check(f->model, &fewer, &error));
    assert_contains(error.message, "not here: heat;");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_spike_changes_next_to_nothing),
        cmocka_unit_test(a_gap_leaves_the_failure_date),
        cmocka_unit_test(a_stuck_sensor_promises_no_longer_life),
        cmocka_unit_test(lost_signals_give_way_to_age),
        cmocka_unit_test(a_part_first_met_in_mid_life_is_judged_by_its_wear),
        cmocka_unit_test(the_sampling_rate_matters_little_and_costs_no_memory),
        cmocka_unit_test(signals_sent_one_by_one_form_the_same_rows),
        cmocka_unit_test(a_saved_tracker_and_model_go_on_alike),
        cmocka_unit_test(wrong_and_damaged_models_are_refused),
        cmocka_unit_test(a_model_names_the_signals_that_it_lacks),
    };
    return cmocka_run_group_tests(tests, train, clean_up);
}
