#include "base/time.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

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
