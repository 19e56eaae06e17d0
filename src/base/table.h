/* The one reader of tables, as people save them: UTF-8, UTF-16 or Windows-1252; commas, semicolons,
 * tabs or bars; decimal commas; any line end; a title above the header; empty rows; # comments.
 * Rows are parsed one at a time. All errors are WP_BAD_INPUT and start with "FILE:LINE: ".
 *
 *     wp_table *table = wp_table_open(path, NULL, error);
 *     size_t age;
 *     if (!table || !wp_table_require(table, "time|age", &age, error)) ...
 *     while (wp_table_next(table))
 *         if (!wp_table_number(table, age, &value, error)) ...
 *     if (!wp_table_finished(table, error)) ...
 *     wp_table_close(table);
 */
#ifndef WEARPLAN_BASE_TABLE_H
#define WEARPLAN_BASE_TABLE_H

#include <stddef.h>

#include "base/command.h"
#include "base/time.h"

typedef struct wp_table wp_table;

/* Zero means default. Pointers are borrowed until the table is closed. */
typedef struct {
    const char *expect;       /* names, joined by |, one of which marks the header row */
    const wp_zone *zone;      /* of times without an offset; default UTC */
    wp_date_order date_order; /* default: what the column's dates show */
    char decimal;             /* '.' or ','; default: what the file's numbers show */
    bool has_flags;           /* errors may point to --decimal, --day-first and --month-first */
} wp_table_options;

/* The flag that settles whether 1,234 is above a thousand, for a verb's list of flags. */
#define WP_TABLE_DECIMAL_FLAG                                                \
    {                                                                        \
        "decimal", 0, "MARK", "point or comma, where the file does not tell" \
    }

/* Sets `has_flags`, and takes --decimal, --day-first and --month-first where they were given. */
bool wp_table_options_from_flags(const wp_command *command, wp_table_options *options,
                                 wp_error *error);

/* Reads up to the header. "-" is standard input. `options` may be NULL. */
wp_table *wp_table_open(const char *path, const wp_table_options *options, wp_error *error);

/* The same on a copy of `text`. `file` is the name that errors use. */
wp_table *wp_table_open_text(const char *text, const char *file, const wp_table_options *options,
                             wp_error *error);
void wp_table_close(wp_table *table);

/* Columns. One without a heading has the heading and name "". */

#define WP_NO_COLUMN ((size_t)-1)

size_t wp_table_column_count(const wp_table *table);

/* As written: "Expected Life (h)". */
const char *wp_table_heading(const wp_table *table, size_t column);

/* In lower case, with _ between words and without a unit: "expected_life". Columns that differ
 * only in their unit keep it, so that no two have one name. */
const char *wp_table_name(const wp_table *table, size_t column);

/* Finds a column whatever its case, spaces, punctuation and unit. `names` is one name, or several
 * joined by | with the best first. WP_NO_COLUMN if there is none. */
size_t wp_table_find(const wp_table *table, const char *names);

/* The same; the error lists the columns that there are. */
bool wp_table_require(const wp_table *table, const char *names, size_t *column, wp_error *error);

/* Rows. */

/* Moves to the next row that is not empty. False at the end, and at a row that cannot be read. */
bool wp_table_next(wp_table *table);

/* Once wp_table_next is false: true if that was the end. */
bool wp_table_finished(const wp_table *table, wp_error *error);

/* Goes back to before the first row. */
void wp_table_rewind(wp_table *table);

const char *wp_table_file(const wp_table *table);

/* Where the current row starts; before the first row, the header. */
size_t wp_table_line(const wp_table *table);

/* The share of the file that has been read, from 0 to 1. */
double wp_table_progress(const wp_table *table);

/* Cells of the current row. That of WP_NO_COLUMN is empty. */

/* UTF-8, trimmed; never NULL. Valid until the next row. */
const char *wp_table_text(const wp_table *table, size_t column);

/* Whether the cell is empty or stands for no value: NA, N/A, #N/A, NaN, null, none or a dash. */
bool wp_table_missing(const wp_table *table, size_t column);

/* These fail on a missing value: ask wp_table_missing first where one is allowed. */

/* Finite. May have thousands separators and a currency sign; 80% is 0.8. */
bool wp_table_number(wp_table *table, size_t column, double *value, wp_error *error);

/* Never negative. A bare number is in the heading's unit, as in "Lead time (days)", else hours. */
bool wp_table_duration(wp_table *table, size_t column, wp_duration *value, wp_error *error);

/* Whatever wp_time_parse_loose takes, or a spreadsheet's day number. */
bool wp_table_time(wp_table *table, size_t column, wp_time *value, wp_error *error);

/* When the clocks go back, a local time stands for two instants. At other times both are one. */
typedef struct {
    wp_time time;
    wp_time again;
} wp_table_moment;

/* wp_table_time, with the time of day in the column `clock` unless that is WP_NO_COLUMN. */
bool wp_table_moment_of(wp_table *table, size_t column, size_t clock, wp_table_moment *moment,
                        wp_error *error);

/* Sets `FILE:LINE: HEADING "CELL" ` followed by the message, such as "is negative; give 0 or more".
 * With WP_NO_COLUMN, only `FILE:LINE: ` comes first. */
void wp_table_error(const wp_table *table, size_t column, wp_error *error, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
#define wp_table_fail(...) (wp_table_error(__VA_ARGS__), false)

#endif
