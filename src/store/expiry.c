#include "base/rounding.h"
#include "store/readings.h"
#include "store/rollups.h"
#include "store/sql.h"

#define GRACE WP_WEEK
#define LEAP WP_DAY

static const int64_t slice_rows = 10000;

/* The end of the next slice, given the time of the first row that does not fit into it. */
static wp_time slice_end(wp_time beyond, wp_time cutoff)
{
    return beyond == WP_NO_TIME ? cutoff : beyond + 1;
}

static bool delete_readings(wp_store *store, wp_time from, wp_time cutoff)
{
    static const char nth[] =
        "SELECT time FROM readings WHERE time >= ? AND time < ? ORDER BY time LIMIT 1 OFFSET ?";
    /* Looking first spares an idle line a transaction each time. */
    if (wp_sql_integer(store, nth, "iii", from, cutoff, (int64_t)0) == WP_NO_TIME)
        return false;
    wp_time beyond = wp_sql_integer(store, nth, "iii", from, cutoff, slice_rows);
    wp_sql_write(store, "DELETE FROM readings WHERE time >= ? AND time < ?", "ii", from,
                 slice_end(beyond, cutoff));
    return beyond != WP_NO_TIME;
}

static bool delete_rollups(wp_store *store, int64_t span_hours, wp_time cutoff)
{
    static const char nth[] =
        "SELECT time FROM rollups WHERE span_hours = ? AND time < ? ORDER BY time LIMIT 1 OFFSET ?";
    if (wp_sql_integer(store, nth, "iii", span_hours, cutoff, (int64_t)0) == WP_NO_TIME)
        return false;
    wp_time beyond = wp_sql_integer(store, nth, "iii", span_hours, cutoff, slice_rows);
    wp_sql_write(store, "DELETE FROM rollups WHERE span_hours = ? AND time < ?", "ii", span_hours,
                 slice_end(beyond, cutoff));
    return beyond != WP_NO_TIME;
}

/* Begins a grace where one is called for. One that runs is not prolonged, so that a gateway with a
 * wrong clock cannot keep the database growing. */
static void consider_grace(wp_store *store, const wp_expiry *expiry, wp_time cutoff)
{
    wp_time before = wp_store_mark(store, "expired_until");
    wp_time oldest = wp_take_oldest_stored(store);
    bool leapt = expiry->steady && (before == WP_NO_TIME || cutoff - before > LEAP);
    if (leapt || expiry->after_import ||
        (oldest < before && wp_store_mark(store, "grace_ends") == WP_NO_TIME)) {
        wp_store_set_mark(store, "grace_before", cutoff);
        wp_store_set_mark(store, "grace_ends", expiry->now + wp_min(GRACE, expiry->keep));
    }
    if (before != cutoff)
        wp_store_set_mark(store, "expired_until", cutoff);
}

bool wp_store_expire(wp_store *store, const wp_expiry *expiry)
{
    /* In steps, so that each deletion frees whole pages. */
    wp_duration step = wp_clamp(expiry->keep / 16, WP_SECOND, 10 * WP_MINUTE);
    wp_time cutoff = wp_round_down(expiry->now - expiry->keep, step);
    consider_grace(store, expiry, cutoff);

    /* A grace that ends further off than it can was given by a clock that has since been set. */
    wp_time grace_ends = wp_store_mark(store, "grace_ends");
    bool in_grace = grace_ends > expiry->now && grace_ends <= expiry->now + GRACE;
    wp_time from = in_grace ? wp_store_mark(store, "grace_before") : WP_NO_TIME;
    cutoff = wp_min(cutoff, wp_rolled_until(store));
    if (delete_readings(store, from, cutoff))
        return true;
    if (wp_sql_integer(store, "SELECT 1 FROM inspections WHERE time >= ? AND time < ? LIMIT 1",
                       "ii", from, cutoff) == 1)
        wp_sql_write(store, "DELETE FROM inspections WHERE time >= ? AND time < ?", "ii", from,
                     cutoff);
    if (in_grace)
        return false;
    if (grace_ends != WP_NO_TIME)
        wp_store_set_mark(store, "grace_ends", WP_NO_TIME);
    for (size_t i = 0; i < WP_ROLLUP_SPANS; i++) {
        const wp_rollup_span *span = &wp_rollup_spans[i];
        wp_time oldest = wp_round_down(expiry->now - wp_max(span->keep, expiry->keep), WP_DAY);
        if (span->keep && delete_rollups(store, span->hours, oldest))
            return true;
    }
    return false;
}
