/* Where an import waits until all of it has arrived. Once accepted it outlives a crash, so that an
 * import is all or nothing although it is stored in many short transactions. */
#ifndef WEARPLAN_STORE_STAGING_H
#define WEARPLAN_STORE_STAGING_H

#include "store/store.h"

typedef struct {
    bool events; /* or readings */
    int64_t row_count;
    char *rows; /* JSON */
} wp_import_chunk;

void wp_store_stage(wp_store *store, const wp_import_chunk *chunk);
void wp_store_accept_staged(wp_store *store);

/* Drops a few chunks that were never accepted, and returns whether there were any. */
bool wp_store_discard_staged(wp_store *store);

/* Removes the oldest accepted chunk. The caller frees its rows. */
bool wp_store_take_staged(wp_store *store, wp_import_chunk *chunk);

/* In accepted chunks. */
int64_t wp_store_staged_rows(wp_store *store);

#endif
