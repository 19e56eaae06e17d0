/* Values as the CLI words them. What is not known is "-". */
#ifndef WEARPLAN_VIEW_PHRASES_H
#define WEARPLAN_VIEW_PHRASES_H

#include <jansson.h>

#include "base/time.h"

/* Text by value, so that a call can be an argument. */
typedef struct {
    char text[64];
} wp_phrase;

/* "Thu 2026-12-24 06:00" */
wp_phrase wp_say_time(const wp_zone *zone, wp_time time);

/* The same, but a date alone at midnight. */
wp_phrase wp_say_start(const wp_zone *zone, wp_time time);

/* "2026-12-24" */
wp_phrase wp_say_date(const wp_zone *zone, wp_time time);

/* "in 3 days", "5 minutes ago", "just now" */
wp_phrase wp_say_relative(wp_time time, wp_time now);

/* Whole from 100 up, else with up to three digits that count: "1540", "12.5", "0.031". */
wp_phrase wp_say_number(double value);
wp_phrase wp_say_member(const json_t *object, const char *key);

/* "12.5%" for 0.125 */
wp_phrase wp_say_share(double share);

/* "12.3 MB" */
wp_phrase wp_say_bytes(double bytes);

/* "1 task", "2 tasks" */
wp_phrase wp_say_count(long long count, const char *noun);

#endif
