/* Raw readings, their rollups and their expiry. */
#ifndef WEARPLAN_STORE_READINGS_H
#define WEARPLAN_STORE_READINGS_H

#include "store/store.h"

/* Limits on what the configuration does not name. */
enum {
    WP_MOST_UNKNOWN_MACHINES = 256,
    WP_MOST_MACHINE_SIGNALS = 2048,
    WP_MOST_CHANNELS = 50000,
};

/* A channel is one signal of one machine. Its number is above 0; 0 means that there is none. */
int64_t wp_store_find_channel(wp_store *store, const char *machine, const char *signal);
int64_t wp_store_add_channel(wp_store *store, const char *machine, const char *signal);

/* Borrowed until the next commit; false for a number that names none. */
bool wp_store_channel_names(wp_store *store, int64_t channel, const char **machine,
                            const char **signal);

/* Channels are numbered from 1 to this. */
int64_t wp_store_channel_count(wp_store *store);
size_t wp_store_signal_count(wp_store *store, const char *machine);

/* In the order in which they were first seen; NULL past the last. */
const char *wp_store_machine(wp_store *store, size_t index);

/* False if that channel has a reading at that time already. */
bool wp_store_add_reading(wp_store *store, wp_time time, int64_t channel, double value);

typedef struct {
    wp_time time;
    int64_t channel;
    double value;
} wp_stored_reading;

/* Fills `out` with the next readings after `after`, by time and channel, up to the time `until`. */
size_t wp_store_readings(wp_store *store, wp_stored_reading after, wp_time until,
                         wp_stored_reading *out, size_t capacity);

/* The time of the newest reading, or WP_NO_TIME. */
wp_time wp_store_newest(wp_store *store);

/* The two below do a few milliseconds of work, and return whether more is left. */

/* Sums readings up by the hour, the day and 30 days, as far as the last full hour before `now`. */
bool wp_store_roll_up(wp_store *store, wp_time now);

typedef struct {
    wp_time now;
    wp_duration keep;
    bool steady; /* time runs at its real pace, so a leap of `now` may be a wrong clock */
    bool after_import;
} wp_expiry;

/* Deletes old readings that are rolled up, and old rollups that coarser ones cover. Readings that
 * were old when they came, or became so by a leap of the clock, get a week's grace. */
bool wp_store_expire(wp_store *store, const wp_expiry *expiry);

typedef struct {
    wp_time time;
    double mean, min, max;
} wp_point;

enum {
    WP_MOST_POINTS = 600
};

/* A channel's course from `from` to `to`, in bounded time however dense the readings are. */
size_t wp_store_series(wp_store *store, int64_t channel, wp_time from, wp_time to,
                       wp_point points[WP_MOST_POINTS]);

#endif
