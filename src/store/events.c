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

static void visit_rows(wp_store *store, sqlite3_stmt *row, wp_event_visitor *visit, void *context)
{
    while (wp_sql_next(store, row)) {
        wp_decoded_event event = {.time = sqlite3_column_int64(row, 0),
                                  .machine = wp_sql_text(row, 1),
                                  .part = wp_sql_text(row, 2)};
        wp_condition_parse((const char *)sqlite3_column_text(row, 4), &event.condition, NULL);
        if (wp_event_parse(wp_sql_text(row, 3), &event.kind, NULL))
            visit(context, &event);
    }
}

void wp_store_visit_events(wp_store *store, wp_time after, wp_time until, wp_event_visitor *visit,
                           void *context)
{
    visit_rows(store,
               wp_sql_read(store,
                           "SELECT time, machine, part, event, condition FROM events "
                           "WHERE time > ? AND time <= ? ORDER BY time, event != 'failed', number",
                           "ii", after, until),
               visit, context);
}

wp_time wp_store_next_event(wp_store *store, wp_time after)
{
    wp_time time = wp_sql_integer(store, "SELECT min(time) FROM events WHERE time > ?", "i", after);
    return time == WP_NO_TIME ? INT64_MAX : time;
}

void wp_store_visit_part_events(wp_store *store, const char *machine, const char *part,
                                wp_time from, wp_event_visitor *visit, void *context)
{
    visit_rows(store,
               wp_sql_read(store,
                           "SELECT * FROM (SELECT time, machine, part, event, condition, number "
                           "FROM events WHERE time >= ? AND machine = ? AND part = ? "
                           "ORDER BY time DESC LIMIT 300) ORDER BY time, number",
                           "iss", from, machine, part),
               visit, context);
}
