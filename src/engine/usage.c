#include "engine/usage.h"

#include <math.h>
#include <string.h>

#include "base/rounding.h"

/* Observed hours that weigh as much as the assumed share, and as the overall share in one hour of
 * the week. */
#define ASSUMED_WEIGHT 12.0
#define OVERALL_WEIGHT 0.02
/* Weeks after which an hour's past counts 1/e. */
#define MEMORY_WEEKS 6.0
/* Even a machine that never ran gets dates. */
#define LEAST_SHARE 0.02

#define SHORTEST_SILENCE (15 * WP_MINUTE)
#define FIRST_SILENCE (6 * WP_HOUR)

/* A reading tells the state for this long; after that the machine is silent. */
static wp_duration patience(const wp_usage *usage)
{
    return usage->interval ? wp_max(SHORTEST_SILENCE, 4 * usage->interval) : FIRST_SILENCE;
}

bool wp_usage_state_holds(const wp_usage *usage, wp_time time)
{
    return usage->state_time != WP_NO_TIME && time - usage->state_time <= patience(usage);
}

bool wp_usage_is_idle(const wp_usage *usage, wp_time time)
{
    return !usage->running && wp_usage_state_holds(usage, time);
}

double wp_usage_share(const wp_usage *usage)
{
    /* The assumption fades, so that it leaves no bias once a week has been seen. */
    double weight = ASSUMED_WEIGHT * fmax(0, 1 - usage->seen_total / WP_WEEK_HOURS);
    double share = (usage->ran_total + weight * usage->assumed) / (usage->seen_total + weight);
    return fmin(1, fmax(share, fmin(LEAST_SHARE, usage->assumed)));
}

static double usual_hours(const wp_usage *usage, wp_time from, wp_time to)
{
    if (usage->seen_total == 0)
        return wp_hours(to - from) * usage->assumed;
    wp_forecast forecast;
    wp_forecast_make(&forecast, usage);
    return wp_forecast_hours(&forecast, from, to);
}

static double hours_past_anchor(const wp_usage *usage, wp_time time)
{
    if (wp_usage_state_holds(usage, time))
        return usage->running ? wp_hours(time - usage->anchor.time) : 0;
    return usual_hours(usage, usage->anchor.time, time);
}

double wp_usage_hours_at(const wp_usage *usage, wp_time time)
{
    wp_usage_mark after = usage->anchor;
    if (time >= after.time)
        return after.hours + (time > after.time ? hours_past_anchor(usage, time) : 0);
    for (size_t i = usage->mark_count; i > 0; i--) {
        wp_usage_mark before = usage->marks[i - 1];
        if (before.time <= time)
            return before.hours + (after.hours - before.hours) * (double)(time - before.time) /
                                      (double)(after.time - before.time);
        after = before;
    }
    return after.hours - usual_hours(usage, time, after.time);
}

static void learn_pattern(wp_usage *usage, wp_time from, wp_time to)
{
    wp_duration offset = wp_zone_to_local(usage->zone, from) - from;
    wp_time end = to + offset;
    for (wp_time time = wp_max(from, to - 8 * WP_WEEK) + offset; time < end;) {
        wp_time next = wp_min(end, wp_round_down(time, WP_HOUR) + WP_HOUR);
        size_t hour = (size_t)((time - wp_round_down(time, WP_WEEK)) / WP_HOUR);
        double span = wp_hours(next - time), fade = span / MEMORY_WEEKS;
        double ran = (usage->running ? span : 0) - usage->ran[hour] * fade;
        double seen = span - usage->seen[hour] * fade;
        usage->ran[hour] += ran;
        usage->ran_total += ran;
        usage->seen[hour] += seen;
        usage->seen_total += seen;
        time = next;
    }
}

static void mark_anchor(wp_usage *usage)
{
    if (usage->mark_count == WP_USAGE_MARKS) {
        /* Thinning the older half keeps months of marks, the recent ones closest together. */
        const size_t half = WP_USAGE_MARKS / 2, quarter = WP_USAGE_MARKS / 4;
        for (size_t i = 0; i < quarter; i++)
            usage->marks[i] = usage->marks[2 * i + 1];
        memmove(usage->marks + quarter, usage->marks + half, half * sizeof usage->marks[0]);
        usage->mark_count = quarter + half;
    }
    usage->marks[usage->mark_count++] = usage->anchor;
}

void wp_usage_advance(wp_usage *usage, wp_time time)
{
    if (time <= usage->anchor.time)
        return;
    double hours = hours_past_anchor(usage, time);
    if (wp_usage_state_holds(usage, time))
        learn_pattern(usage, usage->anchor.time, time);
    if (usage->mark_count == 0 || time - usage->marks[usage->mark_count - 1].time > WP_HOUR)
        mark_anchor(usage);
    usage->anchor = (wp_usage_mark){time, usage->anchor.hours + hours};
}

void wp_usage_start(wp_usage *usage, wp_time time)
{
    usage->anchor = (wp_usage_mark){time, 0};
    usage->mark_count = 0;
    usage->state_time = WP_NO_TIME;
}

void wp_usage_rebase(wp_usage *usage, wp_time time)
{
    wp_duration shift = time - usage->anchor.time;
    usage->anchor.time = time;
    for (size_t i = 0; i < usage->mark_count; i++)
        usage->marks[i].time += shift;
    if (usage->state_time != WP_NO_TIME)
        usage->state_time += shift;
}

void wp_usage_observe(wp_usage *usage, wp_time time, bool running)
{
    if (usage->state_time != WP_NO_TIME && time > usage->state_time) {
        /* One outage must not pass for a slow sensor. */
        wp_duration gap = wp_min(time - usage->state_time, patience(usage));
        usage->interval += usage->interval ? (gap - usage->interval) / 8 : gap;
    }
    usage->state_time = time;
    usage->running = running;
}

void wp_forecast_make(wp_forecast *forecast, const wp_usage *usage)
{
    double share = wp_usage_share(usage);
    forecast->zone = usage->zone;
    forecast->before[0] = 0;
    for (size_t hour = 0; hour < WP_WEEK_HOURS; hour++) {
        double seen = usage->seen[hour];
        double weight = OVERALL_WEIGHT * fmax(0, 1 - seen / 0.5);
        double rate = (usage->ran[hour] + weight * share) / (seen + weight);
        forecast->before[hour + 1] = forecast->before[hour] + rate;
    }
    double missing = fmin(LEAST_SHARE, share) * WP_WEEK_HOURS - forecast->before[WP_WEEK_HOURS];
    for (size_t hour = 1; missing > 0 && hour <= WP_WEEK_HOURS; hour++)
        forecast->before[hour] += missing * (double)hour / WP_WEEK_HOURS;
}

/* Hours of operation from the start of a week until `elapsed` later. */
static double hours_into_weeks(const wp_forecast *forecast, wp_duration elapsed)
{
    int64_t weeks = wp_floor_divide(elapsed, WP_WEEK);
    wp_duration rest = elapsed - weeks * WP_WEEK;
    const double *before = &forecast->before[rest / WP_HOUR];
    return (double)weeks * forecast->before[WP_WEEK_HOURS] + before[0] +
           (before[1] - before[0]) * wp_hours(rest % WP_HOUR);
}

static wp_duration into_week(const wp_forecast *forecast, wp_time time)
{
    wp_time local = wp_zone_to_local(forecast->zone, time);
    return local - wp_round_down(local, WP_WEEK);
}

double wp_forecast_hours(const wp_forecast *forecast, wp_time from, wp_time to)
{
    wp_duration start = into_week(forecast, from);
    return hours_into_weeks(forecast, start + (to - from)) - hours_into_weeks(forecast, start);
}

wp_time wp_forecast_date(const wp_forecast *forecast, wp_time from, double hours)
{
    const double *before = forecast->before;
    if (!(hours > 0))
        return from;
    wp_duration start = into_week(forecast, from);
    double target = hours_into_weeks(forecast, start) + hours;
    double weeks = floor(target / before[WP_WEEK_HOURS]);
    if (!(weeks < 100 * 52))
        return from + WP_WEEK * 100 * 52;
    double rest = target - weeks * before[WP_WEEK_HOURS];
    size_t hour = 0;
    while (hour + 1 < WP_WEEK_HOURS && before[hour + 1] < rest)
        hour++;
    double rate = before[hour + 1] - before[hour];
    double elapsed = weeks * WP_WEEK_HOURS + (double)hour;
    elapsed += rate > 0 ? fmin(1, (rest - before[hour]) / rate) : 0;
    return wp_max(from, from - start + wp_duration_from_hours(elapsed));
}

static void put_mark(wp_buffer *out, wp_usage_mark mark)
{
    wp_put_i64(out, mark.time);
    wp_put_f64(out, mark.hours);
}

static wp_usage_mark get_mark(wp_reader *in)
{
    wp_time time = wp_get_i64(in);
    return (wp_usage_mark){time, wp_get_f64(in)};
}

void wp_usage_save(const wp_usage *usage, wp_buffer *out)
{
    put_mark(out, usage->anchor);
    wp_put_u32(out, (uint32_t)usage->mark_count);
    for (size_t i = 0; i < usage->mark_count; i++)
        put_mark(out, usage->marks[i]);
    wp_put_u8(out, usage->running);
    wp_put_i64(out, usage->state_time);
    wp_put_i64(out, usage->interval);
    for (size_t hour = 0; hour < WP_WEEK_HOURS; hour++) {
        wp_put_f64(out, usage->ran[hour]);
        wp_put_f64(out, usage->seen[hour]);
    }
}

void wp_usage_load(wp_usage *usage, wp_reader *in)
{
    usage->anchor = get_mark(in);
    size_t count = wp_get_count(in, 16);
    in->failed |= count > WP_USAGE_MARKS;
    usage->mark_count = in->failed ? 0 : count;
    for (size_t i = 0; i < usage->mark_count; i++)
        usage->marks[i] = get_mark(in);
    usage->running = wp_get_u8(in);
    usage->state_time = wp_get_i64(in);
    usage->interval = wp_get_i64(in);
    usage->ran_total = usage->seen_total = 0;
    for (size_t hour = 0; hour < WP_WEEK_HOURS; hour++) {
        usage->ran_total += usage->ran[hour] = wp_get_f64(in);
        usage->seen_total += usage->seen[hour] = wp_get_f64(in);
    }
}

void wp_usage_forget_pattern(wp_usage *usage)
{
    usage->state_time = WP_NO_TIME;
    memset(usage->ran, 0, sizeof usage->ran);
    memset(usage->seen, 0, sizeof usage->seen);
    usage->ran_total = usage->seen_total = 0;
}
