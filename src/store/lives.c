#include <math.h>

#include "store/history.h"
#include "store/sql.h"

void wp_store_life(wp_store *store, const wp_line *line, const wp_ended_life *life)
{
    const wp_part *part = &line->parts[life->part];
    wp_life_names names = {line->machines[part->machine].name, part->name,
                           line->types[part->type].name};
    int changed = wp_sql_write(
        store,
        "INSERT INTO lives VALUES (NULL, ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, "
        "?14) "
        "ON CONFLICT (id) DO UPDATE SET type = ?4, started = ?5, hours = ?7, failed = ?8, "
        "readings = ?9, span_from = ?12, span_to = ?13, span_entry = ?14 "
        "WHERE started > ?5 OR readings < ?9 OR failed < ?8",
        "isssiidiiidddd", life->id, names.machine, names.part, names.type, life->start, life->end,
        life->hours, (int64_t)life->failed, life->readings, (int64_t)life->outcome,
        life->unused_hours, life->span.from, isinf(life->span.to) ? NAN : life->span.to,
        life->span.entry);
    if (changed && life->trace.size > 0)
        wp_sql_write(store, "INSERT OR REPLACE INTO traces VALUES (?, ?)", "ib", life->id,
                     life->trace.data, life->trace.size);
}

void wp_store_drop_trace(wp_store *store, int64_t life)
{
    wp_sql_write(store, "DELETE FROM traces WHERE life = ?", "i", life);
}

void wp_store_drop_life_around(wp_store *store, const char *machine, const char *part, wp_time time)
{
    int64_t life =
        wp_sql_integer(store,
                       "SELECT id FROM (SELECT id, started FROM lives WHERE machine = ?1 "
                       "AND part = ?2 AND ended > ?3 ORDER BY ended LIMIT 1) "
                       "WHERE started < ?3",
                       "ssi", machine, part, time);
    if (life == WP_NO_TIME)
        return;
    wp_store_drop_trace(store, life);
    wp_sql_write(store, "DELETE FROM lives WHERE id = ?", "i", life);
}

void wp_store_visit_lives(wp_store *store, wp_life_visitor *visit, void *context)
{
    /* Traces are joined after the sorting, which would otherwise hold them all in memory. */
    sqlite3_stmt *row = wp_sql_read(
        store,
        "SELECT id, machine, part, type, started, ended, hours, failed, readings, outcome, "
        "unused_hours, span_from, span_to, span_entry FROM lives "
        "WHERE number > (SELECT max(number) FROM lives) - 50000 "
        "OR id IN (SELECT life FROM traces) ORDER BY ended, number",
        "");
    while (wp_sql_next(store, row)) {
        wp_ended_life life = {.id = sqlite3_column_int64(row, 0),
                              .start = sqlite3_column_int64(row, 4),
                              .end = sqlite3_column_int64(row, 5),
                              .hours = wp_sql_number(row, 6),
                              .failed = sqlite3_column_int(row, 7),
                              .readings = sqlite3_column_int64(row, 8),
                              .outcome = (wp_outcome)sqlite3_column_int(row, 9),
                              .unused_hours = wp_sql_number(row, 10)};
        double to = wp_sql_number(row, 12);
        life.span = (wp_weibull_life){wp_sql_number(row, 11), isnan(to) ? INFINITY : to, 1,
                                      wp_sql_number(row, 13)};
        sqlite3_stmt *trace =
            wp_sql_read(store, "SELECT trace FROM traces WHERE life = ?", "i", life.id);
        while (wp_sql_next(store, trace)) {
            const void *bytes = sqlite3_column_blob(trace, 0);
            if (bytes)
                wp_buffer_append(&life.trace, bytes, (size_t)sqlite3_column_bytes(trace, 0));
        }
        visit(context,
              (wp_life_names){wp_sql_text(row, 1), wp_sql_text(row, 2), wp_sql_text(row, 3)},
              &life);
        wp_buffer_free(&life.trace);
    }
}

void wp_store_add_estimate(wp_store *store, const char *machine, const char *part,
                           wp_estimate_point point)
{
    wp_sql_write(store, "INSERT OR REPLACE INTO estimates VALUES (?, ?, ?, ?, ?, ?)", "ssiddd",
                 machine, part, point.time, point.low, point.median, point.high);
    wp_sql_write(store,
                 "DELETE FROM estimates WHERE machine = ?1 AND part = ?2 AND time <= (SELECT time "
                 "FROM estimates WHERE machine = ?1 AND part = ?2 ORDER BY time DESC "
                 "LIMIT 1 OFFSET ?3)",
                 "ssi", machine, part, (int64_t)WP_MOST_ESTIMATES);
}

size_t wp_store_estimates(wp_store *store, const char *machine, const char *part,
                          wp_estimate_point points[WP_MOST_ESTIMATES])
{
    sqlite3_stmt *row = wp_sql_read(store,
                                    "SELECT time, low, median, high FROM estimates "
                                    "WHERE machine = ? AND part = ? ORDER BY time LIMIT ?",
                                    "ssi", machine, part, (int64_t)WP_MOST_ESTIMATES);
    size_t count = 0;
    while (wp_sql_next(store, row))
        points[count++] = (wp_estimate_point){sqlite3_column_int64(row, 0), wp_sql_number(row, 1),
                                              wp_sql_number(row, 2), wp_sql_number(row, 3)};
    return count;
}
