/* The line's database. It belongs to one thread. The first write begins a transaction, and the
 * first failure of a read or a write sticks: later calls do nothing, and wp_store_commit reports
 * it. So callers write without checking, and check once. */
#ifndef WEARPLAN_STORE_STORE_H
#define WEARPLAN_STORE_STORE_H

#include "base/text.h"
#include "base/time.h"

typedef struct wp_store wp_store;

/* Creates the folder and the database, or migrates the database. Refuses a folder that another
 * daemon holds, and leaves a damaged database, or one from a newer release, untouched. */
wp_store *wp_store_open(const char *state_dir, wp_error *error);

/* Drops what is not committed. NULL is fine. */
void wp_store_close(wp_store *store);

const char *wp_store_path(const wp_store *store);

/* The file's size, and how much of it is in use, without the write-ahead log. */
int64_t wp_store_bytes(wp_store *store);
int64_t wp_store_used_bytes(wp_store *store);

/* Whether there is anything for wp_store_commit to do or to report. */
bool wp_store_is_pending(const wp_store *store);
bool wp_store_has_failed(const wp_store *store);

/* On disk once it returns true. After a failure all since the last commit is undone, and the store
 * can be tried again. */
bool wp_store_commit(wp_store *store, wp_error *error);

/* Named pieces of state. Getting one appends it to `value`, and is false if there is none. */
void wp_store_put_state(wp_store *store, const char *key, const void *value, size_t size);
bool wp_store_get_state(wp_store *store, const char *key, wp_buffer *value);

/* Named numbers: how far a background task has come. An absent one is WP_NO_TIME. */
void wp_store_set_mark(wp_store *store, const char *name, int64_t value);
int64_t wp_store_mark(wp_store *store, const char *name);

/* Writes a consistent copy of the database at `path` into the new file `copy`. It opens a
 * connection of its own, so any thread may call it. */
bool wp_store_copy(const char *path, const char *copy, wp_error *error);

#endif
