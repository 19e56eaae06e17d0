#include "store/sql.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

static const char *mend_for(int code)
{
    switch (code & 0xff) {
    case SQLITE_FULL:
        return "; free space on its disk";
    case SQLITE_BUSY:
    case SQLITE_LOCKED:
        return "; close the other program that writes to it";
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
        return "; it is damaged. To restore, stop the daemon, move wearplan.db* aside and copy a "
               "backup to wearplan.db";
    case SQLITE_CANTOPEN:
    case SQLITE_READONLY:
        return "; check that this user may write to it and to its folder";
    default:
        return "; check its disk";
    }
}

void wp_sql_fail(wp_store *store)
{
    if (store->failed)
        return;
    store->failed = true;
    wp_error_set(&store->failure, WP_FAILED, "%s: %s%s", store->path, sqlite3_errmsg(store->db),
                 mend_for(sqlite3_errcode(store->db)));
}

static sqlite3_stmt *prepare(wp_store *store, const char *sql)
{
    for (size_t i = 0; i < store->prepared_count; i++) {
        wp_prepared found = store->prepared[i];
        if (found.sql == sql) {
            /* The statement that stores readings thereby stays first. */
            store->prepared[i] = store->prepared[0];
            store->prepared[0] = found;
            return found.statement;
        }
    }
    sqlite3_stmt *statement = NULL;
    if (sqlite3_prepare_v3(store->db, sql, -1, SQLITE_PREPARE_PERSISTENT, &statement, NULL)) {
        wp_sql_fail(store);
        return NULL;
    }
    WP_RESERVE(store->prepared, store->prepared_capacity, store->prepared_count + 1);
    store->prepared[store->prepared_count++] = (wp_prepared){sql, statement};
    return statement;
}

static int bind_one(sqlite3_stmt *statement, int index, char type, va_list *arguments)
{
    if (type == 'i')
        return sqlite3_bind_int64(statement, index, va_arg(*arguments, int64_t));
    if (type == 'd')
        return sqlite3_bind_double(statement, index, va_arg(*arguments, double));
    if (type == 's')
        return sqlite3_bind_text(statement, index, va_arg(*arguments, const char *), -1, NULL);
    const void *bytes = va_arg(*arguments, const void *);
    size_t size = va_arg(*arguments, size_t);
    return sqlite3_bind_blob64(statement, index, bytes ? bytes : "", size, NULL);
}

static sqlite3_stmt *bind_all(wp_store *store, const char *sql, const char *types,
                              va_list *arguments)
{
    sqlite3_stmt *statement = store->failed ? NULL : prepare(store, sql);
    for (int i = 0; statement && types[i]; i++) {
        if (bind_one(statement, i + 1, types[i], arguments) != SQLITE_OK) {
            wp_sql_fail(store);
            return NULL;
        }
    }
    return statement;
}

sqlite3_stmt *wp_sql_read(wp_store *store, const char *sql, const char *types, ...)
{
    va_list arguments;
    va_start(arguments, types);
    sqlite3_stmt *statement = bind_all(store, sql, types, &arguments);
    va_end(arguments);
    return statement;
}

bool wp_sql_next(wp_store *store, sqlite3_stmt *rows)
{
    if (!rows)
        return false;
    int outcome = store->failed ? SQLITE_DONE : sqlite3_step(rows);
    if (outcome == SQLITE_ROW)
        return true;
    if (outcome != SQLITE_DONE)
        wp_sql_fail(store);
    sqlite3_reset(rows);
    return false;
}

int64_t wp_sql_integer(wp_store *store, const char *sql, const char *types, ...)
{
    va_list arguments;
    va_start(arguments, types);
    sqlite3_stmt *row = bind_all(store, sql, types, &arguments);
    va_end(arguments);
    if (!wp_sql_next(store, row))
        return WP_NO_TIME;
    bool is_null = sqlite3_column_type(row, 0) == SQLITE_NULL;
    int64_t value = is_null ? WP_NO_TIME : sqlite3_column_int64(row, 0);
    sqlite3_reset(row);
    return value;
}

int wp_sql_write(wp_store *store, const char *sql, const char *types, ...)
{
    if (!store->in_transaction) {
        wp_sql_next(store, wp_sql_read(store, "BEGIN IMMEDIATE", ""));
        store->in_transaction = !store->failed;
    }
    va_list arguments;
    va_start(arguments, types);
    wp_sql_next(store, bind_all(store, sql, types, &arguments));
    va_end(arguments);
    return store->failed ? 0 : sqlite3_changes(store->db);
}

const char *wp_sql_text(sqlite3_stmt *row, int column)
{
    const char *text = (const char *)sqlite3_column_text(row, column);
    return text ? text : "";
}

double wp_sql_number(sqlite3_stmt *row, int column)
{
    return sqlite3_column_type(row, column) == SQLITE_NULL ? NAN
                                                           : sqlite3_column_double(row, column);
}
