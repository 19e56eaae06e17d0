#include "decode/decoding.h"

#include "decode/sparkplug/sparkplug.h"
#include "sparkplug/payload.pb-c.h"

#define SOURCE(topic) "[source s]\nformat = sparkplug\ntopic = " topic "\n"
#define ALL SOURCE("spBv1.0/#") "machine = $.node\n"
#define TOPIC(type, rest) "spBv1.0/g/" type "/" rest

/* Encoded by the npm package sparkplug-payload 1.0.3. The birth has a metric of each type, with
 * aliases from 1, a template and its definition, and a data set. */
static const char birth[] =
    "0880a0c39ca734120b0a05626453657120085803121a0a144e6f646520436f6e74726f6c2f52656269727468200b"
    "7000120e0a026938100120015080ffffff0f120f0a036931361002200250feffffff0f120f0a0369333210032003"
    "50808080800812140a036936341004200458809ce8afedffffffff01120d0a037531361005200650ffff03120f0a"
    "037533321006200758ffffffff0f120c0a016610072009656666064012100a01641008200a699a9999999999b93f"
    "12090a01621009200b7001120a0a0173200c7a0352554e12150a03446566201392010b12070a0174200250002801"
    "12200a054d6f746f722013920114120b0a0174200250f7ffffff0f2203446566280012170a0373657420108a010d"
    "0801120163180322040a0208011800";

/* Alias 7: historical with a time and without, null, of quality 0 and 500, NaN, of quality 192. */
static const char doubtful_data[] =
    "08a8e6c39ca7341212100718a0cbbf9ca73420092801650000c03f120b100720092801650000e040120610072009"
    "3801121a100720094a0f0a075175616c6974791204080318006500000000121b100720094a100a075175616c6974"
    "791205080318f4036500000041120910072009650000c07f121b100720094a100a075175616c6974791205080318"
    "c00165000020401801";
static const char rebirth_request[] =
    "0880a0c39ca73412210a144e6f646520436f6e74726f6c2f526562697274681880a0c39ca734200b7001";

enum {
    INT16 = 2,
    UINT16 = 6,
    NO_SEQUENCE = -1
};

static const char *send_hex(decode_rig *rig, const char *topic, const char *hex)
{
    unsigned char bytes[1024];
    size_t size = strlen(hex) / 2;
    for (size_t i = 0; i < size; i++)
        bytes[i] = (unsigned char)strtol((char[]){hex[2 * i], hex[2 * i + 1], 0}, NULL, 16);
    return rig_send_bytes(rig, topic, bytes, size);
}

typedef struct {
    char *name;
    uint64_t alias;    /* 0: none */
    uint32_t datatype; /* 0: none */
    uint32_t value;
} integer_metric;

static const char *send_one(decode_rig *rig, const char *topic, int sequence, integer_metric given)
{
    WpSpb__Metric metric = WP_SPB__METRIC__INIT, *metrics[] = {&metric};
    metric.name = given.name;
    metric.has_alias = (metric.alias = given.alias) != 0;
    metric.has_datatype = (metric.datatype = given.datatype) != 0;
    metric.value_case = WP_SPB__METRIC__VALUE_INT_VALUE;
    metric.int_value = given.value;
    WpSpb__Payload payload = WP_SPB__PAYLOAD__INIT;
    payload.metrics = metrics;
    payload.n_metrics = 1;
    payload.has_seq = sequence != NO_SEQUENCE;
    payload.seq = (uint64_t)sequence;
    uint8_t bytes[128];
    return rig_send_bytes(rig, topic, bytes, wp_spb__payload__pack(&payload, bytes));
}

static const char *send_alias(decode_rig *rig, const char *topic, int sequence, uint64_t alias)
{
    return send_one(rig, topic, sequence, (integer_metric){.alias = alias, .value = 0xFFF9});
}

static void a_birth_gives_values_of_every_type(void **state)
{
    rig_use(*state, ALL);
    assert_string_equal(
        send_hex(*state, TOPIC("NBIRTH", "n"), birth),
        "n/i8=-128@0 n/i16=-2@0 n/i32=-2147483648@0 n/i64=-5000000000@0 n/u16=65535@0 "
        "n/u32=4294967295@0 n/f=2.1@0 n/d=0.1@0 n/b=1@0 n/Motor/t=-9@0");
}

static void data_takes_names_and_signs_from_the_birth(void **state)
{
    decode_rig *rig = *state;
    rig_use(rig, ALL);
    send_hex(rig, TOPIC("NBIRTH", "n"), birth);
    assert_string_equal(send_alias(rig, TOPIC("NDATA", "n"), 1, 2), "n/i16=-7");
    assert_string_equal(send_alias(rig, TOPIC("NDATA", "n"), 2, 5), "n/u16=65529");
    assert_string_equal(
        send_one(rig, TOPIC("NDATA", "n"), 3, (integer_metric){"i8", .value = 0xFF}), "n/i8=-1");
    assert_int_equal(rig->batch->request_count, 0);
    assert_null(rig->batch->notice);
}

static void only_good_values_are_read_each_at_its_own_time(void **state)
{
    rig_use(*state, ALL);
    send_hex(*state, TOPIC("NBIRTH", "n"), birth);
    assert_string_equal(send_hex(*state, TOPIC("NDATA", "n"), doubtful_data),
                        "n/f=1.5@-60 n/f=2.5@9");
}

static void an_unknown_alias_asks_for_a_rebirth_now_and_then(void **state)
{
    decode_rig *rig = *state;
    rig_use(rig, ALL);
    send_hex(rig, TOPIC("NBIRTH", "other"), birth);
    assert_string_equal(send_alias(rig, TOPIC("DDATA", "n/pump"), 0, 2), "");
    require(rig->batch->request_count == 1);
    const wp_decoded_request *request = rig->batch->requests;
    assert_string_equal(request->topic, TOPIC("NCMD", "n"));
    wp_buffer hex = {0};
    for (size_t i = 0; i < request->size; i++)
        wp_buffer_printf(&hex, "%02x", ((const unsigned char *)request->payload)[i]);
    assert_string_equal(hex.data, rebirth_request);
    wp_buffer_free(&hex);

    for (int second = 1; second <= 61; second++) {
        rig->arrival += WP_SECOND;
        send_alias(rig, TOPIC("NDATA", "n"), second, 2);
        assert_int_equal(rig->batch->request_count, second % 30 == 0);
    }
}

static void any_source_can_forbid_requests(void **state)
{
    decode_rig *rig = *state;
    rig_use(
        rig, ALL
        "[source quiet]\nformat = sparkplug\ntopic = spBv1.0/g/+/n\nmachine = m\nrebirth = off\n");
    send_alias(rig, TOPIC("NDATA", "n"), 0, 2);
    assert_int_equal(rig->batch->request_count, 0);
    assert_contains(rig->batch->notice, "until their birth comes");
    send_alias(rig, TOPIC("NDATA", "other"), 0, 2);
    assert_int_equal(rig->batch->request_count, 1);
}

static void named_data_needs_no_birth_unless_its_sign_is_open(void **state)
{
    rig_use(*state, ALL);
    assert_string_equal(
        send_one(*state, TOPIC("NDATA", "n"), 0, (integer_metric){"t", 0, INT16, 0xFFF9}),
        "n/t=-7");
    assert_string_equal(
        send_one(*state, TOPIC("NDATA", "n"), 1, (integer_metric){"t", .value = 0xFFF9}), "");
}

static void a_gap_is_told_and_its_values_are_kept(void **state)
{
    static const struct {
        int sequence;
        bool gap;
    } steps[] = {{1, false}, {1, false}, {255, true}, {0, false}, {2, true}};
    decode_rig *rig = *state;
    rig_use(rig, ALL "rebirth = 1s\n");
    send_hex(rig, TOPIC("NBIRTH", "n"), birth);
    for (size_t i = 0; i < WP_COUNT(steps); i++) {
        rig->arrival += WP_SECOND;
        assert_string_equal(send_alias(rig, TOPIC("NDATA", "n"), steps[i].sequence, 2), "n/i16=-7");
        assert_int_equal(rig->batch->request_count, steps[i].gap);
        assert_int_equal(rig->batch->notice != NULL, steps[i].gap);
    }
    wp_decoder_expect_repeats(rig->decoder);
    send_alias(rig, TOPIC("NDATA", "n"), 0, 2);
    assert_null(rig->batch->notice);
}

static void a_death_ends_the_aliases_of_its_session(void **state)
{
    decode_rig *rig = *state;
    rig_use(rig, ALL);
    send_hex(rig, TOPIC("NBIRTH", "n"), birth);
    send_one(rig, TOPIC("DBIRTH", "n/a"), 1, (integer_metric){"ta", 2, UINT16, 0});
    send_one(rig, TOPIC("DBIRTH", "n/b"), 2, (integer_metric){"tb", 2, INT16, 0});
    send_one(rig, TOPIC("NDEATH", "n"), NO_SEQUENCE, (integer_metric){"bdSeq", .value = 2});
    assert_string_equal(send_alias(rig, TOPIC("DDATA", "n/a"), 3, 2), "n/ta=65529");
    assert_string_equal(send_alias(rig, TOPIC("DDEATH", "n/a"), 4, 2), "");
    assert_contains(rig->batch->notice, "device went offline");
    assert_string_equal(send_alias(rig, TOPIC("DDATA", "n/a"), 5, 2), "");
    assert_string_equal(send_alias(rig, TOPIC("DDATA", "n/b"), 6, 2), "n/tb=-7");
    send_one(rig, TOPIC("NDEATH", "n"), NO_SEQUENCE, (integer_metric){"bdSeq", .value = 3});
    assert_contains(rig->batch->notice, "node went offline");
    assert_string_equal(send_alias(rig, TOPIC("DDATA", "n/b"), 7, 2), "");
}

static void a_new_birth_replaces_the_old_and_a_reload_keeps_it(void **state)
{
    decode_rig *rig = *state;
    rig_use(rig, ALL);
    send_hex(rig, TOPIC("NBIRTH", "n"), birth);
    send_one(rig, TOPIC("NBIRTH", "n"), 0, (integer_metric){"new", 2, INT16, 0});
    wp_decoder *old = rig->decoder;
    rig->decoder = wp_decoder_new(rig->line, NULL);
    wp_decoder_inherit(rig->decoder, old);
    wp_decoder_free(old);
    assert_string_equal(send_alias(rig, TOPIC("NDATA", "n"), 1, 2), "n/new=-7");
    assert_string_equal(send_alias(rig, TOPIC("NDATA", "n"), 2, 5), "");
}

static void a_device_topic_brings_its_births_and_its_node(void **state)
{
    decode_rig *rig = *state;
    rig_use(rig, SOURCE("site/spBv1.0/g/DDATA/n/a") "machine = $.device\n");
    assert_string_equal(wp_decoder_filter(rig->decoder, 0), "site/spBv1.0/g/+/n/#");
    assert_string_equal(send_hex(rig, "site/" TOPIC("NBIRTH", "n"), birth), "");
    assert_string_equal(
        send_one(rig, "site/" TOPIC("DBIRTH", "n/a"), 1, (integer_metric){"t", 20, INT16, 4}),
        "a/t=4");
    assert_string_equal(
        send_one(rig, "site/" TOPIC("DBIRTH", "n/b"), 2, (integer_metric){"t", 21, INT16, 4}), "");
    assert_string_equal(send_alias(rig, "site/" TOPIC("DDATA", "n/a"), 3, 20), "a/t=-7");
    assert_int_equal(rig->batch->request_count, 0);
}

static void commands_are_passed_over_and_noise_is_rejected(void **state)
{
    decode_rig *rig = *state;
    rig_use(rig, ALL);
    assert_string_equal(send_hex(rig, TOPIC("NCMD", "n"), birth), "");
    assert_yields(rig, "spBv1.0/STATE/scada", "{\"online\":true}", "");
    assert_rejected(rig, TOPIC("NDATA", "n"), "{\"a\":1}", "not Sparkplug B");
    assert_rejected(rig, TOPIC("NDATA", "n"), "\x22\x12SPBV1.0_COMPRESSED", "compressed");
}

static void metrics_and_templates_are_limited(void **state)
{
    decode_rig *rig = *state;
    rig_use(rig, ALL);
    wp_buffer bytes = {0};
    for (int i = 0; i < 500000; i++)
        wp_buffer_append(&bytes, "\x12", 2); /* an empty metric */
    for (size_t size = 60000; size <= bytes.size; size *= 16) {
        assert_string_equal(rig_send_bytes(rig, TOPIC("NBIRTH", "n"), bytes.data, size),
                            "rejected=1");
        assert_contains(rig->batch->rejection, "at most 25000");
    }
    bytes.size = 0;
    for (int inner = 10 * 8; inner >= 0;
         inner -= 8) /* a metric "t" that is a template of the rest */
        wp_buffer_append(
            &bytes, (uint8_t[]){0x12, (uint8_t)(inner + 6), 0x0A, 1, 't', 0x92, 1, (uint8_t)inner},
            8);
    assert_string_equal(rig_send_bytes(rig, TOPIC("NBIRTH", "n"), bytes.data, bytes.size),
                        "rejected=1");
    assert_contains(rig->batch->rejection, "deeper than 8");
    wp_buffer_free(&bytes);
}

static void a_crowd_of_nodes_displaces_the_silent_and_raises_no_storm(void **state)
{
    decode_rig *rig = *state;
    rig_use(rig, ALL);
    send_hex(rig, TOPIC("NBIRTH", "busy"), birth);
    send_hex(rig, TOPIC("NBIRTH", "silent"), birth);
    size_t requests = 0;
    for (int i = 0; i < 2 * WP_SPARKPLUG_MOST_NODES; i++) {
        char *topic = wp_format(TOPIC("NDATA", "n%d"), i);
        send_alias(rig, topic, 0, 2);
        free(topic);
        requests += rig->batch->request_count;
        assert_string_equal(send_alias(rig, TOPIC("NDATA", "busy"), NO_SEQUENCE, 2), "busy/i16=-7");
    }
    assert_int_equal(requests, 50);
    assert_string_equal(send_alias(rig, TOPIC("NDATA", "silent"), 1, 2), "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rigged(a_birth_gives_values_of_every_type),
        rigged(data_takes_names_and_signs_from_the_birth),
        rigged(only_good_values_are_read_each_at_its_own_time),
        rigged(an_unknown_alias_asks_for_a_rebirth_now_and_then),
        rigged(any_source_can_forbid_requests),
        rigged(named_data_needs_no_birth_unless_its_sign_is_open),
        rigged(a_gap_is_told_and_its_values_are_kept),
        rigged(a_death_ends_the_aliases_of_its_session),
        rigged(a_new_birth_replaces_the_old_and_a_reload_keeps_it),
        rigged(a_device_topic_brings_its_births_and_its_node),
        rigged(commands_are_passed_over_and_noise_is_rejected),
        rigged(metrics_and_templates_are_limited),
        rigged(a_crowd_of_nodes_displaces_the_silent_and_raises_no_storm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
