/* Text into rows of cells, for base/table.h. */
#ifndef WEARPLAN_BASE_TABLE_ROWS_H
#define WEARPLAN_BASE_TABLE_ROWS_H

#include <csv.h>

#include "base/text.h"

/* A place between two rows. */
typedef struct {
    const char *next;
    const char *end;
    size_t line; /* of `next` */
    char delimiter;
} wp_row_place;

/* Start from {.place = ...}. */
typedef struct {
    wp_row_place place;
    size_t line;       /* where the row starts */
    bool hashed;       /* its line starts with # */
    const char *fault; /* why it has no cells; `place` is then after its first line */
    size_t count;
    size_t extent; /* cells up to the last that is not empty */
    size_t *offsets;
    size_t capacity;
    wp_buffer text;
    struct csv_parser parser;
    bool parser_ready;
    bool ended;
} wp_rows;

/* Reads a row, which may be empty or faulty. False at the end of the text. */
bool wp_rows_next(wp_rows *rows);

/* Trimmed; empty past the last. */
const char *wp_rows_cell(const wp_rows *rows, size_t index);
void wp_rows_free(wp_rows *rows);

#endif
