/* A decoder for the line "l" of mill1 and mill2, in Berlin, with what it yields put as text. */
#ifndef WEARPLAN_DECODING_H
#define WEARPLAN_DECODING_H

#include "testing.h"

#include "base/text.h"
#include "decode/decode.h"

/* 2026-12-14T08:00:00Z */
#define RIG_START (INT64_C(1797235200) * WP_SECOND)

typedef struct {
    wp_line *line;
    wp_decoder *decoder;
    wp_time arrival; /* of the next message */
    bool retained;
    const wp_batch *batch; /* the last one */
    wp_buffer text;
    wp_error error;
} decode_rig;

/* Sets up the line with these sections, in place of the last. False if they are refused. */
bool rig_try(decode_rig *rig, const char *sections);
void rig_use(decode_rig *rig, const char *sections);

/* "MACHINE/SIGNAL=VALUE@SECONDS", with seconds from RIG_START if there is a time, for each reading;
 * then "rejected=N" unless none was. Valid until the next message. */
const char *rig_send_bytes(decode_rig *rig, const char *topic, const void *payload, size_t size);
const char *rig_send(decode_rig *rig, const char *topic, const char *payload);

/* The notes on a message, joined by newlines. Later messages are explained too. */
const char *rig_explain(decode_rig *rig, const char *topic, const char *payload);

int rig_start(void **state);
int rig_end(void **state);

#define rigged(test) cmocka_unit_test_setup_teardown(test, rig_start, rig_end)
#define assert_yields(rig, topic, payload, want) \
    assert_string_equal(rig_send(rig, topic, payload), want)
#define assert_rejected(rig, topic, payload, cause)       \
    do {                                                  \
        assert_yields(rig, topic, payload, "rejected=1"); \
        assert_contains((rig)->batch->rejection, cause);  \
    } while (0)

#endif
