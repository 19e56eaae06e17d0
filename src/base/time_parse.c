/* RFC 3339, ISO 8601 and epoch numbers. Every message comes through here, so no libc scanning. */
#include "base/time.h"

#include <errno.h>
#include <stdlib.h>

#include "base/number.h"
#include "base/time_fields.h"

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool take(const char **text, char c)
{
    bool found = **text == c;
    *text += found;
    return found;
}

static void skip_spaces(const char **text)
{
    while (**text == ' ' || **text == '\t' || **text == '\r' || **text == '\n')
        ++*text;
}

static bool take_digits(const char **text, int count, int *value)
{
    int number = 0;
    for (int i = 0; i < count; i++) {
        if (!is_digit((*text)[i]))
            return false;
        number = number * 10 + ((*text)[i] - '0');
    }
    *text += count;
    *value = number;
    return true;
}

/* Digits past the microsecond are dropped. */
static void take_fraction(const char **text, int *micros)
{
    const char *at = *text;
    if ((*at != '.' && *at != ',') || !is_digit(at[1]))
        return;
    int scale = 100000;
    for (at++; is_digit(*at); at++, scale /= 10)
        *micros += (*at - '0') * scale;
    *text = at;
}

bool wp_time_scan_clock(const char **text, wp_time_fields *fields)
{
    if (!(take_digits(text, 2, &fields->hour) || take_digits(text, 1, &fields->hour)) ||
        !take(text, ':') || !take_digits(text, 2, &fields->minute))
        return false;
    if (take(text, ':')) {
        if (!take_digits(text, 2, &fields->second))
            return false;
        take_fraction(text, &fields->micros);
    }
    return !is_digit(**text);
}

bool wp_time_scan_offset(const char **text, wp_time_fields *fields)
{
    int sign = **text == '-' ? -1 : 1, hours, minutes = 0;
    if (!(take(text, '+') || take(text, '-')) ||
        !(take_digits(text, 2, &hours) || take_digits(text, 1, &hours)))
        return false;
    if ((take(text, ':') || is_digit(**text)) && !take_digits(text, 2, &minutes))
        return false;
    fields->has_offset = true;
    fields->offset = sign * (hours * 3600 + minutes * 60);
    return hours < 24 && minutes < 60;
}

static bool scan_extended(const char **text, wp_time_fields *fields)
{
    if (!take_digits(text, 2, &fields->month) || !take(text, '-') ||
        !take_digits(text, 2, &fields->day))
        return false;
    char mark = **text;
    if ((mark != 'T' && mark != ' ' && mark != 't') || !is_digit((*text)[1]))
        return true;
    ++*text;
    return wp_time_scan_clock(text, fields);
}

/* 20261214 and 20261214T080000. As epoch numbers these would lie in 1970 or after 2570. */
static bool scan_basic(const char **text, wp_time_fields *fields)
{
    if (fields->year < 1900 || fields->year > 2199 || !take_digits(text, 2, &fields->month) ||
        !take_digits(text, 2, &fields->day))
        return false;
    if (!take(text, 'T') && !is_digit(**text))
        return true;
    if (!take_digits(text, 2, &fields->hour) || !take_digits(text, 2, &fields->minute) ||
        !take_digits(text, 2, &fields->second))
        return false;
    take_fraction(text, &fields->micros);
    return true;
}

bool wp_time_scan_iso(const char *text, wp_time_fields *fields)
{
    *fields = (wp_time_fields){0};
    skip_spaces(&text);
    const char *start = text;
    if (!take_digits(&text, 4, &fields->year) ||
        !(take(&text, '-') ? scan_extended(&text, fields) : scan_basic(&text, fields)))
        return false;
    bool has_clock = text - start > 10;
    skip_spaces(&text);
    if (take(&text, 'Z') || take(&text, 'z'))
        fields->has_offset = true;
    else if (*text && !(has_clock && wp_time_scan_offset(&text, fields)))
        return false;
    skip_spaces(&text);
    return *text == '\0';
}

bool wp_time_from_fields(const wp_time_fields *fields, const wp_zone *zone, wp_time *time)
{
    bool day_end = fields->hour == 24 && fields->minute + fields->second + fields->micros == 0;
    if (fields->year < 1 || fields->month < 1 || fields->month > 12 || fields->day < 1 ||
        fields->day > wp_days_in_month(fields->year, fields->month) ||
        (fields->hour > 23 && !day_end) || fields->minute > 59 || fields->second > 60)
        return false;
    wp_time local = wp_days_from_date(fields->year, fields->month, fields->day) * WP_DAY +
                    fields->hour * WP_HOUR + fields->minute * WP_MINUTE +
                    fields->second * WP_SECOND + fields->micros;
    *time =
        fields->has_offset ? local - fields->offset * WP_SECOND : wp_zone_from_local(zone, local);
    return true;
}

bool wp_time_from_epoch_text(const char *text, wp_time *time)
{
    double number;
    if (!wp_number_parse(text, &number))
        return false;
    char *end;
    errno = 0;
    long long integer = strtoll(text, &end, 10);
    if (errno == 0 && *end == '\0')
        return wp_time_from_epoch_integer(integer, time);
    return wp_time_from_epoch(number, time);
}

bool wp_time_parse(const char *text, const wp_zone *zone, wp_time *time, wp_error *error)
{
    wp_time_fields fields;
    if (wp_time_scan_iso(text, &fields))
        return wp_time_from_fields(&fields, zone, time) ||
               wp_fail(error, WP_BAD_INPUT,
                       "\"%.80s\" is not in the calendar; check its month, day and hour", text);
    return wp_time_from_epoch_text(text, time) ||
           wp_fail(error, WP_BAD_INPUT,
                   "\"%.80s\" is not a time; write it as 2026-12-14 or 2026-12-14T08:00:00Z", text);
}
