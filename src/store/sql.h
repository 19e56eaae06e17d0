/* What the files of the store share: the connection, and running statements on it. */
#ifndef WEARPLAN_STORE_SQL_H
#define WEARPLAN_STORE_SQL_H

#include <sqlite3.h>

#include "store/store.h"

typedef struct {
    const char *sql;
    sqlite3_stmt *statement;
} wp_prepared;

struct wp_store {
    sqlite3 *db;
    char *path;
    int lock; /* the lock file */

    wp_prepared *prepared;
    size_t prepared_count, prepared_capacity;
    bool in_transaction, failed;
    wp_error failure;

    /* Made on first use, and dropped when a transaction is undone. */
    struct wp_channels *channels;
    struct wp_rollups *rollups;
};

/* `sql` must be a literal: its address names the prepared statement. `types` has a letter for each
 * argument: i for int64_t, d for double (NaN is NULL), s for text or NULL, b for a pointer and a
 * size_t. Arguments are borrowed until the statement is done. NULL once the store has failed. */
sqlite3_stmt *wp_sql_read(wp_store *store, const char *sql, const char *types, ...);

/* Moves to the next row. A reader that stops before this is false must call sqlite3_reset. */
bool wp_sql_next(wp_store *store, sqlite3_stmt *rows);

/* The first column of the first row; WP_NO_TIME if there is none or it is NULL. */
int64_t wp_sql_integer(wp_store *store, const char *sql, const char *types, ...);

/* Returns how many rows it changed. */
int wp_sql_write(wp_store *store, const char *sql, const char *types, ...);

/* Borrowed until the next row. NULL is "", or NAN. */
const char *wp_sql_text(sqlite3_stmt *row, int column);
double wp_sql_number(sqlite3_stmt *row, int column);

/* Makes SQLite's last error the store's failure, unless it has one. */
void wp_sql_fail(wp_store *store);

void wp_channels_free(struct wp_channels *all);

/* Takes note of a reading that was just stored. */
void wp_rollups_note(wp_store *store, wp_time time, int64_t channel, double value);
void wp_rollups_flush(wp_store *store);
void wp_rollups_free(struct wp_rollups *rollups);

#endif
