/* A batch under construction. It keeps its memory, so a usual message allocates nothing. */
#ifndef WEARPLAN_DECODE_BATCH_H
#define WEARPLAN_DECODE_BATCH_H

#include "base/text.h"
#include "decode/decode.h"

enum {
    WP_BATCH_MAX_NOTES = 20
};

typedef struct wp_text_block wp_text_block;

/* Start from {0}. */
typedef struct {
    wp_batch batch;
    const wp_message *message;
    const char *source; /* the name of the [source] that causes are put down to, or NULL */
    bool explaining;

    wp_decoded_reading *readings;
    size_t reading_capacity;
    wp_decoded_event *events;
    size_t event_capacity;
    wp_decoded_inspection *inspections;
    size_t inspection_capacity;
    wp_decoded_request request;
    const char *notes[WP_BATCH_MAX_NOTES];
    wp_text_block *blocks;
} wp_batch_draft;

/* Drops the last batch and all its text. */
void wp_batch_begin(wp_batch_draft *draft, const wp_message *message);
const wp_batch *wp_batch_finish(wp_batch_draft *draft);
void wp_batch_free(wp_batch_draft *draft);

/* A copy with a NUL after it, which lasts as long as the batch. */
char *wp_batch_keep(wp_batch_draft *draft, const void *bytes, size_t size) WP_NEVER_NULL;

/* These borrow their names, which must last as long as the batch. */
void wp_batch_add_reading(wp_batch_draft *draft, const char *machine, const char *signal,
                          wp_time time, double value);
void wp_batch_add_event(wp_batch_draft *draft, const wp_decoded_event *event);
void wp_batch_add_inspection(wp_batch_draft *draft, const wp_decoded_inspection *inspection);

/* A fault of the sender's, which is counted. */
void wp_batch_reject(wp_batch_draft *draft, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Why something that is no fault yields nothing. */
void wp_batch_skip(wp_batch_draft *draft, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void wp_batch_notice(wp_batch_draft *draft, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Whether a value of that time is of unknown age: retained, and without a time. It notes why. */
bool wp_batch_is_undated(wp_batch_draft *draft, wp_time time);

#endif
