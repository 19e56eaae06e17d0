/* The server of the control socket, on a libuv loop. A request is one JSON object on a line, of
 * at most 4 MB; its reply is {"ok":true,"result":...} or {"ok":false,"code":1|2,"error":"..."}.
 * A connection's requests are handed over one at a time, each once the last reply is written.
 *
 * Any function here may be called from any callback, and none but wp_control_stop calls back
 * before it returns. The process must ignore SIGPIPE. */
#ifndef WEARPLAN_DAEMON_CONTROL_H
#define WEARPLAN_DAEMON_CONTROL_H

#include <jansson.h>
#include <uv.h>

#include "wearplan/error.h"

enum {
    WP_CONTROL_LONGEST_REQUEST = 4 << 20, /* bytes */
    WP_CONTROL_MOST_CLIENTS = 64,         /* one more takes the place of the longest idle */
};

typedef struct wp_control wp_control;

/* A connection. Valid until on_close returns. */
typedef struct wp_control_client wp_control_client;

typedef struct {
    void *context;

    /* `request` is an object with a string "verb", borrowed during the call. Answer it once, now
     * or later, with wp_control_reply or wp_control_refuse. */
    void (*on_request)(void *context, wp_control_client *client, const json_t *request);

    /* Forget the client, and any answer that it is owed. May be NULL. */
    void (*on_close)(void *context, wp_control_client *client);
} wp_control_callbacks;

/* Listens at `path`, for its owner and group only. The folder must exist; its path may be longer
 * than a socket address holds. A socket left by a dead daemon is replaced; a live one, or another
 * kind of file, is an error. */
wp_control *wp_control_start(uv_loop_t *loop, const char *path,
                             const wp_control_callbacks *callbacks, wp_error *error);

/* Takes the reference to `result`. */
void wp_control_reply(wp_control_client *client, json_t *result);
void wp_control_refuse(wp_control_client *client, const wp_error *error);

/* Removes the socket and calls on_close for every client; the memory goes when the loop next
 * turns. NULL is fine. */
void wp_control_stop(wp_control *control);

#endif
