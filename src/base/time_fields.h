/* Dates and times as they are written, for the parsers of src/base. */
#ifndef WEARPLAN_BASE_TIME_FIELDS_H
#define WEARPLAN_BASE_TIME_FIELDS_H

#include <stddef.h>

#include "base/time.h"

typedef struct {
    int year, month, day;
    int hour, minute, second, micros;
    bool has_offset;
    int offset;     /* seconds east of UTC */
    bool swappable; /* as in 03/04/2026: `day` holds the first number, `month` the second */
    bool dotted;    /* as in 03.04.2026, which is day first wherever it is in use */
} wp_time_fields;

/* Days since 1970-01-01. */
int64_t wp_days_from_date(int year, int month, int day);
int wp_days_in_month(int year, int month);

/* These tell whether all the text has that form. The fields may yet be out of range. */
bool wp_time_scan_iso(const char *text, wp_time_fields *fields);
bool wp_time_scan_loose(const char *text, wp_time_fields *fields);

/* These move `*text` past hh:mm[:ss[.fraction]], and past +hh[[:]mm]. */
bool wp_time_scan_clock(const char **text, wp_time_fields *fields);
bool wp_time_scan_offset(const char **text, wp_time_fields *fields);

/* The order that a swappable date must be in, since one of its numbers is above 12. */
wp_date_order wp_time_fields_order(const wp_time_fields *fields);

/* Settles a swappable date. False if it reads both ways and `order` does not tell. */
bool wp_time_fields_settle(wp_time_fields *fields, wp_date_order order);

/* False if there is no such date or time of day. */
bool wp_time_from_fields(const wp_time_fields *fields, const wp_zone *zone, wp_time *time);

/* An epoch number from its text, without losing digits to a double. */
bool wp_time_from_epoch_text(const char *text, wp_time *time);

/* The length of a unit such as "h", "min" or "Weeks"; 0 if it is none. */
wp_duration wp_duration_unit(const char *word, size_t size);

/* wp_duration_parse, with a bare number in `unit`. */
bool wp_duration_scan(const char *text, wp_duration unit, wp_duration *duration);

#endif
