/* A Sparkplug payload, and its metrics as JSON. */
#ifndef WEARPLAN_DECODE_SPARKPLUG_METRICS_H
#define WEARPLAN_DECODE_SPARKPLUG_METRICS_H

#include <jansson.h>

#include "decode/batch.h"
#include "decode/sparkplug/birth.h"
#include "sparkplug/payload.pb-c.h"

/* Set the first three; the rest starts from 0. */
typedef struct {
    wp_batch_draft *draft;
    const wp_birth *known; /* for a DATA message; NULL without a birth */
    wp_birth *declared;    /* filled from a BIRTH message; NULL for any other */

    WpSpb__Payload *payload;
    size_t unpacked_bytes;
    size_t values;
    bool has_unknown; /* a metric that needs a birth to be read */
} wp_metrics_reader;

/* Sets `payload` from the draft's message. False after a rejection. */
bool wp_metrics_unpack(wp_metrics_reader *reader);
void wp_metrics_close(wp_metrics_reader *reader);

/* A new [{"name","value","timestamp","historical"}] of the metrics that have a good value. NULL
 * after a rejection. */
json_t *wp_metrics_read(wp_metrics_reader *reader);

/* The number that ties a node's death to its birth; -1 if the payload has none. */
int64_t wp_metrics_session(const WpSpb__Payload *payload);

#endif
