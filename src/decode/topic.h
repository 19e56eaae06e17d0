/* MQTT topics and topic filters. */
#ifndef WEARPLAN_DECODE_TOPIC_H
#define WEARPLAN_DECODE_TOPIC_H

#include <stdbool.h>
#include <stddef.h>

/* What unfits text for a filter, with the mend; NULL if nothing does. */
const char *wp_topic_filter_fault(const char *filter);

/* Whether `filter` matches all that `other` does, which may be a topic or a filter. */
bool wp_topic_covers(const char *filter, const char *other);

/* Level `number`, counted from 1, or from -1 at the end. NULL if there is none. */
const char *wp_topic_level(const char *topic, int number, size_t *size);

/* What follows the given first levels, "" if nothing does; NULL if the topic starts otherwise. */
const char *wp_topic_below(const char *topic, const char *levels);

/* Filters of which none covers another. Start from {0}. */
typedef struct {
    char **items;
    size_t count;
    size_t capacity;
} wp_filter_set;

/* With `merging`, filters that overlap give way to one that covers both: a broker may send a
 * message once for each filter that it matches. */
void wp_filter_set_add(wp_filter_set *set, const char *filter, bool merging);
void wp_filter_set_free(wp_filter_set *set);

#endif
