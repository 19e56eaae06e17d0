/* How much a machine runs: its hours of operation so far, and the weekly pattern that turns hours
 * to come into dates.
 *
 * Hours are counted up to the newest reading, the anchor. Past it they are only estimated, so a
 * backlog that arrives later, or a clock that is set right, corrects them. */
#ifndef WEARPLAN_ENGINE_USAGE_H
#define WEARPLAN_ENGINE_USAGE_H

#include "base/bytes.h"
#include "base/time.h"

enum {
    WP_WEEK_HOURS = 168,
    WP_USAGE_MARKS = 256,
};

typedef struct {
    wp_time time;
    double hours;
} wp_usage_mark;

typedef struct {
    const wp_zone *zone;
    double assumed; /* the share of the time that it runs, until observed */

    wp_usage_mark anchor;
    wp_usage_mark marks[WP_USAGE_MARKS]; /* past anchors, an hour or more apart, oldest first */
    size_t mark_count;

    bool running;
    wp_time state_time;   /* of the newest reading that told `running`, or WP_NO_TIME */
    wp_duration interval; /* the usual time between such readings; 0 if not known */

    /* Hours by the local hour of the week; older weeks count less. */
    double ran[WP_WEEK_HOURS], seen[WP_WEEK_HOURS];
    double ran_total, seen_total;
} wp_usage;

/* Starts counting at `time`, from 0, and keeps what was learned of the pattern. */
void wp_usage_start(wp_usage *usage, wp_time time);

/* Moves the anchor forward to a reading's time. An earlier time does nothing. */
void wp_usage_advance(wp_usage *usage, wp_time time);

/* Moves the anchor to `time`, either way, without counting any hours. */
void wp_usage_rebase(wp_usage *usage, wp_time time);

/* A reading at `time` says whether the machine runs. */
void wp_usage_observe(wp_usage *usage, wp_time time, bool running);

/* Whether `running` is recent enough to be believed. */
bool wp_usage_state_holds(const wp_usage *usage, wp_time time);

/* Whether a recent reading said that it stands. A silent machine is not idle. */
bool wp_usage_is_idle(const wp_usage *usage, wp_time time);

/* The count at any time, past or future. */
double wp_usage_hours_at(const wp_usage *usage, wp_time time);

/* The share of the time that it runs, above 0. */
double wp_usage_share(const wp_usage *usage);

/* The weekly pattern, summed, for many quick questions. */
typedef struct {
    const wp_zone *zone;
    double before[WP_WEEK_HOURS + 1]; /* hours of operation in the week before each hour */
} wp_forecast;

void wp_forecast_make(wp_forecast *forecast, const wp_usage *usage);
double wp_forecast_hours(const wp_forecast *forecast, wp_time from, wp_time to);

/* When the machine will have run `hours` more; at most 100 years on. */
wp_time wp_forecast_date(const wp_forecast *forecast, wp_time from, double hours);

void wp_usage_save(const wp_usage *usage, wp_buffer *out);
void wp_usage_load(wp_usage *usage, wp_reader *in);

/* For a machine that no longer has a `running` rule. */
void wp_usage_forget_pattern(wp_usage *usage);

#endif
