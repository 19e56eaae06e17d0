/* What happens to a part, and the words for it in payloads and in the database. */
#ifndef WEARPLAN_ENGINE_EVENT_H
#define WEARPLAN_ENGINE_EVENT_H

#include "decode/decode.h"

typedef struct {
    size_t part;  /* index in the line */
    wp_time time; /* or WP_NO_TIME for now */
    wp_decoded_event_kind kind;
    wp_decoded_condition condition;
} wp_event;

const char *wp_event_name(wp_decoded_event_kind kind);
bool wp_event_parse(const char *word, wp_decoded_event_kind *kind, wp_error *error);

/* NULL stands for WP_DECODED_UNSTATED, both ways. */
const char *wp_condition_name(wp_decoded_condition condition);
bool wp_condition_parse(const char *word, wp_decoded_condition *condition, wp_error *error);

#endif
