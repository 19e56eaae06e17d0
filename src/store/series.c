/* One channel's course, for a chart. The tables are ordered by time and not by channel, so it is
 * put together from look-ups: of rollups where there are any, and of sampled readings after. */
#include "base/rounding.h"
#include "store/readings.h"
#include "store/rollups.h"
#include "store/sql.h"

#define SHORT_SPAN (12 * WP_HOUR)

enum {
    MOST_BUCKETS = 400,
    MOST_SAMPLES = WP_MOST_POINTS - MOST_BUCKETS - 2,
    FEWEST_SAMPLES = 8,
};

/* Rows of other channels that one sample may pass over. */
static const int64_t search_rows = 1500;

static size_t add_rollups(wp_store *store, int64_t channel, wp_time from, wp_time to,
                          wp_point *points)
{
    size_t span = 0;
    while (span + 1 < WP_ROLLUP_SPANS &&
           to - from > wp_rollup_spans[span].hours * WP_HOUR * MOST_BUCKETS * 3)
        span++;
    int64_t hours = wp_rollup_spans[span].hours;
    wp_duration length = hours * WP_HOUR,
                stride = length * (1 + (to - from) / length / MOST_BUCKETS);
    size_t count = 0;
    for (wp_time time = wp_round_down(from, length); time < to; time += stride) {
        sqlite3_stmt *row = wp_sql_read(
            store,
            "SELECT mean, min, max FROM rollups WHERE span_hours = ? AND time = ? AND channel = ?",
            "iii", hours, time, channel);
        while (wp_sql_next(store, row))
            points[count++] =
                (wp_point){wp_clamp(time + length / 2, from, to - 1), wp_sql_number(row, 0),
                           wp_sql_number(row, 1), wp_sql_number(row, 2)};
    }
    return count;
}

static size_t add_samples(wp_store *store, int64_t channel, wp_time from, wp_time to,
                          int64_t samples, wp_point *points)
{
    wp_duration stride = 1 + (to - from) / samples;
    size_t count = 0;
    for (wp_time time = from; time <= to; time += stride) {
        sqlite3_stmt *row =
            wp_sql_read(store,
                        "SELECT time, value FROM (SELECT * FROM readings WHERE time >= ? AND "
                        "time < ? ORDER BY time LIMIT ?) WHERE channel = ? LIMIT 1",
                        "iiii", time, wp_min(time + stride, to + 1), search_rows, channel);
        while (wp_sql_next(store, row)) {
            double value = wp_sql_number(row, 1);
            points[count++] = (wp_point){sqlite3_column_int64(row, 0), value, value, value};
        }
    }
    return count;
}

size_t wp_store_series(wp_store *store, int64_t channel, wp_time from, wp_time to,
                       wp_point points[WP_MOST_POINTS])
{
    if (to < from)
        return 0;
    wp_time split = to - from < SHORT_SPAN ? from : wp_clamp(wp_rolled_until(store), from, to);
    size_t count = split > from ? add_rollups(store, channel, from, split, points) : 0;
    double share = (double)(to - split + 1) / (double)(to - from + 1);
    int64_t samples = wp_max(FEWEST_SAMPLES, (int64_t)(share * MOST_SAMPLES));
    return count + add_samples(store, channel, split, to, samples, points + count);
}
