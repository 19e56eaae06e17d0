#include "base/zone_rules.h"

#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/time_fields.h"

enum {
    DAY = 86400,
    LAST_YEAR = 2500, /* of the table; later times are looked up 400 years sooner */
    HEADER_SIZE = 44,
};

static void add_change(wp_zone_rules *rules, int64_t from, int32_t offset)
{
    if (rules->count && from < rules->changes[rules->count - 1].from)
        return;
    WP_RESERVE(rules->changes, rules->capacity, rules->count + 1);
    rules->changes[rules->count++] = (wp_zone_change){from, offset};
}

int32_t wp_zone_rules_offset(const wp_zone_rules *rules, int64_t seconds)
{
    const int64_t cycle = INT64_C(146097) * DAY, end = wp_days_from_date(LAST_YEAR, 1, 1) * DAY;
    if (seconds >= end)
        seconds -= ((seconds - end) / cycle + 1) * cycle;
    size_t low = 0, high = rules->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (rules->changes[middle].from <= seconds)
            low = middle + 1;
        else
            high = middle;
    }
    return low ? rules->changes[low - 1].offset : rules->first_offset;
}

/* POSIX TZ strings. */

typedef struct {
    char form; /* 'M': month, week and weekday; 'J': day from 1 without leap days; 0: day from 0 */
    int month, week, day;
    int32_t seconds; /* of the local day */
} yearly_date;

static bool take(const char **text, char c)
{
    bool found = **text == c;
    *text += found;
    return found;
}

static bool take_number(const char **text, int min, int max, int *value)
{
    const char *start = *text;
    for (*value = 0; isdigit((unsigned char)**text) && *value <= max; ++*text)
        *value = *value * 10 + (**text - '0');
    return *text > start && *value >= min && *value <= max;
}

static bool take_abbreviation(const char **text)
{
    const char *start = *text;
    if (take(text, '<')) {
        *text += strcspn(*text, ">");
        return take(text, '>');
    }
    while (isalpha((unsigned char)**text))
        ++*text;
    return *text - start >= 3;
}

static bool take_seconds(const char **text, int32_t *seconds)
{
    int sign = take(text, '-') ? -1 : 1, hours, minutes = 0, rest = 0;
    take(text, '+');
    if (!take_number(text, 0, 167, &hours) ||
        (take(text, ':') && !take_number(text, 0, 59, &minutes)) ||
        (take(text, ':') && !take_number(text, 0, 59, &rest)))
        return false;
    *seconds = sign * (hours * 3600 + minutes * 60 + rest);
    return true;
}

static bool take_date(const char **text, yearly_date *date)
{
    *date = (yearly_date){.seconds = 2 * 3600};
    if (!take(text, ','))
        return false;
    if (**text == 'M' || **text == 'J')
        date->form = *(*text)++;
    bool taken = date->form == 'M' ? take_number(text, 1, 12, &date->month) && take(text, '.') &&
                                         take_number(text, 1, 5, &date->week) && take(text, '.') &&
                                         take_number(text, 0, 6, &date->day)
                                   : take_number(text, 0, 365, &date->day);
    return taken && (!take(text, '/') || take_seconds(text, &date->seconds));
}

static int64_t local_seconds(const yearly_date *date, int year)
{
    int64_t day = wp_days_from_date(year, date->form == 'M' ? date->month : 1, 1);
    if (date->form == 'M') {
        int first_weekday = (int)((day % 7 + 11) % 7); /* from Sunday; day 0 was a Thursday */
        int into = (date->day - first_weekday + 7) % 7 + 7 * (date->week - 1);
        day += into < wp_days_in_month(year, date->month) ? into : into - 7;
    } else if (date->form == 'J') {
        day += date->day - 1 + (date->day > 59 && wp_days_in_month(year, 2) == 29);
    } else {
        day += date->day;
    }
    return day * DAY + date->seconds;
}

bool wp_zone_rules_extend(wp_zone_rules *rules, const char *posix)
{
    int32_t west;
    if (!take_abbreviation(&posix) || !take_seconds(&posix, &west))
        return false;
    if (rules->count == 0)
        rules->first_offset = -west;
    if (!*posix)
        return true;
    int32_t summer_west = west - 3600;
    yearly_date start, end;
    if (!take_abbreviation(&posix) || (*posix != ',' && !take_seconds(&posix, &summer_west)) ||
        !take_date(&posix, &start) || !take_date(&posix, &end) || *posix)
        return false;
    for (int year = 1970; year <= LAST_YEAR; year++) {
        int64_t on = local_seconds(&start, year) + west;
        int64_t off = local_seconds(&end, year) + summer_west;
        if (on < off)
            add_change(rules, on, -summer_west);
        add_change(rules, off, -west);
        if (on >= off)
            add_change(rules, on, -summer_west);
    }
    return true;
}

/* TZif files: a block with 32-bit times, the same with 64-bit times, then a TZ string. */

typedef struct {
    size_t times, types, leaps;
    size_t size; /* with its header */
} block;

static uint64_t big_endian(const char *bytes, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | (unsigned char)bytes[i];
    return value;
}

static bool measure_block(const char *bytes, size_t size, size_t time_size, block *out)
{
    if (size < HEADER_SIZE || memcmp(bytes, "TZif", 4) != 0)
        return false;
    uint64_t counts[6];
    for (size_t i = 0; i < WP_COUNT(counts); i++)
        counts[i] = big_endian(bytes + 20 + 4 * i, 4);
    uint64_t total = HEADER_SIZE + counts[0] + counts[1] + counts[2] * (time_size + 4) +
                     counts[3] * (time_size + 1) + counts[4] * 6 + counts[5];
    *out = (block){(size_t)counts[3], (size_t)counts[4], (size_t)counts[2], (size_t)total};
    return total <= size;
}

bool wp_zone_rules_from_tzif(wp_zone_rules *rules, const char *bytes, size_t size)
{
    block old, data;
    if (!measure_block(bytes, size, 4, &old) ||
        !measure_block(bytes + old.size, size - old.size, 8, &data) || data.types == 0 ||
        data.leaps != 0)
        return false;
    const char *times = bytes + old.size + HEADER_SIZE;
    const char *indices = times + 8 * data.times, *types = indices + data.times;
    for (size_t type = 0; type < data.types; type++)
        if (llabs((int32_t)big_endian(types + 6 * type, 4)) >= DAY)
            return false;
    rules->first_offset = (int32_t)big_endian(types, 4);
    for (size_t i = 0; i < data.times; i++) {
        size_t type = (unsigned char)indices[i];
        if (type >= data.types)
            return false;
        add_change(rules, (int64_t)big_endian(times + 8 * i, 8),
                   (int32_t)big_endian(types + 6 * type, 4));
    }
    const char *footer = bytes + old.size + data.size;
    if (!take(&footer, '\n'))
        return false;
    char *posix = wp_strdup(footer);
    posix[strcspn(posix, "\n")] = '\0';
    bool extended = !*posix || wp_zone_rules_extend(rules, posix);
    free(posix);
    return extended;
}
