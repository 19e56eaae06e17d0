/* What a column's heading says, and which row holds the headings. For base/table.h. */
#ifndef WEARPLAN_BASE_TABLE_HEADING_H
#define WEARPLAN_BASE_TABLE_HEADING_H

#include "base/table_rows.h"

/* All but `text` are in lower case, with _ between words. */
typedef struct {
    char *text;  /* as written */
    char *whole; /* with the unit */
    char *name;  /* without a unit that stands in brackets or after " / " */
    char *unit;  /* that unit, or "" */
} wp_heading;

wp_heading wp_heading_read(const char *text);
void wp_heading_free(wp_heading *heading);

/* The last word of the unit, or else of the name. */
const char *wp_heading_last_word(const wp_heading *heading);

/* How well the heading answers to the first `size` bytes of `name`: 0 not at all, more is better.
 */
int wp_heading_match(const wp_heading *heading, const char *name, size_t size);

/* Moves `place` from the start of the text to the header row, and sets its delimiter. `expect` is
 * as in wp_table_options. False if no row looks like a header. */
bool wp_header_locate(wp_row_place *place, const char *expect);

#endif
