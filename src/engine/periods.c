#include "engine/periods.h"

#include "base/rounding.h"

#define FIRST_MONDAY (4 * WP_DAY)

static const wp_zone *zone_followed(const wp_line *line)
{
    /* A shorter period could fall whole into the hour that daylight saving skips or repeats. */
    return line->plan.period > WP_HOUR ? line->zone : NULL;
}

wp_time wp_period_start(const wp_line *line, int64_t period)
{
    return wp_zone_from_local(zone_followed(line), FIRST_MONDAY + period * line->plan.period);
}

int64_t wp_period_at(const wp_line *line, wp_time time)
{
    wp_time local = wp_zone_to_local(zone_followed(line), time);
    int64_t period = wp_floor_divide(local - FIRST_MONDAY, line->plan.period);
    /* Around a change of the clocks, the wall time alone can point to a neighbour. */
    while (wp_period_start(line, period + 1) <= time)
        period++;
    while (wp_period_start(line, period) > time)
        period--;
    return period;
}

static wp_time next_midnight(const wp_line *line, wp_time time)
{
    wp_time day = wp_round_down(wp_zone_to_local(line->zone, time), WP_DAY);
    return wp_max(wp_zone_from_local(line->zone, day + WP_DAY), time + 1);
}

static wp_time first_open_time(const wp_line *line, int64_t period, wp_time now)
{
    wp_time start = wp_period_start(line, period), end = wp_period_start(line, period + 1);
    if (now > start && now < end && !wp_line_is_closed(line, now) &&
        !wp_line_is_closed(line, start))
        return start;
    for (wp_time time = start; time < end; time = next_midnight(line, time))
        if (next_midnight(line, time) > wp_min(now, end - 1) && !wp_line_is_closed(line, time))
            return time;
    return WP_NO_TIME;
}

bool wp_period_is_closed(const wp_line *line, int64_t period, wp_time now)
{
    return first_open_time(line, period, now) == WP_NO_TIME;
}

wp_time wp_period_opens(const wp_line *line, int64_t period, wp_time now)
{
    wp_time open = first_open_time(line, period, now);
    return open == WP_NO_TIME ? wp_period_start(line, period) : open;
}
