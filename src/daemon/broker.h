/* The daemon's MQTT session, on a libuv loop, with acknowledgements held until the owner has
 * committed. Delivering a message shuts a gate, and nothing at all is written to the broker until
 * wp_broker_release opens it. A crash in between makes the broker deliver the message again.
 *
 *     on_message     apply it, in the open transaction
 *     on_burst_end   commit now if `urgent`, else within a fraction of a second
 *     committed      wp_broker_publish what came of it, then wp_broker_release
 *     commit failed  roll back, then wp_broker_drop
 *
 * It connects, and connects again, by itself, and logs what happens to the connection. It keeps
 * ROOT/status: online after on_ready, offline on stopping and as the will.
 *
 * Everything runs on the loop's thread. Any function here may be called from any callback, and
 * none of them calls back before it returns. The process must ignore SIGPIPE. */
#ifndef WEARPLAN_DAEMON_BROKER_H
#define WEARPLAN_DAEMON_BROKER_H

#include <uv.h>

#include "daemon/log.h"
#include "plant/line.h"

typedef struct wp_broker wp_broker;

/* Borrowed during on_message. */
typedef struct {
    const char *topic;
    const char *payload; /* never NULL; a NUL follows it. Of any size: check before parsing */
    size_t size;
    /* The broker's retained copy, sent because we subscribed: of unknown age, and perhaps applied
     * before. Apply only what its own time or id makes safe to repeat. */
    bool replayed;
} wp_broker_message;

/* on_ready and on_lost may be NULL. */
typedef struct {
    void *context;
    void (*on_message)(void *context, const wp_broker_message *message);

    /* The gate is shut, and the socket ran dry or the batch is full. `urgent`: the window is full
     * or publications are waiting, so that putting off the commit would hold up the flow. */
    void (*on_burst_end)(void *context, bool urgent);

    /* Connected, with every subscription granted and the stale ones gone. Publish the retained
     * state here: the broker may have lost it. Comes again after wp_broker_set_subscriptions. */
    void (*on_ready)(void *context);

    /* An accepted connection ended, other than by the owner's call. Messages not yet released will
     * come again; committing them all the same is right. */
    void (*on_lost)(void *context);
} wp_broker_callbacks;

/* Copies `config` and `callbacks`; borrows `log` until the loop ends. Needs no broker to be up:
 * it fails only where a password or certificate file cannot be used. Connecting starts when the
 * loop turns, so set the subscriptions first. */
wp_broker *wp_broker_start(uv_loop_t *loop, const wp_mqtt_config *config,
                           const wp_broker_callbacks *callbacks, const wp_log *log,
                           wp_error *error);

/* Connects anew if `config` differs from the one in use. On failure the old one stays. */
bool wp_broker_reconfigure(wp_broker *broker, const wp_mqtt_config *config, wp_error *error);

/* Copies both lists. The broker keeps the session's subscriptions across our restarts, so `stale`
 * names those of an earlier run or configuration; any that are also in `filters` stay. The owner
 * may forget them at the next on_ready. */
void wp_broker_set_subscriptions(wp_broker *broker, const char *const *filters, size_t count,
                                 const char *const *stale, size_t stale_count);

/* Copies and queues a message, which must tell only of what is committed. It waits behind the gate
 * and through outages, until the broker has taken it. A retained message replaces one that still
 * waits for the same topic; an empty one clears the topic. Beyond 32 MB the oldest are dropped,
 * the unretained first. `qos` is 0 or 1. */
void wp_broker_publish(wp_broker *broker, const char *topic, const char *payload, int qos,
                       bool retain);

/* Likewise for a binary command, at QoS 0 and not retained. */
void wp_broker_send(wp_broker *broker, const char *topic, const void *bytes, size_t size);

/* All that was delivered is committed: opens the gate. Harmless when it is open. */
void wp_broker_release(wp_broker *broker);

/* What was delivered could not be committed: closes the connection without writing a byte, and
 * connects again after a pause, so that the broker delivers it again. */
void wp_broker_drop(wp_broker *broker);

/* Whether the broker can be expected to send no more until the next release. */
bool wp_broker_window_full(const wp_broker *broker);

typedef struct {
    bool connected;      /* and every subscription is granted */
    const char *address; /* HOST:PORT */
    const char *detail;  /* "MQTT 5, TLS", or why it is not connected and what to do */
    size_t waiting;      /* publications that the broker has not yet taken */
} wp_broker_status;

/* Its text is borrowed until the loop next turns. */
wp_broker_status wp_broker_get_status(const wp_broker *broker);

/* Sends what is queued, says offline and disconnects, within two seconds of the loop running on;
 * then frees the broker. No callback comes after this call. Release first: behind a shut gate
 * nothing is sent, and the will says offline. NULL is fine. */
void wp_broker_stop(wp_broker *broker);

#endif
