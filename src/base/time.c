#include "base/time.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

#include "base/time_fields.h"

wp_duration wp_duration_from_hours(double hours)
{
    const double thousand_years = 1000 * 8766.0;
    return llround(fmax(-thousand_years, fmin(hours, thousand_years)) * (double)WP_HOUR);
}

wp_time wp_time_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec * WP_SECOND + now.tv_nsec / 1000;
}

wp_time_text wp_time_format(wp_time time)
{
    int micros = (int)((time % WP_SECOND + WP_SECOND) % WP_SECOND);
    time_t seconds = (time - micros) / WP_SECOND;
    struct tm fields;
    wp_time_text out;
    size_t length = strftime(out.text, 32, "%Y-%m-%dT%H:%M:%S", gmtime_r(&seconds, &fields));
    char *rest = out.text + length;
    if (micros % 1000)
        snprintf(rest, 16, ".%06dZ", micros);
    else if (micros)
        snprintf(rest, 16, ".%03dZ", micros / 1000);
    else
        snprintf(rest, 16, "Z");
    return out;
}

wp_time_text wp_time_format_local(const wp_zone *zone, wp_time time, const char *pattern)
{
    wp_time local = wp_zone_to_local(zone, time);
    time_t seconds = local / WP_SECOND - (local % WP_SECOND < 0);
    struct tm fields;
    wp_time_text out;
    if (strftime(out.text, sizeof out.text, pattern, gmtime_r(&seconds, &fields)) == 0)
        out.text[0] = '\0';
    return out;
}

int wp_days_in_month(int year, int month)
{
    static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return days[month - 1] + (month == 2 && leap);
}

int64_t wp_days_from_date(int year, int month, int day)
{
    /* In a year that starts in March the leap day comes last, and five months make 153 days. */
    const int64_t days_to_1970 = 719468;
    int64_t years = year - (month < 3);
    int months = (month + 9) % 12;
    return years * 365 + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 + day - 1 -
           days_to_1970;
}

/* Times from 1973 to 5138 have sizes that no two units share. */
#define LEAST_MILLIS INT64_C(100000000000)
#define LEAST_MICROS (1000 * LEAST_MILLIS)
#define LEAST_NANOS (1000 * LEAST_MICROS)

bool wp_time_from_epoch_integer(int64_t number, wp_time *time)
{
    if (number < 0)
        return false;
    if (number < LEAST_MILLIS)
        *time = number * WP_SECOND;
    else if (number < LEAST_MICROS)
        *time = number * 1000;
    else
        *time = number < LEAST_NANOS ? number : number / 1000;
    return true;
}

bool wp_time_from_epoch(double number, wp_time *time)
{
    if (!(number >= 0 && number < (double)INT64_MAX))
        return false;
    double whole = floor(number);
    if (number < (double)LEAST_MILLIS)
        *time = (int64_t)whole * WP_SECOND + llround((number - whole) * 1e6);
    else if (number < (double)LEAST_MICROS)
        *time = (int64_t)whole * 1000 + llround((number - whole) * 1e3);
    else /* a double is up to 128 ns off the nanoseconds that were written */
        *time = number < (double)LEAST_NANOS ? llround(number) : ((int64_t)whole + 500) / 1000;
    return true;
}
