#include "store/export.h"

#include <string.h>

#include "base/json.h"
#include "store/sql.h"

enum {
    PAGE_ROWS = 2000,
    KEYS = 3,
    MOST_COLUMNS = 10,
};

/* Each query takes the keys of the last row, the time range and the page size. It gives the keys
 * and the machine, then the columns. */
typedef struct {
    const char *name;
    const char *columns[MOST_COLUMNS];
    unsigned times; /* a bit for each column that is a time */
    const char *sql;
} table;

static const table tables[] = {
    {"readings",
     {"time", "machine", "signal", "value"},
     1,
     "SELECT time, channel, 0, machine, time, machine, signal, value "
     "FROM readings CROSS JOIN channels ON id = channel "
     "WHERE (time, channel) > (?1, ?2) AND time < ?5 ORDER BY time, channel LIMIT ?6"},
    {"events",
     {"time", "machine", "part", "event", "id", "condition"},
     1,
     "SELECT time, number, 0, machine, time, machine, part, event, id, condition FROM events "
     "WHERE time >= ?1 AND (time, number) > (?1, ?2) AND time < ?5 ORDER BY time, number LIMIT ?6"},
    {"lives",
     {"machine", "part", "type", "start", "end", "hours", "state", "outcome", "unused_hours"},
     1 << 3 | 1 << 4,
     "SELECT ended, number, 0, machine, machine, part, type, started, ended, round(hours, 6), "
     "iif(failed, 'failed', 'suspended'), CASE outcome WHEN 1 THEN 'warned' WHEN 2 THEN 'missed' "
     "WHEN 3 THEN 'prevented' WHEN 4 THEN 'false alarm' END, round(unused_hours, 3) FROM lives "
     "WHERE ended >= ?1 AND (ended, number) > (?1, ?2) AND ended < ?5 "
     "ORDER BY ended, number LIMIT ?6"},
    {"inspections",
     {"time", "machine", "produced", "rejected", "id"},
     1,
     "SELECT time, machine, 0, machine, time, machine, produced, rejected, id FROM inspections "
     "WHERE (time, machine) > (?1, ?2) AND time < ?5 ORDER BY time, machine LIMIT ?6"},
    {"rollups",
     {"time", "hours", "machine", "signal", "count", "mean", "min", "max"},
     1,
     "SELECT time, channel, span_hours, machine, time, span_hours, machine, signal, count, mean, "
     "min, max FROM (SELECT * FROM rollups WHERE span_hours = ?3 AND (time, channel) > (?1, ?2) "
     "AND time < ?5 UNION ALL SELECT * FROM rollups WHERE span_hours IN (1, 24, 720) AND "
     "span_hours > ?3 AND time >= ?4 AND time < ?5 ORDER BY span_hours, time, channel LIMIT ?6) "
     "CROSS JOIN channels ON id = channel ORDER BY span_hours, time, channel"},
};

static const table *find_table(const char *name, wp_error *error)
{
    for (size_t i = 0; name && i < WP_COUNT(tables); i++)
        if (strcmp(tables[i].name, name) == 0)
            return &tables[i];
    wp_error_set(error, WP_BAD_INPUT,
                 "cannot export \"%s\"; write readings, events, lives, inspections or rollups",
                 name ? name : "");
    return NULL;
}

static json_t *cell(sqlite3_stmt *row, int column)
{
    switch (sqlite3_column_type(row, column)) {
    case SQLITE_INTEGER:
        return json_integer(sqlite3_column_int64(row, column));
    case SQLITE_FLOAT:
        return wp_json_number(sqlite3_column_double(row, column));
    case SQLITE_TEXT:
        return wp_json_text(wp_sql_text(row, column));
    default:
        return json_null();
    }
}

static json_t *cells(sqlite3_stmt *row, int first, int count, unsigned times)
{
    json_t *all = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(all, times >> i & 1
                                       ? wp_json_time(sqlite3_column_int64(row, first + i))
                                       : cell(row, first + i));
    return all;
}

static sqlite3_stmt *start_page(wp_store *store, const table *which, const wp_export *request)
{
    const json_t *after = request->after;
    bool first = json_array_size(after) != KEYS;
    int64_t time = first ? request->from : json_integer_value(json_array_get(after, 0));
    int64_t span = json_integer_value(json_array_get(after, 2));
    int64_t to = request->to == WP_NO_TIME ? INT64_MAX : request->to;
    const json_t *second = json_array_get(after, 1);
    if (json_is_string(second))
        return wp_sql_read(store, which->sql, "isiiii", time, json_string_value(second), span,
                           request->from, to, (int64_t)PAGE_ROWS);
    return wp_sql_read(store, which->sql, "iiiiii", time, (int64_t)json_integer_value(second), span,
                       request->from, to, (int64_t)PAGE_ROWS);
}

json_t *wp_store_export(wp_store *store, const wp_export *request, wp_error *error)
{
    const table *which = find_table(request->what, error);
    if (!which)
        return NULL;
    json_t *columns = json_array(), *rows = json_array(), *after = json_null();
    int width = 0;
    for (; which->columns[width]; width++)
        json_array_append_new(columns, json_string(which->columns[width]));
    sqlite3_stmt *row = start_page(store, which, request);
    for (int count = 1; wp_sql_next(store, row); count++) {
        if (!request->machine || strcmp(request->machine, wp_sql_text(row, KEYS)) == 0)
            json_array_append_new(rows, cells(row, KEYS + 1, width, which->times));
        if (count == PAGE_ROWS)
            after = cells(row, 0, KEYS, 0);
    }
    json_t *page = json_pack("{so so so}", "columns", columns, "rows", rows, "after", after);
    if (!store->failed)
        return page;
    json_decref(page);
    wp_error_set(error, WP_FAILED, "%s", store->failure.message);
    return NULL;
}
