/* A verb's connection to the daemon of the line that the command line names. */
#ifndef WEARPLAN_CLI_CLIENT_H
#define WEARPLAN_CLI_CLIENT_H

#include <jansson.h>

#include "base/command.h"
#include "base/time.h"

typedef struct wp_client wp_client;

/* The configuration file to use: --config, else $WEARPLAN_CONFIG, else ./wearplan.conf, else the
 * only one in /etc/wearplan. The caller frees it. */
char *wp_client_config_path(const wp_command *command, wp_error *error);

/* Fails with WP_UNREACHABLE, and a message that says how to start the daemon, if none answers. */
wp_client *wp_client_open(const wp_command *command, wp_error *error);
void wp_client_close(wp_client *client);

/* Sends `request`, which it releases, and gives a new reference to the reply's result. A refusal
 * by the daemon becomes the error; a lost or silent daemon is WP_UNREACHABLE. */
json_t *wp_client_ask(wp_client *client, json_t *request, wp_error *error);

/* The line's time zone, which the client owns. */
const wp_zone *wp_client_zone(const wp_client *client);

#endif
