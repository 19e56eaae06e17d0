/* What table.c and table_values.c share. */
#ifndef WEARPLAN_BASE_TABLE_PRIVATE_H
#define WEARPLAN_BASE_TABLE_PRIVATE_H

#include "base/file_text.h"
#include "base/table.h"
#include "base/table_heading.h"

typedef struct {
    wp_heading heading;
    const char *name; /* one of the heading's texts */

    /* What its cells have shown so far. */
    char decimal;
    wp_date_order date_order;
    size_t date_order_line;
    bool date_order_sought;
} wp_table_column;

struct wp_table {
    char *file;
    wp_table_options options;
    wp_file_text text;
    wp_table_column *columns;
    size_t column_count;
    size_t width; /* cells in the header, with the empty ones at its end */
    size_t header_line;
    wp_row_place body;
    wp_rows rows;
    wp_rows scout; /* runs ahead in search of decimal marks */
    bool stopped;  /* at a row that cannot be read */
};

/* Moves `rows` to the next row of data, which may be faulty. */
bool wp_table_advance(const wp_table *table, wp_rows *rows);

#endif
