/* What each address answers. Nothing here knows of sockets. */
#ifndef WEARPLAN_DAEMON_WEB_ROUTES_H
#define WEARPLAN_DAEMON_WEB_ROUTES_H

#include "base/text.h"
#include "daemon/web/web.h"

typedef struct {
    wp_web_query query;
    void *context;
} wp_web_source;

typedef struct {
    unsigned status;
    const char *type; /* static */
    wp_buffer body;   /* the caller frees it */
} wp_web_reply;

/* The name of the one query argument that `path` takes, or NULL. */
const char *wp_web_argument_name(const char *path);

/* `argument` is that argument's value, or NULL. */
wp_web_reply wp_web_answer(const wp_web_source *source, const char *path, const char *argument);

#endif
