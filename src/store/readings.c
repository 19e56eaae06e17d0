#include "store/readings.h"

#include "store/sql.h"

bool wp_store_add_reading(wp_store *store, wp_time time, int64_t channel, double value)
{
    if (!wp_sql_write(store, "INSERT INTO readings VALUES (?, ?, ?) ON CONFLICT DO NOTHING", "iid",
                      time, channel, value))
        return false;
    wp_rollups_note(store, time, channel, value);
    return true;
}

size_t wp_store_readings(wp_store *store, wp_stored_reading after, wp_time until,
                         wp_stored_reading *out, size_t capacity)
{
    sqlite3_stmt *row = wp_sql_read(store,
                                    "SELECT time, channel, value FROM readings "
                                    "WHERE (time, channel) > (?, ?) AND time <= ? "
                                    "ORDER BY time, channel LIMIT ?",
                                    "iiii", after.time, after.channel, until, (int64_t)capacity);
    size_t count = 0;
    while (wp_sql_next(store, row))
        out[count++] =
            (wp_stored_reading){sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1),
                                sqlite3_column_double(row, 2)};
    return count;
}

wp_time wp_store_newest(wp_store *store)
{
    return wp_sql_integer(store, "SELECT max(time) FROM readings", "");
}
