/* Writing CSV (RFC 4180, but rows end in LF). base/table.h reads it back unchanged. */
#ifndef WEARPLAN_BASE_CSV_H
#define WEARPLAN_BASE_CSV_H

#include <stdio.h>

#include "base/time.h"

/* Start from {.out = stdout}. A failed write shows in ferror(out). */
typedef struct {
    FILE *out;
    bool in_row;
} wp_csv;

/* Quoted where needed. Text that a spreadsheet would run as a formula (it starts with = + - or @)
 * gets an apostrophe in front. NULL is an empty cell. */
void wp_csv_text(wp_csv *csv, const char *text);

/* Reads back exactly. What is not finite, and WP_NO_TIME, is an empty cell. */
void wp_csv_number(wp_csv *csv, double value);
void wp_csv_time(wp_csv *csv, wp_time time);

void wp_csv_end_row(wp_csv *csv);

/* Whether wp_csv_text puts an apostrophe before that text. */
bool wp_csv_is_formula(const char *text);

#endif
