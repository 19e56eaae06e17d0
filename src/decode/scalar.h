/* Single JSON values as numbers, times and names, by the same rules for every topic. */
#ifndef WEARPLAN_DECODE_SCALAR_H
#define WEARPLAN_DECODE_SCALAR_H

#include <jansson.h>

#include "decode/batch.h"

/* 2000-01-01. An earlier time comes from a clock that was never set. */
#define WP_EARLIEST_TIME (INT64_C(946684800) * WP_SECOND)

typedef enum {
    WP_SCALAR_NUMBER,
    WP_SCALAR_NULL,        /* or absent */
    WP_SCALAR_UNAVAILABLE, /* nan, an infinity, "UNAVAILABLE", "" */
    WP_SCALAR_COMMA,       /* digits with commas or points that can be read in two ways */
    WP_SCALAR_OTHER,
} wp_scalar_kind;

/* A number, in quotes or not. Sets `number` only for WP_SCALAR_NUMBER. */
wp_scalar_kind wp_scalar_number(const json_t *value, bool decimal_comma, double *number);

/* Whether the text spells nan or an infinity, or a number past a double's range. */
bool wp_scalar_is_nan(const char *text);

/* The double that a float's shortest decimal form stands for: 2.1, not 2.0999999046. */
double wp_scalar_widen(float value);

/* NULL or null gives WP_NO_TIME. False after a rejection. */
bool wp_scalar_time(wp_batch_draft *draft, const json_t *value, const wp_zone *zone,
                    wp_date_order order, wp_time *time);

/* These give a copy that lasts as long as the batch, or NULL after a rejection that calls the name
 * `what`. A value may be a string or a whole number. */
const char *wp_scalar_name(wp_batch_draft *draft, const json_t *value, const char *what);
const char *wp_scalar_name_text(wp_batch_draft *draft, const char *text, const char *what);

typedef struct {
    char text[72];
} wp_scalar_text;

/* For messages: the value, cut short, or "an object", "an array", "absent". */
wp_scalar_text wp_scalar_describe(const json_t *value);

#endif
