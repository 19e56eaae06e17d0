/* Instants, durations and time zones. Nothing here but wp_time_now reads a clock. */
#ifndef WEARPLAN_BASE_TIME_H
#define WEARPLAN_BASE_TIME_H

#include <stdint.h>

#include "wearplan/error.h"

typedef int64_t wp_time;     /* microseconds since 1970-01-01T00:00:00Z */
typedef int64_t wp_duration; /* microseconds */

#define WP_NO_TIME INT64_MIN
#define WP_SECOND INT64_C(1000000)
#define WP_MINUTE (60 * WP_SECOND)
#define WP_HOUR (60 * WP_MINUTE)
#define WP_DAY (24 * WP_HOUR)
#define WP_WEEK (7 * WP_DAY)

static inline double wp_hours(wp_duration duration)
{
    return (double)duration / (double)WP_HOUR;
}

/* Rounds, and saturates at 1,000 years either way. */
wp_duration wp_duration_from_hours(double hours);

wp_time wp_time_now(void);

/* An immutable time zone, safe to share between threads. NULL stands for UTC wherever one is
 * taken. */
typedef struct wp_zone wp_zone;

/* `name` is an IANA name such as Europe/Paris, an offset such as +01:00, or NULL for the system's
 * zone. Any thread may load one. */
wp_zone *wp_zone_load(const char *name, wp_error *error);
void wp_zone_free(wp_zone *zone);
const char *wp_zone_name(const wp_zone *zone);

/* What the wall clock shows at `time`, counted as if it were UTC. */
wp_time wp_zone_to_local(const wp_zone *zone, wp_time time);

/* The reverse. A wall time shown twice gives the first; a skipped one is moved past the gap. */
wp_time wp_zone_from_local(const wp_zone *zone, wp_time local);

/* The second of two instants that show the same wall time, given the first; else `time` itself. */
wp_time wp_zone_repeat(const wp_zone *zone, wp_time time);

/* Text by value, so that a call can be an argument: printf("%s", wp_time_format(t).text). */
typedef struct {
    char text[48];
} wp_time_text;

/* RFC 3339 UTC, with three or six decimals only where the time has them. */
wp_time_text wp_time_format(wp_time time);

/* By a strftime pattern without zone fields, such as "%Y-%m-%d %H:%M". */
wp_time_text wp_time_format_local(const wp_zone *zone, wp_time time, const char *pattern);

/* For people, rounded: "40 minutes", "1 hour", "6 days". */
wp_time_text wp_duration_describe(wp_duration duration);

/* RFC 3339; or an ISO date, with or without a time, taken in `zone`; or an epoch number. */
bool wp_time_parse(const char *text, const wp_zone *zone, wp_time *time, wp_error *error);

/* Which way to read 03/04/2026. */
typedef enum {
    WP_ORDER_UNKNOWN,
    WP_DAY_FIRST,
    WP_MONTH_FIRST,
} wp_date_order;

/* Also dates as people spell them: 19-Oct-2021 08:46, 6/1/2014 6:00 AM, 14.12.2026, Dec 14, 2026.
 * With WP_ORDER_UNKNOWN, a date that can be read both ways is refused. */
bool wp_time_parse_loose(const char *text, const wp_zone *zone, wp_date_order order, wp_time *time,
                         wp_error *error);

/* An epoch number in s, ms, us or ns, told apart by its size. False if it is no time. */
bool wp_time_from_epoch(double number, wp_time *time);
bool wp_time_from_epoch_integer(int64_t number, wp_time *time);

/* 90s, 15m, 12h, 3d, 2w, also 500ms, 1h30m and "3 days"; a bare number is hours. Never negative. */
bool wp_duration_parse(const char *text, wp_duration *duration, wp_error *error);

#endif
