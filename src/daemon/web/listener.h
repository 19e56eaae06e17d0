/* The HTTP server's listening socket. */
#ifndef WEARPLAN_DAEMON_WEB_LISTENER_H
#define WEARPLAN_DAEMON_WEB_LISTENER_H

#include "plant/line.h"

/* Gives a descriptor that listens without blocking, or -1. The caller frees `*url`. */
int wp_web_listen(const wp_http_config *http, char **url, wp_error *error);

#endif
