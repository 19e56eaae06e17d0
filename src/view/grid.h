/* A table for a terminal. Columns without any text are left out. Where the rest is too wide, the
 * cells of the widest columns of text are wrapped; where that does not help, a row becomes a list
 * of its cells. */
#ifndef WEARPLAN_VIEW_GRID_H
#define WEARPLAN_VIEW_GRID_H

#include "view/screen.h"

typedef enum {
    WP_COLUMN_TEXT,   /* may be wrapped */
    WP_COLUMN_FIXED,  /* such as a date */
    WP_COLUMN_NUMBER, /* fixed, and set to the right */
} wp_column_kind;

typedef struct {
    const char *title; /* at most 11 ASCII characters; NULL ends a list */
    wp_column_kind kind;
} wp_grid_column;

typedef struct wp_grid wp_grid;

/* `columns` is borrowed. */
wp_grid *wp_grid_new(const wp_grid_column *columns);

/* Adds the next cell; rows follow each other. */
void wp_grid_cell(wp_grid *grid, wp_tone tone, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void wp_grid_text(wp_grid *grid, const char *text);

/* Draws the table, and frees it. */
void wp_grid_finish(wp_grid *grid, wp_screen *screen);

#endif
