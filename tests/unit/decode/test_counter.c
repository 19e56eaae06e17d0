#include "decode/decoding.h"

#include <gsl/gsl_rng.h>

#define METER "[source s]\ntopic = +\nmachine = topic:1\nsignal = kW\ncounter = on\n"
#define TIMED METER "each = $[*]\nvalue = @[1]\ntime = @[0]\n"

/* Sends counts an hour apart, one a message, and gives the rates; "-" where there is none. */
static void assert_rates(decode_rig *rig, const char *counts, const char *want)
{
    wp_buffer rates = {0};
    rig_use(rig, TIMED);
    long seconds = 1797235200;
    for (char *end; *counts; counts = end, seconds += 3600) {
        char *payload = wp_format("[[%ld,%g]]", seconds, strtod(counts, &end));
        rig_send(rig, "m", payload);
        free(payload);
        if (rig->batch->reading_count)
            wp_buffer_printf(&rates, " %g", rig->batch->readings[0].value);
        else
            wp_buffer_puts(&rates, " -");
    }
    require(rates.data);
    assert_string_equal(rates.data + 1, want);
    wp_buffer_free(&rates);
}

static void a_reset_or_a_passing_zero_adds_nothing(void **state)
{
    assert_rates(*state, "100 103 103 110", "- 3 0 7");
    assert_rates(*state, "100 103 0 107 108", "- 3 - 2 1");
    assert_rates(*state, "100 0 0 103", "- - 0 1");
    assert_rates(*state, "100 3 104", "- - 2");
    assert_rates(*state, "100 103 2 5 104", "- 3 - 3 99");
    assert_rates(*state, "100 0 2 5", "- - - 3");
    assert_rates(*state, "0 1842 1843", "- - 1");
}

static void counts_are_taken_in_time_order_and_once(void **state)
{
    rig_use(*state, TIMED "scale = 0.001\nmax = 50\n");
    assert_yields(*state, "m", "[[1797237000,9000],[1797235200,5000],[1797236100,6000]]",
                  "m/kW=4@900 m/kW=12@1800");
    assert_yields(*state, "m", "[[1797237000,9000]]", "");
    assert_yields(*state, "other", "[[1797238800,10]]", "");
    assert_yields(*state, "m", "[[1797238800,10000]]", "m/kW=2@3600");
    assert_rejected((decode_rig *)*state, "m", "[[1797242400,99000]]", "89 is above max");
}

static void a_wild_time_does_not_stop_a_counter(void **state)
{
    rig_use(*state, TIMED);
    assert_yields(*state, "m", "[[4000000000,5]]", "");
    assert_yields(*state, "m", "[[1797235200,6]]", "");
    assert_yields(*state, "m", "[[1797238800,8]]", "m/kW=2@3600");
}

static void without_a_time_a_backlog_is_no_burst_of_power(void **state)
{
    decode_rig *rig = *state;
    rig_use(rig, METER "format = number\n");
    assert_yields(rig, "m", "10", "");
    rig->arrival += WP_HOUR / 2;
    assert_yields(rig, "m", "11", "m/kW=2");
    rig->arrival += 1000;
    assert_yields(rig, "m", "12", "");
    assert_yields(rig, "m", "13", "");
    rig->arrival += WP_HOUR;
    assert_yields(rig, "m", "15", "m/kW=2");
}

static void no_rate_exceeds_the_true_peak(void **state)
{
    decode_rig *rig = *state;
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    rig_use(rig, TIMED);
    double total = 5000;
    size_t rates = 0;
    for (long hour = 0; hour < 5000; hour++) {
        total = (gsl_rng_uniform(rng) < 0.01 ? 0 : total) + 10 * gsl_rng_uniform(rng);
        char *payload = wp_format("[[%ld,%.17g]]", 1797235200 + 3600 * hour,
                                  gsl_rng_uniform(rng) < 0.1 ? 0 : total);
        rig_send(rig, "m", payload);
        free(payload);
        rates += rig->batch->reading_count;
        if (rig->batch->reading_count)
            assert_near(rig->batch->readings[0].value, 5, 5);
    }
    assert_true(rates > 4000);
    gsl_rng_free(rng);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rigged(a_reset_or_a_passing_zero_adds_nothing),
        rigged(counts_are_taken_in_time_order_and_once),
        rigged(a_wild_time_does_not_stop_a_counter),
        rigged(without_a_time_a_backlog_is_no_burst_of_power),
        rigged(no_rate_exceeds_the_true_peak),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
