/* Answers to the CLI and the page, as JSON. `revision` is the stored one (view/payload.h), or NULL
 * before the first. Every function gives a new reference. */
#ifndef WEARPLAN_VIEW_QUERY_H
#define WEARPLAN_VIEW_QUERY_H

#include <jansson.h>

#include "engine/facts.h"
#include "store/store.h"

json_t *wp_query_explain(wp_engine *engine, const json_t *revision, size_t part);
json_t *wp_query_report(wp_engine *engine);
json_t *wp_query_calendar(const wp_engine *engine);
json_t *wp_query_series(const wp_engine *engine, wp_store *store, size_t part);
json_t *wp_query_history(wp_store *store, int64_t limit);

/* Appends a sentence to an array. */
void wp_query_say(json_t *sentences, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
