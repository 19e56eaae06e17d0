#include "view/grid.h"

#include <assert.h>
#include <string.h>

#include "view/glyphs.h"

enum {
    MOST_COLUMNS = 12,
    GAP = 2,
    NARROWEST_TEXT = 7,
};

typedef struct {
    char *text;
    wp_tone tone;
} cell;

struct wp_grid {
    const wp_grid_column *columns;
    size_t column_count;
    size_t widths[MOST_COLUMNS]; /* 0: left out */
    cell *cells;                 /* the titles first */
    size_t cell_count;
    size_t capacity;
};

wp_grid *wp_grid_new(const wp_grid_column *columns)
{
    wp_grid *grid = WP_NEW(wp_grid, 1);
    grid->columns = columns;
    for (; columns[grid->column_count].title; grid->column_count++)
        wp_grid_cell(grid, WP_TONE_STRONG, "%s", columns[grid->column_count].title);
    assert(grid->column_count > 0 && grid->column_count <= MOST_COLUMNS);
    return grid;
}

void wp_grid_cell(wp_grid *grid, wp_tone tone, const char *format, ...)
{
    WP_RESERVE(grid->cells, grid->capacity, grid->cell_count + 1);
    va_list arguments;
    va_start(arguments, format);
    grid->cells[grid->cell_count++] = (cell){wp_glyphs_format(format, arguments), tone};
    va_end(arguments);
}

void wp_grid_text(wp_grid *grid, const char *text)
{
    wp_grid_cell(grid, WP_TONE_PLAIN, "%s", text);
}

/* Gives the width of the whole table. */
static size_t measure(wp_grid *grid)
{
    size_t total = 0;
    for (size_t column = 0; column < grid->column_count; column++) {
        size_t widest = 0;
        for (size_t i = column + grid->column_count; i < grid->cell_count;
             i += grid->column_count) {
            size_t width = wp_glyphs_width(grid->cells[i].text);
            widest = width > widest ? width : widest;
        }
        size_t title = strlen(grid->columns[column].title);
        grid->widths[column] = widest > 0 && widest < title ? title : widest;
        if (widest > 0)
            total += grid->widths[column] + (total > 0 ? GAP : 0);
    }
    return total;
}

static bool fit(wp_grid *grid, size_t width)
{
    for (size_t total = measure(grid); total > width; total--) {
        size_t *widest = NULL;
        for (size_t i = 0; i < grid->column_count; i++)
            if (grid->columns[i].kind == WP_COLUMN_TEXT && grid->widths[i] > NARROWEST_TEXT &&
                (!widest || grid->widths[i] >= *widest))
                widest = &grid->widths[i];
        if (!widest)
            return false;
        --*widest;
    }
    return true;
}

static void draw_row(const wp_grid *grid, const cell *row, wp_screen *screen)
{
    const char *rest[MOST_COLUMNS];
    for (size_t i = 0; i < grid->column_count; i++)
        rest[i] = row[i].text;
    for (bool more = true; more; wp_screen_end_line(screen)) {
        more = false;
        for (size_t i = 0; i < grid->column_count; i++) {
            if (grid->widths[i] == 0)
                continue;
            wp_glyph_run run = wp_glyphs_take(&rest[i], grid->widths[i]);
            int spare = (int)(grid->widths[i] - run.width);
            int before = grid->columns[i].kind == WP_COLUMN_NUMBER ? spare : 0;
            wp_buffer_printf(&screen->text, "%*s", before, "");
            wp_screen_put(screen, row[i].tone, run.text, run.size);
            wp_buffer_printf(&screen->text, "%*s", spare - before + GAP, "");
            more = more || *rest[i];
        }
    }
}

static void list_row(const wp_grid *grid, const cell *row, wp_screen *screen)
{
    wp_screen_gap(screen);
    for (size_t i = 0; i < grid->column_count; i++)
        if (*row[i].text)
            wp_screen_item(screen, grid->columns[i].title, row[i].tone, "%s", row[i].text);
}

void wp_grid_finish(wp_grid *grid, wp_screen *screen)
{
    size_t step = grid->column_count;
    assert(step > 0 && grid->cell_count % step == 0);
    bool fits = fit(grid, screen->width);
    for (size_t i = fits ? 0 : step; i < grid->cell_count && grid->cell_count > step; i += step)
        (fits ? draw_row : list_row)(grid, &grid->cells[i], screen);
    for (size_t i = 0; i < grid->cell_count; i++)
        free(grid->cells[i].text);
    free(grid->cells);
    free(grid);
}
