/* Tables for users, a page at a time, so that no statement stays open while a client reads. */
#ifndef WEARPLAN_STORE_EXPORT_H
#define WEARPLAN_STORE_EXPORT_H

#include <jansson.h>

#include "store/store.h"

typedef struct {
    const char *what;
    const char *machine; /* or NULL for all */
    wp_time from, to;    /* `to` is left out; each may be WP_NO_TIME */
    const json_t *after; /* from the page before, or NULL */
} wp_export;

/* A new {"columns", "rows", "after"}, in time order. `after` is null on the last page. */
json_t *wp_store_export(wp_store *store, const wp_export *request, wp_error *error);

#endif
