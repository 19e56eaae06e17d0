#include "base/rounding.h"
#include "store/history.h"
#include "store/sql.h"

void wp_store_add_revision(wp_store *store, int64_t revision, wp_time time, const char *reason,
                           const char *summary)
{
    wp_sql_write(store, "INSERT INTO revisions VALUES (?, ?, ?, ?)", "iiss", revision, time, reason,
                 summary);
    wp_sql_write(store, "DELETE FROM revisions WHERE revision <= ?", "i",
                 revision - WP_MOST_REVISIONS);
}

int64_t wp_store_last_revision(wp_store *store)
{
    return wp_max(0, wp_sql_integer(store, "SELECT max(revision) FROM revisions", ""));
}

void wp_store_visit_revisions(wp_store *store, int64_t limit, wp_text_visitor *visit, void *context)
{
    sqlite3_stmt *row = wp_sql_read(
        store, "SELECT summary FROM revisions ORDER BY revision DESC LIMIT ?", "i", limit);
    while (wp_sql_next(store, row))
        visit(context, wp_sql_text(row, 0));
}
