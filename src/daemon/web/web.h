/* The read-only HTTP server: the page, /healthz, /metrics, /api/... and the calendar. It runs on
 * the caller's loop and takes a bounded share of it, however slow or many its clients are. */
#ifndef WEARPLAN_DAEMON_WEB_H
#define WEARPLAN_DAEMON_WEB_H

#include <jansson.h>
#include <uv.h>

#include "plant/line.h"

typedef struct wp_web wp_web;

/* Answers a request of the control protocol with a new reference to its result, or NULL. The server
 * asks only for status, schedule, parts, calendar, history, explain and series. */
typedef json_t *(*wp_web_query)(void *context, const json_t *request, wp_error *error);

/* Listens where `http` says; port 0 takes a free one. */
wp_web *wp_web_start(uv_loop_t *loop, const wp_http_config *http, wp_web_query query, void *context,
                     wp_error *error);

/* The page's address with the port in use, such as "http://127.0.0.1:8480/". Borrowed. */
const char *wp_web_url(const wp_web *web);

/* Closes the port at once and makes no more queries; the memory goes when the loop next turns.
 * NULL is fine. Not to be called from within a query. */
void wp_web_stop(wp_web *web);

#endif
