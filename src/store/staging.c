#include "store/staging.h"

#include "base/rounding.h"
#include "store/sql.h"

/* Chunks up to this number are accepted. A flag in each row would rewrite them all at once. */
static int64_t last_accepted(wp_store *store)
{
    return wp_max(0, wp_store_mark(store, "import_accepted"));
}

void wp_store_stage(wp_store *store, const wp_import_chunk *chunk)
{
    wp_sql_write(store, "INSERT INTO import_chunks VALUES (NULL, ?, ?, ?)", "iis",
                 (int64_t)chunk->events, chunk->row_count, chunk->rows);
}

void wp_store_accept_staged(wp_store *store)
{
    wp_store_set_mark(store, "import_accepted",
                      wp_sql_integer(store, "SELECT max(number) FROM import_chunks", ""));
}

bool wp_store_discard_staged(wp_store *store)
{
    int64_t first = wp_sql_integer(store, "SELECT min(number) FROM import_chunks WHERE number > ?",
                                   "i", last_accepted(store));
    return first != WP_NO_TIME &&
           wp_sql_write(store, "DELETE FROM import_chunks WHERE number BETWEEN ?1 AND ?1 + 20", "i",
                        first);
}

bool wp_store_take_staged(wp_store *store, wp_import_chunk *chunk)
{
    sqlite3_stmt *row =
        wp_sql_read(store, "SELECT * FROM import_chunks WHERE number <= ? ORDER BY number LIMIT 1",
                    "i", last_accepted(store));
    if (!wp_sql_next(store, row))
        return false;
    int64_t number = sqlite3_column_int64(row, 0);
    *chunk = (wp_import_chunk){sqlite3_column_int(row, 1), sqlite3_column_int64(row, 2),
                               wp_strdup(wp_sql_text(row, 3))};
    sqlite3_reset(row);
    wp_sql_write(store, "DELETE FROM import_chunks WHERE number = ?", "i", number);
    return true;
}

int64_t wp_store_staged_rows(wp_store *store)
{
    return wp_max(0, wp_sql_integer(store,
                                    "SELECT sum(row_count) FROM import_chunks WHERE number <= ?",
                                    "i", last_accepted(store)));
}
