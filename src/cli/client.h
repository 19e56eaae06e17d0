/* A verb's connection to the daemon of the line that the command line names. */
#ifndef WEARPLAN_CLI_CLIENT_H
#define WEARPLAN_CLI_CLIENT_H

#include <jansson.h>

#include "base/command.h"
#include "plant/line.h"

typedef struct wp_client wp_client;

/* Fails with WP_UNREACHABLE, and a message that says how to start the daemon, if none answers. */
wp_client *wp_client_open(const wp_command *command, wp_error *error);
void wp_client_close(wp_client *client);

/* Sends `request`, which it releases, and gives a new reference to the reply's result. A refusal
 * by the daemon becomes the error; a lost or silent daemon is WP_UNREACHABLE. */
json_t *wp_client_ask(wp_client *client, json_t *request, wp_error *error);

/* The line's time zone, which the client owns. */
const wp_zone *wp_client_zone(const wp_client *client);

/* The line's settings without its parts, which the client owns. */
const wp_line *wp_client_line(const wp_client *client);

/* {"verb": verb}, to add to. */
json_t *wp_request(const char *verb);

/* Adds a string to a request, unless it is NULL, and returns the request. */
json_t *wp_request_with(json_t *request, const char *key, const char *text);

#endif
