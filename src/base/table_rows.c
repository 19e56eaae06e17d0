/* libcsv is fed a line at a time, so that rows know their line and can be pulled one by one. */
#include "base/table_rows.h"

#include <string.h>

#include "base/csv.h"
#include "base/file_text.h"

enum {
    LONGEST_ROW = 1 << 20
};

static void add_cell(void *bytes, size_t size, void *context)
{
    wp_rows *rows = context;
    const char *text = size ? bytes : "";
    wp_trim(&text, &size);
    if (size >= 3 && text[0] == '=' && text[1] == '"' && text[size - 1] == '"') {
        text += 2; /* ="007" keeps a spreadsheet from dropping the zeros */
        size -= 3;
    }
    if (rows->count == rows->capacity)
        WP_RESERVE(rows->offsets, rows->capacity, rows->count + 1);
    size_t offset = rows->text.size;
    wp_buffer_append(&rows->text, text, size);
    rows->text.size++; /* keeps the NUL */
    const char *cell = rows->text.data + offset;
    rows->offsets[rows->count++] = offset + (cell[0] == '\'' && wp_csv_is_formula(cell));
    if (size)
        rows->extent = rows->count;
}

static void end_row(int mark, void *context)
{
    (void)mark;
    ((wp_rows *)context)->ended = true;
}

static void start_row(wp_rows *rows, bool strict)
{
    if (!rows->parser_ready)
        csv_init(&rows->parser, 0);
    else if (!rows->ended)
        csv_fini(&rows->parser, NULL, NULL, NULL); /* forgets a row that failed */
    csv_set_opts(&rows->parser, CSV_REPALL_NL | (strict ? CSV_STRICT : 0));
    csv_set_delim(&rows->parser, (unsigned char)rows->place.delimiter);
    csv_set_blk_size(&rows->parser, 16384);
    rows->parser_ready = true;
    rows->ended = false;
    rows->count = rows->extent = rows->text.size = 0;
}

static bool feed_line(wp_rows *rows)
{
    const char *line = rows->place.next;
    size_t size = wp_take_line(&rows->place.next, rows->place.end);
    rows->place.line++;
    return size <= LONGEST_ROW &&
           csv_parse(&rows->parser, line, size, add_cell, end_row, rows) == size &&
           csv_parse(&rows->parser, "\n", 1, add_cell, end_row, rows) == 1;
}

static bool read_strictly(wp_rows *rows)
{
    const char *start = rows->place.next;
    start_row(rows, true);
    while (!rows->ended && rows->place.next < rows->place.end &&
           rows->place.next - start < LONGEST_ROW)
        if (!feed_line(rows))
            return false;
    return rows->ended;
}

bool wp_rows_next(wp_rows *rows)
{
    const wp_row_place start = rows->place;
    if (start.next == start.end)
        return false;
    rows->line = start.line;
    rows->hashed = *start.next == '#';
    rows->fault = NULL;
    if (read_strictly(rows))
        return true;
    /* A stray quote, as in 12" saw, is text, as long as it swallows no other line. */
    rows->place = start;
    start_row(rows, false);
    if (feed_line(rows) && rows->ended)
        return true;
    rows->count = rows->extent = 0;
    rows->fault = rows->place.next - start.next > LONGEST_ROW
                      ? "this row is longer than 1 MB; is it the right file?"
                      : "a quoted cell is not closed; end it with \", and double each \" inside it";
    return true;
}

const char *wp_rows_cell(const wp_rows *rows, size_t index)
{
    return index < rows->count ? rows->text.data + rows->offsets[index] : "";
}

void wp_rows_free(wp_rows *rows)
{
    if (rows->parser_ready)
        csv_free(&rows->parser);
    free(rows->offsets);
    wp_buffer_free(&rows->text);
    *rows = (wp_rows){0};
}
