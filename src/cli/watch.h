/* `schedule --watch`. */
#ifndef WEARPLAN_CLI_WATCH_H
#define WEARPLAN_CLI_WATCH_H

#include "cli/client.h"

/* Shows the schedule, then each new revision, until the process is ended. It fails only at its
 * start, or when the output is closed: it waits for a daemon that restarts. */
bool wp_watch_schedule(const wp_command *command, json_t *request, wp_error *error);

#endif
