/* Payloads as JSON values. Each function gives a new reference, or NULL after a rejection. */
#ifndef WEARPLAN_DECODE_VIEW_H
#define WEARPLAN_DECODE_VIEW_H

#include <jansson.h>

#include "decode/batch.h"

typedef struct {
    const char *start;
    size_t size;
} wp_text_span;

/* The payload without a byte-order mark, white space around it, or NULs at its end. */
wp_text_span wp_payload_text(const wp_message *message);

/* JSON as devices write it. A bare nan or infinity, or a number past a double's range, becomes the
 * string "NaN"; a byte in a string that is not UTF-8, or is a control character, becomes '?'. */
json_t *wp_view_json(wp_batch_draft *draft);

/* One value: a number, true, false or null, else a string. With `as_text`, always a string. */
json_t *wp_view_bare(wp_batch_draft *draft, bool as_text);

/* InfluxDB line protocol as [{"measurement","tags":{},"fields":{},"timestamp"}]. A bad line is
 * rejected, and the others stay. */
json_t *wp_view_influx(wp_batch_draft *draft);

/* Puts the view into the batch, if it is to be explained and has none yet. */
void wp_view_show(wp_batch_draft *draft, const json_t *view);

#endif
