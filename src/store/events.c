#include "store/history.h"
#include "store/sql.h"

bool wp_store_add_event(wp_store *store, const wp_decoded_event *event)
{
    return wp_sql_write(store,
                        "INSERT INTO events (time, machine, part, event, condition, id) "
                        "SELECT ?1, ?2, ?3, ?4, ?5, ?6 WHERE NOT EXISTS (SELECT 1 FROM events "
                        "WHERE time = ?1 AND machine = ?2 AND part = ?3 AND event = ?4) "
                        "ON CONFLICT DO NOTHING",
                        "isssss", event->time, event->machine, event->part,
                        wp_event_name(event->kind), wp_condition_name(event->condition), event->id);
}

bool wp_store_add_inspection(wp_store *store, const wp_decoded_inspection *inspection)
{
    return wp_sql_write(store,
                        "INSERT INTO inspections VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING",
                        "isiis", inspection->time, inspection->machine, inspection->produced,
                        inspection->rejected, inspection->id);
}

/* Of the columns time, machine, part, event, condition. */
static void visit_event(sqlite3_stmt *row, wp_happening_visitor *visit, void *context)
{
    wp_decoded_event event = {.time = sqlite3_column_int64(row, 0),
                              .machine = wp_sql_text(row, 1),
                              .part = wp_sql_text(row, 2)};
    wp_condition_parse((const char *)sqlite3_column_text(row, 4), &event.condition, NULL);
    if (wp_event_parse(wp_sql_text(row, 3), &event.kind, NULL))
        visit(context, &event, NULL);
}

void wp_store_visit_happenings(wp_store *store, wp_time after, wp_time until,
                               wp_happening_visitor *visit, void *context)
{
    /* At one instant, what was inspected and what failed come before what was mended. */
    sqlite3_stmt *row = wp_sql_read(
        store,
        "SELECT time, machine, part, event, condition, 0, 0, event != 'failed' AS rank, number "
        "FROM events WHERE time > ?1 AND time <= ?2 UNION ALL "
        "SELECT time, machine, NULL, NULL, NULL, produced, rejected, -1, 0 "
        "FROM inspections WHERE time > ?1 AND time <= ?2 ORDER BY time, rank, number",
        "ii", after, until);
    while (wp_sql_next(store, row)) {
        if (sqlite3_column_type(row, 3) != SQLITE_NULL) {
            visit_event(row, visit, context);
            continue;
        }
        wp_decoded_inspection inspection = {.time = sqlite3_column_int64(row, 0),
                                            .machine = wp_sql_text(row, 1),
                                            .produced = sqlite3_column_int64(row, 5),
                                            .rejected = sqlite3_column_int64(row, 6)};
        visit(context, NULL, &inspection);
    }
}

wp_time wp_store_happenings_reach(wp_store *store, wp_time after, int64_t count)
{
    wp_time reach = wp_sql_integer(store,
                                   "SELECT time FROM events WHERE time > ?1 UNION ALL "
                                   "SELECT time FROM inspections WHERE time > ?1 "
                                   "ORDER BY time LIMIT 1 OFFSET ?2",
                                   "ii", after, count);
    return reach == WP_NO_TIME ? INT64_MAX : reach;
}

void wp_store_visit_part_events(wp_store *store, const char *machine, const char *part,
                                wp_time from, wp_happening_visitor *visit, void *context)
{
    sqlite3_stmt *row = wp_sql_read(
        store,
        "SELECT * FROM (SELECT time, machine, part, event, condition, number FROM events WHERE "
        "time >= ? AND machine = ? AND part = ? ORDER BY time DESC LIMIT 300) ORDER BY 1, 6",
        "iss", from, machine, part);
    while (wp_sql_next(store, row))
        visit_event(row, visit, context);
}
