#include "base/table_private.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    LARGEST_IN_MEMORY = 1 << 30,
    MOST_COLUMNS = 16384, /* as in a spreadsheet */
};

bool wp_table_options_from_flags(const wp_command *command, wp_table_options *options,
                                 wp_error *error)
{
    const char *mark = wp_command_text(command, "decimal");
    bool day = wp_command_has(command, "day-first"), month = wp_command_has(command, "month-first");
    options->has_flags = true;
    if (day && month)
        return wp_fail(error, WP_BAD_INPUT, "give --day-first or --month-first, not both");
    if (day || month)
        options->date_order = day ? WP_DAY_FIRST : WP_MONTH_FIRST;
    if (!mark)
        return true;
    if (strcmp(mark, "point") == 0 || strcmp(mark, "dot") == 0 || strcmp(mark, ".") == 0)
        options->decimal = '.';
    else if (strcmp(mark, "comma") == 0 || strcmp(mark, ",") == 0)
        options->decimal = ',';
    else
        return wp_fail(error, WP_BAD_INPUT, "--decimal \"%s\" is neither point nor comma", mark);
    return true;
}

static size_t namesake(const wp_table *table, size_t column)
{
    const char *name = table->columns[column].name;
    for (size_t i = 0; *name && i < table->column_count; i++)
        if (i != column && strcmp(table->columns[i].name, name) == 0)
            return i;
    return WP_NO_COLUMN;
}

/* Columns of one name get their unit back, and then their case and punctuation. */
static bool name_columns(wp_table *table, wp_error *error)
{
    bool *clashes = WP_NEW(bool, table->column_count);
    size_t clash = WP_NO_COLUMN;
    for (size_t i = 0; i < table->column_count; i++)
        table->columns[i].name = table->columns[i].heading.name;
    for (int round = 0; round < 3; round++) {
        clash = WP_NO_COLUMN;
        for (size_t i = 0; i < table->column_count; i++)
            if ((clashes[i] = namesake(table, i) != WP_NO_COLUMN))
                clash = i;
        if (clash == WP_NO_COLUMN)
            break;
        for (size_t i = 0; i < table->column_count; i++) {
            const wp_heading *heading = &table->columns[i].heading;
            if (clashes[i])
                table->columns[i].name = round == 0 ? heading->whole : heading->text;
        }
    }
    free(clashes);
    return clash == WP_NO_COLUMN ||
           wp_table_fail(table, WP_NO_COLUMN, error,
                         "columns %zu and %zu are both headed \"%.80s\"; rename or remove one",
                         namesake(table, clash) + 1, clash + 1, wp_table_heading(table, clash));
}

/* A row such as ",mm/s,°C" or "[s],[mm/s],[°C]". */
static bool holds_units(const wp_table *table, const wp_rows *row)
{
    const size_t longest = 12;
    const char *first = wp_rows_cell(row, 0);
    if (row->extent == 0 || row->extent > table->column_count || !strchr("[(", *first))
        return false;
    for (size_t i = 0; i < row->extent; i++) {
        const char *cell = wp_rows_cell(row, i);
        if (strlen(cell) > longest || isdigit((unsigned char)cell[strspn(cell, "[(+-.,$ ")]) ||
            (isalpha((unsigned char)*cell) && wp_table_missing(table, i)))
            return false;
    }
    return true;
}

/* Moves a row of units below the header into the headings. */
static void take_units(wp_table *table)
{
    wp_rows *rows = &table->rows;
    if (!wp_rows_next(rows) || !holds_units(table, rows))
        return;
    table->body = rows->place;
    for (size_t i = 0; i < rows->extent; i++) {
        wp_heading *heading = &table->columns[i].heading;
        const char *unit = wp_rows_cell(rows, i);
        if (!*unit || !*heading->text)
            continue;
        char *text = wp_format(strchr("[(", *unit) ? "%s %s" : "%s (%s)", heading->text, unit);
        wp_heading_free(heading);
        *heading = wp_heading_read(text);
        free(text);
    }
}

static bool read_header(wp_table *table, wp_error *error)
{
    wp_rows *rows = &table->rows;
    rows->place = (wp_row_place){table->text.data, table->text.data + table->text.size, 1, ','};
    if (!wp_header_locate(&rows->place, table->options.expect) || !wp_rows_next(rows))
        return wp_fail(error, WP_BAD_INPUT, "%s:1: %s; start it with a row that names the columns",
                       table->file,
                       table->text.size ? "the file has no header" : "the file is empty");
    if (rows->extent > MOST_COLUMNS)
        return wp_table_fail(table, WP_NO_COLUMN, error, "more than %d columns; split the file",
                             MOST_COLUMNS);
    table->column_count = rows->extent;
    table->width = rows->count;
    table->columns = WP_NEW(wp_table_column, table->column_count);
    for (size_t i = 0; i < table->column_count; i++)
        table->columns[i].heading = wp_heading_read(wp_rows_cell(rows, i));
    table->header_line = rows->line;
    table->body = rows->place;
    take_units(table);
    table->scout.place = table->body;
    wp_table_rewind(table);
    return name_columns(table, error);
}

static wp_table *create(const char *file, const wp_table_options *options)
{
    wp_table *table = WP_NEW(wp_table, 1);
    table->file = wp_strdup(file);
    if (options)
        table->options = *options;
    return table;
}

wp_table *wp_table_open(const char *path, const wp_table_options *options, wp_error *error)
{
    wp_table *table = create(strcmp(path, "-") == 0 ? "standard input" : path, options);
    if (wp_file_text_load(&table->text, path, LARGEST_IN_MEMORY, error) &&
        read_header(table, error))
        return table;
    wp_table_close(table);
    return NULL;
}

wp_table *wp_table_open_text(const char *text, const char *file, const wp_table_options *options,
                             wp_error *error)
{
    wp_table *table = create(file, options);
    if (wp_file_text_copy(&table->text, text, file, error) && read_header(table, error))
        return table;
    wp_table_close(table);
    return NULL;
}

void wp_table_close(wp_table *table)
{
    if (!table)
        return;
    for (size_t i = 0; i < table->column_count; i++)
        wp_heading_free(&table->columns[i].heading);
    free(table->columns);
    wp_rows_free(&table->rows);
    wp_rows_free(&table->scout);
    wp_file_text_free(&table->text);
    free(table->file);
    free(table);
}

size_t wp_table_column_count(const wp_table *table)
{
    return table->column_count;
}

const char *wp_table_heading(const wp_table *table, size_t column)
{
    return column < table->column_count ? table->columns[column].heading.text : "";
}

const char *wp_table_name(const wp_table *table, size_t column)
{
    return column < table->column_count ? table->columns[column].name : "";
}

static size_t find_one(const wp_table *table, const char *name, size_t size)
{
    size_t found = WP_NO_COLUMN;
    int best = 0;
    for (size_t i = 0; i < table->column_count; i++) {
        int match = wp_heading_match(&table->columns[i].heading, name, size);
        if (match > best) {
            best = match;
            found = i;
        }
    }
    return found;
}

size_t wp_table_find(const wp_table *table, const char *names)
{
    size_t found = WP_NO_COLUMN;
    for (size_t size; *names && found == WP_NO_COLUMN; names += size + (names[size] == '|')) {
        size = strcspn(names, "|");
        found = find_one(table, names, size);
    }
    return found;
}

bool wp_table_require(const wp_table *table, const char *names, size_t *column, wp_error *error)
{
    *column = wp_table_find(table, names);
    if (*column != WP_NO_COLUMN)
        return true;
    wp_buffer list = {0};
    size_t listed = 0;
    for (; listed < table->column_count && list.size < 160; listed++)
        wp_buffer_printf(&list, "%s\"%.60s\"", listed ? ", " : "", wp_table_heading(table, listed));
    wp_error_set(error, WP_BAD_INPUT, "%s:%zu: no column is headed \"%.*s\"; the header has %s%s",
                 table->file, table->header_line, (int)strcspn(names, "|"), names,
                 list.data ? list.data : "none", listed < table->column_count ? " and more" : "");
    wp_buffer_free(&list);
    return false;
}

/* "#17,bearing,..." with all its cells is data: a work order's number, say. */
static bool is_comment(const wp_table *table, const wp_rows *rows)
{
    const char *first = wp_rows_cell(rows, 0);
    if (!rows->hashed)
        return first[0] == '#' && first[1] == ' ' && rows->extent == 1 && table->column_count > 1;
    return rows->count < table->column_count || rows->extent > table->width || !first[1] ||
           strchr(" \t#", first[1]) || (rows->extent == 1 && table->column_count > 1);
}

/* As where files were joined. */
static bool repeats_header(const wp_table *table, const wp_rows *rows)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (strcmp(wp_rows_cell(rows, i), table->columns[i].heading.text) != 0)
            return false;
    return true;
}

bool wp_table_advance(const wp_table *table, wp_rows *rows)
{
    while (wp_rows_next(rows))
        if ((rows->fault || rows->extent) && !is_comment(table, rows) &&
            !repeats_header(table, rows))
            return true;
    rows->count = rows->extent = 0;
    return false;
}

bool wp_table_next(wp_table *table)
{
    if (table->stopped || !wp_table_advance(table, &table->rows))
        return false;
    table->stopped = table->rows.fault || table->rows.extent > table->width;
    return !table->stopped;
}

bool wp_table_finished(const wp_table *table, wp_error *error)
{
    if (!table->stopped)
        return true;
    if (table->rows.fault)
        return wp_table_fail(table, WP_NO_COLUMN, error, "%s", table->rows.fault);
    return wp_table_fail(table, WP_NO_COLUMN, error,
                         "this row has %zu cells, and the header %zu; put a cell that holds the "
                         "delimiter in quotes, as in \"1,5\"",
                         table->rows.extent, table->column_count);
}

void wp_table_rewind(wp_table *table)
{
    table->rows.place = table->body;
    table->rows.line = table->header_line;
    table->rows.count = table->rows.extent = 0;
    table->stopped = false;
}

const char *wp_table_file(const wp_table *table)
{
    return table->file;
}

size_t wp_table_line(const wp_table *table)
{
    return table->rows.line;
}

double wp_table_progress(const wp_table *table)
{
    return (double)(table->rows.place.next - table->text.data) / (double)table->text.size;
}

const char *wp_table_text(const wp_table *table, size_t column)
{
    return column < table->column_count ? wp_rows_cell(&table->rows, column) : "";
}

bool wp_table_missing(const wp_table *table, size_t column)
{
    static const char *const marks[] = {"",    "na",   "n/a",    "n.a.",  "#n/a", "#nv",
                                        "nan", "-nan", "nat",    "null",  "none", "\\n",
                                        "-",   "--",   "\u2013", "\u2014"};
    const char *cell = wp_table_text(table, column);
    if (cell[0] >= '0' && cell[0] <= '9')
        return false;
    for (size_t i = 0; i < WP_COUNT(marks); i++)
        if (strcasecmp(cell, marks[i]) == 0)
            return true;
    return false;
}

void wp_table_error(const wp_table *table, size_t column, wp_error *error, const char *format, ...)
{
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    wp_error_set(error, WP_BAD_INPUT, "%s", message);
    if (column != WP_NO_COLUMN)
        wp_error_prefix(error, "%.60s \"%.80s\" ", wp_table_heading(table, column),
                        wp_table_text(table, column));
    wp_error_prefix(error, "%s:%zu: ", table->file, wp_table_line(table));
}
