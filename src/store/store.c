#include "store/sql.h"

const char *wp_store_path(const wp_store *store)
{
    return store->path;
}

static int64_t bytes_of(wp_store *store, int64_t pages)
{
    int64_t page_size = wp_sql_integer(store, "PRAGMA page_size", "");
    return store->failed ? 0 : pages * page_size;
}

int64_t wp_store_bytes(wp_store *store)
{
    return bytes_of(store, wp_sql_integer(store, "PRAGMA page_count", ""));
}

int64_t wp_store_used_bytes(wp_store *store)
{
    return wp_store_bytes(store) -
           bytes_of(store, wp_sql_integer(store, "PRAGMA freelist_count", ""));
}

bool wp_store_is_pending(const wp_store *store)
{
    return store->in_transaction || store->failed;
}

bool wp_store_has_failed(const wp_store *store)
{
    return store->failed;
}

static void undo(wp_store *store)
{
    for (size_t i = 0; i < store->prepared_count; i++)
        sqlite3_reset(store->prepared[i].statement);
    /* After a full disk SQLite has rolled back by itself. */
    if (!sqlite3_get_autocommit(store->db))
        sqlite3_exec(store->db, "ROLLBACK", NULL, NULL, NULL);
    wp_channels_free(store->channels);
    wp_rollups_free(store->rollups);
    store->channels = NULL;
    store->rollups = NULL;
}

bool wp_store_commit(wp_store *store, wp_error *error)
{
    wp_rollups_flush(store);
    if (store->in_transaction)
        wp_sql_next(store, wp_sql_read(store, "COMMIT", ""));
    store->in_transaction = false;
    if (!store->failed)
        return true;
    undo(store);
    store->failed = false;
    return wp_fail(error, WP_FAILED, "%s", store->failure.message);
}

void wp_store_put_state(wp_store *store, const char *key, const void *value, size_t size)
{
    wp_sql_write(store,
                 "INSERT INTO state VALUES (?1, ?2) ON CONFLICT (key) DO UPDATE SET value = ?2",
                 "sb", key, value, size);
}

bool wp_store_get_state(wp_store *store, const char *key, wp_buffer *value)
{
    sqlite3_stmt *row = wp_sql_read(store, "SELECT value FROM state WHERE key = ?", "s", key);
    if (!wp_sql_next(store, row))
        return false;
    const void *bytes = sqlite3_column_blob(row, 0);
    wp_buffer_append(value, bytes ? bytes : "", (size_t)sqlite3_column_bytes(row, 0));
    sqlite3_reset(row);
    return true;
}

void wp_store_set_mark(wp_store *store, const char *name, int64_t value)
{
    if (value == WP_NO_TIME)
        wp_sql_write(store, "DELETE FROM marks WHERE name = ?", "s", name);
    else
        wp_sql_write(store, "INSERT OR REPLACE INTO marks VALUES (?, ?)", "si", name, value);
}

int64_t wp_store_mark(wp_store *store, const char *name)
{
    return wp_sql_integer(store, "SELECT value FROM marks WHERE name = ?", "s", name);
}

bool wp_store_copy(const char *path, const char *copy, wp_error *error)
{
    sqlite3 *db = NULL;
    char *sql = sqlite3_mprintf("VACUUM INTO %Q", copy);
    bool done = sqlite3_open_v2(path, &db, SQLITE_OPEN_READONLY, NULL) == SQLITE_OK &&
                sqlite3_busy_timeout(db, 5000) == SQLITE_OK &&
                sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK;
    if (!done)
        wp_error_set(error, WP_FAILED,
                     "cannot copy %s: %s; its folder needs room for a second copy meanwhile", path,
                     sqlite3_errmsg(db));
    sqlite3_free(sql);
    sqlite3_close(db);
    return done;
}
