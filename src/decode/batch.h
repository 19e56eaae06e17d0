/* A batch under construction. It keeps its memory, so a usual message allocates nothing. */
#ifndef WEARPLAN_DECODE_BATCH_H
#define WEARPLAN_DECODE_BATCH_H

#include "base/text.h"
#include "decode/decode.h"

enum {
    WP_DRAFT_MAX_NOTES = 20
};

typedef struct wp_draft_block wp_draft_block;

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
    const char *notes[WP_DRAFT_MAX_NOTES];
    wp_draft_block *blocks;
} wp_draft;

/* Drops the last batch and all its text. */
void wp_draft_begin(wp_draft *draft, const wp_message *message);
const wp_batch *wp_draft_finish(wp_draft *draft);
void wp_draft_free(wp_draft *draft);

/* A copy with a NUL after it, which lasts as long as the batch. */
char *wp_draft_keep(wp_draft *draft, const void *bytes, size_t size) WP_NEVER_NULL;

/* These borrow their names, which must last as long as the batch. */
void wp_draft_reading(wp_draft *draft, const char *machine, const char *signal, wp_time time,
                      double value);
void wp_draft_event(wp_draft *draft, const wp_decoded_event *event);
void wp_draft_inspection(wp_draft *draft, const wp_decoded_inspection *inspection);

/* A fault of the sender's, which is counted. */
void wp_draft_reject(wp_draft *draft, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Why something that is no fault yields nothing. */
void wp_draft_skip(wp_draft *draft, const char *format, ...) __attribute__((format(printf, 2, 3)));
void wp_draft_notice(wp_draft *draft, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Whether a value of that time is of unknown age: retained, and without a time. It notes why. */
bool wp_draft_is_undated(wp_draft *draft, wp_time time);

#endif
