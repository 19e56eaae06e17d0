/* The subscriptions that the session should and should not have, and how far each has got. */
#ifndef WEARPLAN_DAEMON_BROKER_FILTERS_H
#define WEARPLAN_DAEMON_BROKER_FILTERS_H

#include <mosquitto.h>
#include <stdbool.h>
#include <stddef.h>

typedef enum {
    WP_FILTER_UNSENT,
    WP_FILTER_ASKED,
    WP_FILTER_DONE,
    WP_FILTER_REFUSED,
} wp_filter_state;

typedef struct {
    char *text;
    bool wanted; /* false: to be unsubscribed */
    wp_filter_state state;
    int id; /* the library's, once asked */
} wp_filter;

/* Start from {0}. */
typedef struct {
    wp_filter *items;
    size_t count;
    size_t capacity;
} wp_filters;

/* Whether every topic that matches `narrow` matches `wide`. */
bool wp_filter_covers(const char *wide, const char *narrow);

/* Whatever was wanted before and is no more becomes unwanted, like `stale`. So does a filter that
 * another covers, since an MQTT 5 broker sends a message once for each filter that it matches. */
void wp_filters_set(wp_filters *filters, const char *const *wanted, size_t count,
                    const char *const *stale, size_t stale_count);
void wp_filters_free(wp_filters *filters);

/* Makes them all unsent, for a new connection; or only those refused, to ask again. */
void wp_filters_reset(wp_filters *filters, bool only_refused);

/* Queues a request for each that is unsent. */
void wp_filters_send(wp_filters *filters, struct mosquitto *client);

/* Records the broker's answer. Gives the filter, or NULL if nobody waits for that id. */
const wp_filter *wp_filters_answer(wp_filters *filters, int id, bool granted);

/* The first in that state, or NULL. */
const wp_filter *wp_filters_find(const wp_filters *filters, wp_filter_state state);
bool wp_filters_all_done(const wp_filters *filters);

#endif
