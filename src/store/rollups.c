/* A cursor follows the readings and sums them up. One that is stored behind it is added at once. */
#include "store/rollups.h"

#include "base/rounding.h"
#include "store/readings.h"
#include "store/sql.h"

const wp_rollup_span wp_rollup_spans[WP_ROLLUP_SPANS] = {
    {1, 60 * WP_DAY}, {24, 730 * WP_DAY}, {720, 0}};

enum {
    SLICE_READINGS = 20000,
    SLICE_WRITES = 4000,
};

typedef struct {
    wp_time bucket;
    int64_t count;
    double mean, min, max;
} tally;

typedef struct {
    tally spans[WP_ROLLUP_SPANS];
} channel_tallies;

struct wp_rollups {
    wp_time rolled_until, oldest_stored;
    channel_tallies *channels;
    size_t capacity;
    bool unwritten;
    size_t writes;
};

static struct wp_rollups *rollups_of(wp_store *store)
{
    if (!store->rollups) {
        store->rollups = WP_NEW(struct wp_rollups, 1);
        store->rollups->rolled_until = wp_store_mark(store, "rolled_until");
        store->rollups->oldest_stored = INT64_MAX;
    }
    return store->rollups;
}

void wp_rollups_free(struct wp_rollups *rollups)
{
    if (rollups)
        free(rollups->channels);
    free(rollups);
}

wp_time wp_rolled_until(wp_store *store)
{
    return rollups_of(store)->rolled_until;
}

wp_time wp_take_oldest_stored(wp_store *store)
{
    wp_time oldest = rollups_of(store)->oldest_stored;
    store->rollups->oldest_stored = INT64_MAX;
    return oldest;
}

static void write_tally(wp_store *store, size_t span, int64_t channel)
{
    tally *sum = &store->rollups->channels[channel].spans[span];
    if (sum->count == 0)
        return;
    /* Means are weighted, never summed, so that no finite readings overflow. */
    wp_sql_write(store,
                 "INSERT INTO rollups VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) "
                 "ON CONFLICT (span_hours, time, channel) DO UPDATE SET count = count + ?4, "
                 "mean = mean * (1.0 * count / (count + ?4)) + ?5 * (1.0 * ?4 / (count + ?4)), "
                 "min = min(min, ?6), max = max(max, ?7)",
                 "iiiiddd", wp_rollup_spans[span].hours, sum->bucket, channel, sum->count,
                 sum->mean, sum->min, sum->max);
    sum->count = 0;
    store->rollups->writes++;
}

static void add(wp_store *store, wp_time time, int64_t channel, double value)
{
    struct wp_rollups *rollups = store->rollups;
    WP_RESERVE(rollups->channels, rollups->capacity, (size_t)channel + 1);
    for (size_t span = 0; span < WP_ROLLUP_SPANS; span++) {
        tally *sum = &rollups->channels[channel].spans[span];
        wp_duration length = wp_rollup_spans[span].hours * WP_HOUR;
        if (time < sum->bucket || time - sum->bucket >= length)
            write_tally(store, span, channel);
        if (sum->count == 0)
            *sum = (tally){wp_round_down(time, length), 0, 0, value, value};
        double share = 1 / (double)++sum->count;
        sum->mean += value * share - sum->mean * share;
        sum->min = value < sum->min ? value : sum->min;
        sum->max = value > sum->max ? value : sum->max;
    }
    rollups->unwritten = true;
}

void wp_rollups_note(wp_store *store, wp_time time, int64_t channel, double value)
{
    struct wp_rollups *rollups = rollups_of(store);
    rollups->oldest_stored = wp_min(rollups->oldest_stored, time);
    if (time < rollups->rolled_until)
        add(store, time, channel, value);
}

void wp_rollups_flush(wp_store *store)
{
    struct wp_rollups *rollups = store->rollups;
    if (!rollups || !rollups->unwritten)
        return;
    for (size_t span = 0; span < WP_ROLLUP_SPANS; span++)
        for (size_t channel = 1; channel < rollups->capacity; channel++)
            write_tally(store, span, (int64_t)channel);
    rollups->unwritten = false;
}

bool wp_store_roll_up(wp_store *store, wp_time now)
{
    struct wp_rollups *rollups = rollups_of(store);
    int64_t channels = wp_store_channel_count(store);
    sqlite3_stmt *row = wp_sql_read(
        store, "SELECT * FROM readings WHERE time >= ? AND time < ? ORDER BY time, channel", "ii",
        rollups->rolled_until, wp_round_down(now, WP_HOUR));
    wp_time last = WP_NO_TIME;
    bool more = false;
    rollups->writes = 0;
    for (size_t count = 0; wp_sql_next(store, row); count++) {
        wp_time time = sqlite3_column_int64(row, 0);
        more = time != last && (count >= SLICE_READINGS || rollups->writes >= SLICE_WRITES);
        if (more) {
            sqlite3_reset(row);
            break;
        }
        int64_t channel = sqlite3_column_int64(row, 1);
        if (channel >= 1 && channel <= channels)
            add(store, time, channel, sqlite3_column_double(row, 2));
        last = time;
    }
    if (last != WP_NO_TIME) {
        rollups->rolled_until = last + 1;
        wp_store_set_mark(store, "rolled_until", rollups->rolled_until);
        wp_rollups_flush(store);
    }
    return more;
}
