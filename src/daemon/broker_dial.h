/* One attempt to reach the broker. Looking up its name and trying its addresses can block for
 * minutes, so each attempt has a thread of its own, which nobody ever waits for. The thread sends
 * no MQTT: CONNECT stays queued until the loop writes it. */
#ifndef WEARPLAN_DAEMON_BROKER_DIAL_H
#define WEARPLAN_DAEMON_BROKER_DIAL_H

#include <mosquitto.h>
#include <uv.h>

#include "plant/line.h"

/* How many unacknowledged messages we ask an MQTT 5 broker to send. */
enum {
    WP_BROKER_WINDOW = 1000
};

typedef struct wp_dial wp_dial;

typedef struct {
    struct mosquitto *client; /* with an open socket, and now the callee's; NULL on failure */
    bool mqtt5;
    wp_error error;
} wp_dial_outcome;

/* Called on the loop. The attempt is over, and `dial` serves only to tell which it was. */
typedef void (*wp_dial_done)(void *context, const wp_dial *dial, const wp_dial_outcome *outcome);

/* Takes `client`, even on failure. */
wp_dial *wp_dial_start(uv_loop_t *loop, struct mosquitto *client, const wp_mqtt_config *config,
                       bool mqtt5, wp_dial_done done, void *context, wp_error *error);

/* `done` will not be called. NULL is fine. */
void wp_dial_abandon(wp_dial *dial);

/* Keeps in `first`, if that is still empty, the cause that a line of the library's log gives. */
void wp_dial_note_log(wp_error *first, int level, const char *text);

/* Says what went wrong, and the mend, from the library's result, errno, and the above note. */
void wp_dial_explain(int result, int cause, const wp_error *note, wp_error *error);

#endif
