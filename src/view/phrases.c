#include "view/phrases.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/memory.h"
#include "view/fields.h"

__attribute__((format(printf, 1, 2))) static wp_phrase say(const char *format, ...)
{
    wp_phrase phrase;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(phrase.text, sizeof phrase.text, format, arguments);
    va_end(arguments);
    return phrase;
}

static wp_phrase say_local(const wp_zone *zone, wp_time time, const char *pattern)
{
    return say("%s", time == WP_NO_TIME ? "-" : wp_time_format_local(zone, time, pattern).text);
}

wp_phrase wp_say_time(const wp_zone *zone, wp_time time)
{
    return say_local(zone, time, "%a %Y-%m-%d %H:%M");
}

wp_phrase wp_say_start(const wp_zone *zone, wp_time time)
{
    bool midnight = time != WP_NO_TIME && wp_zone_to_local(zone, time) % WP_DAY == 0;
    return midnight ? say_local(zone, time, "%a %Y-%m-%d") : wp_say_time(zone, time);
}

wp_phrase wp_say_date(const wp_zone *zone, wp_time time)
{
    return say_local(zone, time, "%Y-%m-%d");
}

wp_phrase wp_say_relative(wp_time time, wp_time now)
{
    if (time == WP_NO_TIME || now == WP_NO_TIME)
        return say("-");
    if (llabs(time - now) < 2 * WP_SECOND)
        return say("just now");
    return time > now ? say("in %s", wp_duration_describe(time - now).text)
                      : say("%s ago", wp_duration_describe(now - time).text);
}

wp_phrase wp_say_number(double value)
{
    if (!isfinite(value))
        return say("-");
    if (fabs(value) < 1e-4)
        return say("0");
    return fabs(value) >= 100 && fabs(value) < 1e15 ? say("%.0f", value) : say("%.3g", value);
}

wp_phrase wp_say_member(const json_t *object, const char *key)
{
    return wp_say_number(wp_field_number(object, key));
}

wp_phrase wp_say_share(double share)
{
    return isfinite(share) ? say("%s%%", wp_say_number(round(share * 1000) / 10).text) : say("-");
}

wp_phrase wp_say_bytes(double bytes)
{
    static const char *const units[] = {"bytes", "kB", "MB", "GB", "TB"};
    size_t unit = 0;
    for (; bytes >= 1000 && unit + 1 < WP_COUNT(units); unit++)
        bytes /= 1000;
    return isfinite(bytes) ? say("%s %s", wp_say_number(bytes).text, units[unit]) : say("-");
}

wp_phrase wp_say_count(long long count, const char *noun)
{
    return say("%lld %s%s", count, noun, count == 1 ? "" : "s");
}
