/* Publications, from being queued until the broker has taken them. They outlive connections. */
#ifndef WEARPLAN_DAEMON_BROKER_OUTBOX_H
#define WEARPLAN_DAEMON_BROKER_OUTBOX_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/queue.h>

typedef struct wp_publication {
    TAILQ_ENTRY(wp_publication) link;
    char *topic;
    char *payload; /* a NUL follows it */
    size_t size;
    int qos;
    bool retain;
    int id;      /* the library's, once sent */
    int strikes; /* connections that ended while it was the oldest one unanswered */
} wp_publication;

typedef TAILQ_HEAD(wp_publication_list, wp_publication) wp_publication_list;

typedef struct {
    wp_publication_list waiting; /* oldest first */
    wp_publication_list sent;    /* newest first: TAILQ_PREV breaks under strict aliasing */
    void *retained;              /* a tsearch tree of those that wait and are retained, by topic */
    size_t waiting_count;
    size_t unretained_count; /* of those waiting */
    size_t sent_count;
    size_t bytes; /* that those waiting take */
    size_t limit;
} wp_outbox;

/* The outbox must not move afterwards. */
void wp_outbox_init(wp_outbox *outbox, size_t limit);
void wp_outbox_clear(wp_outbox *outbox);

/* Returns how many older ones were dropped to stay within the limit. */
size_t wp_outbox_add(wp_outbox *outbox, const char *topic, const void *payload, size_t size,
                     int qos, bool retain);

/* Moves the oldest that waits among the sent, for the caller to send; NULL if none waits. */
wp_publication *wp_outbox_take(wp_outbox *outbox);

/* A sent one, or NULL. */
wp_publication *wp_outbox_find(const wp_outbox *outbox, int id);
wp_publication *wp_outbox_oldest_sent(const wp_outbox *outbox);

/* Frees a sent one. */
void wp_outbox_settle(wp_outbox *outbox, wp_publication *publication);

/* After a lost connection: the sent wait again, first in line, unless they have been replaced. */
void wp_outbox_rewind(wp_outbox *outbox);

/* Drops the retained one that waits for `topic`, if any. */
void wp_outbox_withdraw(wp_outbox *outbox, const char *topic);

#endif
