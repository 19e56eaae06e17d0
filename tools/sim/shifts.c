#include "sim/shifts.h"

#include <math.h>

static const double two_shifts = 16;
static const wp_duration first_shift_start = 6 * WP_HOUR;

static int open_days(const wp_line *line)
{
    int days = 0;
    for (int i = 0; i < 7; i++)
        days += !line->plan.closed_weekdays[i];
    return days;
}

static double daily_hours(const wp_line *line, size_t machine, double shift_hours)
{
    double usage = line->machines[machine].usage;
    if (shift_hours > 0)
        return shift_hours;
    return usage < 1 ? fmin(24, usage * 7 * 24 / fmax(1, open_days(line))) : two_shifts;
}

bool wp_shift_is_on(const wp_line *line, size_t machine, double shift_hours, wp_time time)
{
    if (!line->machines[machine].running.signal)
        return true;
    if (wp_line_is_closed(line, time))
        return false;
    wp_duration into_day = (wp_zone_to_local(line->zone, time) - first_shift_start) % WP_DAY;
    return wp_hours(into_day < 0 ? into_day + WP_DAY : into_day) <
           daily_hours(line, machine, shift_hours);
}

double wp_shift_share(const wp_line *line, size_t machine, double shift_hours)
{
    if (!line->machines[machine].running.signal)
        return 1;
    return daily_hours(line, machine, shift_hours) * open_days(line) / (7 * 24);
}
