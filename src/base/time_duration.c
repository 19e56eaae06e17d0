/* Durations to and from text. */
#include "base/time.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/number.h"
#include "base/time_fields.h"

#define YEAR (8766 * WP_HOUR)

wp_duration wp_duration_unit(const char *word, size_t size)
{
    static const struct {
        const char *words[6];
        wp_duration length;
    } units[] = {
        {{"h", "hr", "hrs", "hour", "hours"}, WP_HOUR},
        {{"d", "day", "days"}, WP_DAY},
        {{"m", "min", "mins", "minute", "minutes"}, WP_MINUTE},
        {{"s", "sec", "secs", "second", "seconds"}, WP_SECOND},
        {{"ms"}, WP_SECOND / 1000},
        {{"w", "wk", "wks", "week", "weeks"}, WP_WEEK},
        {{"mo", "month", "months"}, YEAR / 12},
        {{"y", "yr", "yrs", "year", "years"}, YEAR},
    };
    if (size == 1 && word[0] == 'M') /* means months as often as minutes */
        return 0;
    for (size_t i = 0; i < WP_COUNT(units); i++)
        for (const char *const *known = units[i].words; *known; known++)
            if (strlen(*known) == size && strncasecmp(*known, word, size) == 0)
                return units[i].length;
    return 0;
}

static const char *skip_spaces(const char *text)
{
    return text + strspn(text, " \t");
}

/* Adds one term, such as "30 min", to `micros`. */
static bool add_term(const char **text, double *micros)
{
    char digits[32];
    size_t size = strspn(*text, "0123456789.");
    double count;
    snprintf(digits, sizeof digits, "%.*s", (int)size, *text);
    if (size >= sizeof digits || !wp_number_parse(digits, &count))
        return false;
    const char *word = skip_spaces(*text + size), *end = word;
    while (isalpha((unsigned char)*end))
        end++;
    wp_duration unit = wp_duration_unit(word, (size_t)(end - word));
    *micros += count * (double)unit;
    *text = skip_spaces(end);
    return unit != 0;
}

bool wp_duration_scan(const char *text, wp_duration unit, wp_duration *duration)
{
    double micros = 0;
    if (wp_number_parse(text, &micros)) {
        micros *= (double)unit;
    } else {
        text = skip_spaces(text);
        do {
            if (!add_term(&text, &micros))
                return false;
        } while (*text);
    }
    if (micros < 0 || micros > 1000 * (double)YEAR)
        return false;
    *duration = llround(micros);
    return true;
}

bool wp_duration_parse(const char *text, wp_duration *duration, wp_error *error)
{
    return wp_duration_scan(text, WP_HOUR, duration) ||
           wp_fail(error, WP_BAD_INPUT,
                   "\"%.80s\" is not a duration; write it as 90s, 15m, 12h, 3d or 2w", text);
}

wp_time_text wp_duration_describe(wp_duration duration)
{
    static const struct {
        const char *name;
        wp_duration length;
        double below; /* the count from which the next unit takes over */
    } units[] = {{"second", WP_SECOND, 60},
                 {"minute", WP_MINUTE, 60},
                 {"hour", WP_HOUR, 48},
                 {"day", WP_DAY, 730},
                 {"year", YEAR, INFINITY}};
    size_t unit = 0;
    double size = fabs((double)duration);
    while (round(size / (double)units[unit].length) >= units[unit].below)
        unit++;
    if (units[unit].length == WP_HOUR && round(size / (double)WP_HOUR) == 24)
        unit++;
    double count = round(size / (double)units[unit].length);
    wp_time_text out;
    snprintf(out.text, sizeof out.text, "%s%.0f %s%s", duration < 0 && count > 0 ? "-" : "", count,
             units[unit].name, count == 1 ? "" : "s");
    return out;
}
