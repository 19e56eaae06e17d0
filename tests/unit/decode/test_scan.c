/* The fast path must yield what the general one does, which an explaining decoder takes. */
#include "decode/decoding.h"

#include <gsl/gsl_rng.h>

#include "decode/native.h"

#define PICK(rng, words) ((words)[gsl_rng_uniform_int(rng, WP_COUNT(words))])

static void put_digits(wp_buffer *out, gsl_rng *rng, unsigned long most)
{
    for (unsigned long left = 1 + gsl_rng_uniform_int(rng, most); left > 0; left--)
        wp_buffer_printf(out, "%lu", gsl_rng_uniform_int(rng, 10));
}

static void put_number(wp_buffer *out, gsl_rng *rng)
{
    static const char *const signs[] = {"", "", "-", " "}, *const powers[] = {"e", "E+", "e-"};
    wp_buffer_puts(out, PICK(rng, signs));
    put_digits(out, rng, gsl_rng_uniform(rng) < 0.8 ? 3 : 22);
    if (gsl_rng_uniform(rng) < 0.7) {
        wp_buffer_puts(out, ".");
        put_digits(out, rng, 19);
    }
    if (gsl_rng_uniform(rng) < 0.1) {
        wp_buffer_puts(out, PICK(rng, powers));
        put_digits(out, rng, 3);
    }
}

static void put_sample(wp_buffer *out, gsl_rng *rng)
{
    static const char *const keys[] = {"a", "b", "ab",   "temperature", "x y", "times",
                                       "c", "d", "time", "time",        "time"};
    static const char *const times[] = {"1797235200",
                                        "1797235200123",
                                        "1797235200.5",
                                        "1797235200123456789",
                                        "\"2026-12-14T08:00:00Z\"",
                                        "\"2026-12-14T09:00:00.25+01:00\"",
                                        "\"2026-12-14T08:00:00\"",
                                        "12"};
    for (unsigned long i = 0, count = 1 + gsl_rng_uniform_int(rng, 3); i < count; i++) {
        const char *key = PICK(rng, keys);
        wp_buffer_printf(out, "%s\"%s\":", i ? ", " : "{", key);
        if (strcmp(key, "time") == 0)
            wp_buffer_puts(out, PICK(rng, times));
        else
            put_number(out, rng);
    }
    wp_buffer_puts(out, "}");
}

static void put_payload(wp_buffer *out, gsl_rng *rng)
{
    static const char damage[] = "{}[]\",:.-+e0 \\\n\x7f\xc3";
    bool is_array = gsl_rng_uniform(rng) < 0.3;
    for (int i = 0; i <= is_array; i++) {
        wp_buffer_puts(out, !is_array ? "" : i ? "," : "[");
        put_sample(out, rng);
    }
    wp_buffer_puts(out, is_array ? "]" : "");
    if (gsl_rng_uniform(rng) < 0.3)
        out->data[gsl_rng_uniform_int(rng, out->size)] = PICK(rng, damage);
}

static bool takes_fast_path(const wp_buffer *payload)
{
    const wp_message message = {.payload = payload->data, .size = payload->size};
    wp_batch_draft draft = {0};
    wp_batch_begin(&draft, &message);
    bool taken = wp_native_scan(&draft, "mill1");
    wp_batch_free(&draft);
    return taken;
}

static void both_paths_agree(void **state)
{
    enum {
        CASES = 40000
    };
    void *second;
    rig_start(&second);
    decode_rig *fast = *state, *general = second;
    wp_decoder_explain(general->decoder);
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    int scanned = 0;
    for (int i = 0; i < CASES; i++) {
        wp_buffer payload = {0};
        put_payload(&payload, rng);
        fast->retained = general->retained = i % 10 == 0;
        const char *topic = "wearplan/l/readings/mill1";
        const char *got = rig_send_bytes(fast, topic, payload.data, payload.size);
        const char *want = rig_send_bytes(general, topic, payload.data, payload.size);
        if (strcmp(got, want) != 0)
            test_stop(__FILE__, __LINE__, "%s gives %s, not %s", payload.data, got, want);
        scanned += takes_fast_path(&payload);
        wp_buffer_free(&payload);
    }
    assert_in_range(scanned, CASES / 4, CASES * 3 / 4);
    gsl_rng_free(rng);
    rig_end(&second);
}

static void usual_payloads_take_the_fast_path(void **state)
{
    static const char *const usual[] = {"{\"time\":\"2026-12-14T08:00:00Z\",\"temperature\":41.2,"
                                        "\"vibration\":2.8,\"energy\":11.5}",
                                        "{\"time\": 1797235200.123456, \"temperature\": "
                                        "41.23456789012345678, \"vibration\": 2e-05}",
                                        "[{\"a\":1,\"time\":1797235200000},\n {\"a\":-2}]\n"};
    (void)state;
    for (size_t i = 0; i < WP_COUNT(usual); i++)
        assert_true(takes_fast_path(&(wp_buffer){(char *)usual[i], strlen(usual[i]), 0}));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rigged(both_paths_agree),
        rigged(usual_payloads_take_the_fast_path),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
