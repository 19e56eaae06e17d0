/* Dates as people and their programs spell them. */
#include "base/time.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/time_fields.h"

/* The pieces of a date, in any order, with the time of day taken out. */
typedef struct {
    int numbers[3];
    size_t digits[3];
    size_t count;
    char separator; /* after the first number */
    int named_month;
    bool has_clock;
    bool has_half_day;
    wp_time_fields *fields;
} pieces;

/* Whether one of the space-separated words is `word`, or starts with it if it has `least` bytes. */
static bool among(const char *words, const char *word, size_t size, size_t least)
{
    while (*words) {
        size_t length = strcspn(words, " ");
        if ((size == length || (size >= least && size < length)) &&
            strncasecmp(words, word, size) == 0)
            return true;
        words += length;
        words += strspn(words, " ");
    }
    return false;
}

/* In English, German, French, Spanish and Italian, whole or cut short; 0 if not exactly one. */
static int month_named(const char *word, size_t size)
{
    static const char *const months[] = {
        "january januar jänner janvier enero gennaio",
        "february februar février fevrier febrero febbraio",
        "march märz mrz mars marzo",
        "april avril abril aprile",
        "may mai mayo maggio",
        "june juni juin junio giugno",
        "july juli juillet julio luglio",
        "august août aout agosto",
        "september septembre septiembre settembre",
        "october oktober octobre octubre ottobre",
        "november novembre noviembre",
        "december dezember décembre decembre diciembre dicembre",
    };
    int found = 0;
    for (int month = 1; month <= 12; month++) {
        if (among(months[month - 1], word, size, 3)) {
            if (found)
                return 0;
            found = month;
        }
    }
    return found;
}

static bool take_zone_word(pieces *date, const char *word, size_t size)
{
    /* Left out, since each names several zones: CST, BST, IST. */
    static const struct {
        const char *words;
        int hours;
    } zones[] = {{"z utc gmt wet", 0}, {"cet mez west", 1}, {"cest mesz eet", 2}, {"eest", 3},
                 {"jst", 9},           {"edt", -4},         {"est", -5},          {"mdt", -6},
                 {"mst pdt", -7},      {"pst", -8}};
    for (size_t i = 0; i < WP_COUNT(zones); i++) {
        if (among(zones[i].words, word, size, SIZE_MAX) && !date->fields->has_offset) {
            date->fields->has_offset = true;
            date->fields->offset = zones[i].hours * 3600;
            return true;
        }
    }
    return false;
}

static bool take_half_day(pieces *date, bool afternoon)
{
    int *hour = &date->fields->hour;
    if (!date->has_clock || date->has_half_day || *hour > 12)
        return false;
    *hour = *hour % 12 + (afternoon ? 12 : 0);
    date->has_half_day = true;
    return true;
}

static bool take_word(pieces *date, const char **text)
{
    const char *word = *text;
    if (strncasecmp(word, "a.m", 3) == 0 || strncasecmp(word, "p.m", 3) == 0) {
        *text += 3;
        return take_half_day(date, tolower(*word) == 'p');
    }
    while (isalpha((unsigned char)**text) || (unsigned char)**text >= 0x80)
        ++*text;
    size_t size = (size_t)(*text - word);
    if (among("am pm", word, size, SIZE_MAX))
        return take_half_day(date, tolower(*word) == 'p');
    if (among("t at of de st nd rd th uhr 年 月 日", word, size, SIZE_MAX) ||
        among("monday tuesday wednesday thursday friday saturday sunday", word, size, 3))
        return true;
    int month = month_named(word, size);
    if (month && !date->named_month) {
        date->named_month = month;
        return true;
    }
    return take_zone_word(date, word, size);
}

static bool take_number(pieces *date, const char **text)
{
    size_t digits = strspn(*text, "0123456789");
    if ((*text)[digits] == ':' && digits <= 2) {
        bool first = !date->has_clock;
        date->has_clock = true;
        return first && wp_time_scan_clock(text, date->fields);
    }
    if (date->count == 3 || digits > 4 || digits == 3)
        return false;
    int number = 0;
    for (size_t i = 0; i < digits; i++)
        number = number * 10 + (*(*text)++ - '0');
    if (date->count == 0)
        date->separator = **text;
    date->numbers[date->count] = number;
    date->digits[date->count++] = digits;
    return true;
}

static bool is_whole(const pieces *date)
{
    return date->count + (date->named_month != 0) == 3;
}

static bool take_piece(pieces *date, const char **text)
{
    unsigned char c = (unsigned char)**text;
    if (c == '+' || (c == '-' && date->has_clock && is_whole(date)))
        return date->has_clock && date->fields->offset == 0 &&
               wp_time_scan_offset(text, date->fields);
    if (isdigit(c))
        return take_number(date, text);
    if (isalpha(c) || c >= 0x80)
        return take_word(date, text);
    ++*text;
    return strchr(" \t,./-_:", c) != NULL;
}

static bool assemble(const pieces *date, wp_time_fields *fields)
{
    size_t last = date->count - 1;
    bool year_first = date->digits[0] == 4;
    size_t year = year_first ? 0 : last;
    fields->year = date->numbers[year];
    if (date->digits[year] == 2)
        fields->year += fields->year < 70 ? 2000 : 1900;
    fields->day = date->numbers[year_first ? last : 0];
    fields->month = date->named_month ? date->named_month : date->numbers[1];
    fields->swappable = !year_first && !date->named_month;
    fields->dotted = date->separator == '.';
    /* 26-12-14 may as well start with its year. */
    bool unclear = fields->swappable && date->digits[year] == 2 && date->separator == '-';
    return date->digits[year] > 1 && !unclear;
}

bool wp_time_scan_loose(const char *text, wp_time_fields *fields)
{
    if (wp_time_scan_iso(text, fields))
        return true;
    *fields = (wp_time_fields){0};
    pieces date = {.fields = fields};
    while (*text)
        if (!take_piece(&date, &text))
            return false;
    return is_whole(&date) && assemble(&date, fields);
}

wp_date_order wp_time_fields_order(const wp_time_fields *fields)
{
    if (!fields->swappable || (fields->day > 12) == (fields->month > 12))
        return WP_ORDER_UNKNOWN;
    return fields->day > 12 ? WP_DAY_FIRST : WP_MONTH_FIRST;
}

bool wp_time_fields_settle(wp_time_fields *fields, wp_date_order order)
{
    if (!fields->swappable)
        return true;
    if (order == WP_ORDER_UNKNOWN)
        order = wp_time_fields_order(fields);
    bool impossible = fields->day > 12 && fields->month > 12;
    if (order == WP_ORDER_UNKNOWN && !fields->dotted && fields->day != fields->month && !impossible)
        return false;
    if (order == WP_MONTH_FIRST) {
        int month = fields->day;
        fields->day = fields->month;
        fields->month = month;
    }
    fields->swappable = false;
    return true;
}

bool wp_time_parse_loose(const char *text, const wp_zone *zone, wp_date_order order, wp_time *time,
                         wp_error *error)
{
    const wp_time three_years = 1100 * WP_DAY; /* a smaller number is a count, not an epoch time */
    wp_time_fields fields;
    if (!wp_time_scan_loose(text, &fields))
        return (wp_time_from_epoch_text(text, time) && *time > three_years) ||
               wp_fail(error, WP_BAD_INPUT,
                       "\"%.80s\" is not a time; write it as 2026-12-14 or 2026-12-14 08:00", text);
    if (!wp_time_fields_settle(&fields, order))
        return wp_fail(error, WP_BAD_INPUT,
                       "\"%.80s\" may have its day or its month first; write it as 2026-12-14",
                       text);
    return wp_time_from_fields(&fields, zone, time) ||
           wp_fail(error, WP_BAD_INPUT,
                   "\"%.80s\" is not in the calendar; check its month, day and hour", text);
}
