/* One connection to the broker, from an open socket to its end: the gate, and all reading and
 * writing. It works only when the loop calls it, so its owner may do anything in a callback. */
#ifndef WEARPLAN_DAEMON_BROKER_CONNECTION_H
#define WEARPLAN_DAEMON_BROKER_CONNECTION_H

#include "daemon/broker.h"
#include "daemon/broker_filters.h"
#include "daemon/broker_outbox.h"

typedef struct wp_connection wp_connection;

typedef enum {
    WP_END_LOST,        /* after the broker had accepted it */
    WP_END_REFUSED,     /* with a reason */
    WP_END_UNANSWERED,  /* closed, or silent, before any answer */
    WP_END_NEEDS_MQTT3, /* the broker does not speak MQTT 5 */
} wp_connection_end;

/* All is borrowed until the connection has ended or been closed. */
typedef struct {
    wp_outbox *outbox;
    wp_filters *filters;
    const wp_log *log;
    const wp_broker_callbacks *user; /* for on_message and on_burst_end */
    void *context;
    void (*on_accepted)(void *context);
    void (*on_filter_answer)(void *context);
    void (*on_end)(void *context, wp_connection_end end, const char *why); /* it frees itself */
} wp_connection_owner;

/* Takes the client, even on failure. */
wp_connection *wp_connection_open(uv_loop_t *loop, struct mosquitto *client, bool mqtt5,
                                  const wp_connection_owner *owner, wp_error *error);

/* Has it look at the outbox and the filters when the loop next turns. */
void wp_connection_wake(wp_connection *connection);
void wp_connection_release(wp_connection *connection);
bool wp_connection_window_full(const wp_connection *connection);

/* Delivers no more, and empties the outbox and disconnects if the gate allows; on_end follows. */
void wp_connection_leave(wp_connection *connection);

/* Writes nothing more and calls back no more. NULL is fine. */
void wp_connection_close(wp_connection *connection);

#endif
