/* Topic and payload in; readings, events and inspections out. No I/O, and no clock is read. */
#ifndef WEARPLAN_DECODE_DECODE_H
#define WEARPLAN_DECODE_DECODE_H

#include <stddef.h>

#include "base/time.h"
#include "plant/line.h"

/* What lies past a limit is refused and counted. */
enum {
    WP_MESSAGE_MAX_BYTES = 1 << 20,
    WP_MESSAGE_MAX_DEPTH = 64,
    WP_MESSAGE_MAX_VALUES = 100000, /* in the JSON view of a payload, and readings from it */
    WP_DECODED_NAME_MAX = 128,      /* bytes in a machine, signal, part or id */
};

typedef struct {
    const char *topic;
    const void *payload;
    size_t size;
    bool retained;
    wp_time arrival; /* by the wall clock; times rebirth requests, and counters that have no time */
} wp_message;

/* Names are never empty, and are printable UTF-8. A time is WP_NO_TIME or in 2000 or later. */
typedef struct {
    const char *machine;
    const char *signal;
    wp_time time;
    double value;    /* finite */
    size_t position; /* rises in the order of the payload */
} wp_decoded_reading;

typedef enum {
    WP_DECODED_RENEWED,
    WP_DECODED_REPAIRED,
    WP_DECODED_FAILED,
} wp_decoded_event_kind;

/* Of the part that was taken out. */
typedef enum {
    WP_DECODED_UNSTATED,
    WP_DECODED_GOOD,
    WP_DECODED_WORN,
} wp_decoded_condition;

typedef struct {
    const char *machine;
    const char *part; /* not checked against the parts list */
    const char *id;   /* or NULL */
    wp_time time;
    wp_decoded_event_kind kind;
    wp_decoded_condition condition;
} wp_decoded_event;

typedef struct {
    const char *machine;
    const char *id; /* or NULL */
    wp_time time;
    int64_t produced; /* 0 <= rejected <= produced <= 1e9 */
    int64_t rejected;
} wp_decoded_inspection;

/* To be published at QoS 0 and not retained, as Sparkplug demands of commands. */
typedef struct {
    const char *topic;
    const void *payload;
    size_t size;
} wp_decoded_request;

typedef enum {
    WP_TOPIC_OTHER, /* one of our own, or one that nothing asks for any more */
    WP_TOPIC_READINGS,
    WP_TOPIC_EVENTS,
    WP_TOPIC_INSPECTIONS,
} wp_topic_kind;

/* What one message yields. The good parts of a message are kept beside its bad ones. */
typedef struct {
    wp_topic_kind kind; /* which count the rejections belong to */

    /* By time (those without one last), then by machine: a sample's signals are adjacent. */
    const wp_decoded_reading *readings;
    size_t reading_count;
    const wp_decoded_event *events; /* in the order of the payload, as are inspections */
    size_t event_count;
    const wp_decoded_inspection *inspections;
    size_t inspection_count;
    const wp_decoded_request *requests;
    size_t request_count;

    size_t rejected; /* bad values, samples or events; 1 for a message that is bad as a whole */
    const char *rejection; /* the first cause, without the topic; NULL if there is none */
    const char *notice;    /* news for the log, such as a Sparkplug death or gap; or NULL */

    /* Only after wp_decoder_explain: the first causes of skips and rejections, one line each, and
     * the JSON view that the sources' paths saw (or NULL). */
    const char *const *notes;
    size_t note_count;
    const char *view;
} wp_batch;

/* It remembers Sparkplug births and the counters' last values. For one thread at a time. */
typedef struct wp_decoder wp_decoder;

/* Checks each [source]. `line` must outlive the decoder. */
wp_decoder *wp_decoder_new(const wp_line *line, wp_error *error);
void wp_decoder_free(wp_decoder *decoder);

/* On a reload: takes over the Sparkplug births of the decoder that this one replaces. Counters
 * start anew, since their scale may have changed. */
void wp_decoder_inherit(wp_decoder *decoder, wp_decoder *old);

/* The topic filters to subscribe to, the native ones included. None covers another. */
size_t wp_decoder_filter_count(const wp_decoder *decoder);
const char *wp_decoder_filter(const wp_decoder *decoder, size_t index);

/* Never NULL. The batch and its text are valid until the next call, and borrow nothing from the
 * message. */
const wp_batch *wp_decode(wp_decoder *decoder, const wp_message *message);

/* Call when messages that were decoded will come again, as after a failed commit. */
void wp_decoder_expect_repeats(wp_decoder *decoder);

/* Makes later batches carry notes and a view. That is slower. */
void wp_decoder_explain(wp_decoder *decoder);

/* Fails for a time more than 366 days after `now`. WP_NO_TIME passes, as either argument. */
bool wp_decode_check_future(wp_time time, wp_time now, wp_error *error);

#endif
