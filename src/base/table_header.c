/* Finds the header: the top of the file is split at each delimiter in turn, and the row that looks
 * most like the head of what follows it wins. */
#include "base/table_heading.h"

#include <string.h>
#include <strings.h>

#include "base/file_text.h"
#include "base/number_loose.h"
#include "base/time_fields.h"

enum {
    SAMPLED_ROWS = 200,
    SAMPLED_BYTES = 4 << 20,
    BODY_ROWS = 15, /* at the end of the sample, past any title */
    MATCHED_CELLS = 256,
};

typedef struct {
    wp_row_place place;
    size_t count, extent, filled;
    size_t words;   /* cells that are neither numbers nor dates */
    size_t matches; /* cells with an expected name */
    bool comment;
} row_shape;

/* Compared in order: the first difference decides. */
typedef struct {
    size_t points[9];
} rank;

static bool is_word(const char *cell)
{
    double number;
    wp_time_fields fields;
    size_t size = strlen(cell);
    return size && !wp_number_parse_loose(cell, size, '.', &number) &&
           !wp_number_parse_loose(cell, size, ',', &number) && !wp_time_scan_loose(cell, &fields);
}

static bool is_expected(const char *cell, const char *names)
{
    wp_heading heading = wp_heading_read(cell);
    bool found = false;
    for (size_t size; *names && !found; names += size + (names[size] == '|')) {
        size = strcspn(names, "|");
        found = wp_heading_match(&heading, names, size) > 0;
    }
    wp_heading_free(&heading);
    return found;
}

static row_shape measure(const wp_rows *rows, wp_row_place place, const char *expect)
{
    const char *first = wp_rows_cell(rows, 0);
    row_shape shape = {.place = place,
                       .count = rows->count,
                       .extent = rows->extent,
                       .comment = first[0] == '#' && (first[1] || rows->extent == 1)};
    for (size_t i = 0; i < rows->extent; i++) {
        const char *cell = wp_rows_cell(rows, i);
        /* A row of numbers that was split at the wrong delimiter is one cell. */
        bool word = is_word(cell) && !(rows->count == 1 && strchr("0123456789+-", *cell));
        shape.filled += *cell != '\0';
        shape.words += word;
        shape.matches += word && expect && i < MATCHED_CELLS && is_expected(cell, expect);
    }
    return shape;
}

static size_t sample(wp_row_place start, const char *expect, row_shape *shapes)
{
    wp_rows rows = {.place = start};
    size_t count = 0;
    for (wp_row_place place = start;
         count < SAMPLED_ROWS && place.next - start.next < SAMPLED_BYTES && wp_rows_next(&rows);
         place = rows.place)
        if (rows.extent)
            shapes[count++] = measure(&rows, place, expect);
    wp_rows_free(&rows);
    return count;
}

/* `head` is followed by `later` more rows. */
static rank rank_as_header(const row_shape *head, size_t later)
{
    size_t body = 0, split = 0, covered = 0, even = 0;
    for (const row_shape *row = head + later; row > head && body < BODY_ROWS; row--) {
        if (row->comment)
            continue;
        body++;
        split += row->count > 1;
        covered += row->filled <= head->extent;
        even += row->count == head->count;
    }
    /* In a single column, only the numbers below it tell a heading from a title. */
    bool above_words = head->filled == 1 && later && head[1].words == head[1].filled;
    return (rank){{head->matches > 0, head->matches > 1, !head->comment && body > 0,
                   head->filled > 1 && 2 * split >= body, 2 * covered >= body, !head->comment,
                   head->words == head->filled && !above_words, head->matches, 2 * even >= body}};
}

static int compare(const rank *a, const rank *b)
{
    for (size_t i = 0; i < WP_COUNT(a->points); i++)
        if (a->points[i] != b->points[i])
            return a->points[i] > b->points[i] ? 1 : -1;
    return 0;
}

/* Takes a first line such as "sep=;", by which programs tell Excel their delimiter. */
static bool take_declared_delimiter(wp_row_place *place)
{
    const char *line = place->next, *next = line;
    size_t size = wp_take_line(&next, place->end), quoted = size && line[0] == '"';
    if (size < 5 + 2 * quoted || strncasecmp(line + quoted, "sep=", 4) != 0)
        return false;
    *place = (wp_row_place){next, place->end, place->line + 1, line[quoted + 4]};
    return true;
}

bool wp_header_locate(wp_row_place *place, const char *expect)
{
    /* The comma comes last, since it also stands in numbers and in headings. */
    char delimiters[] = "\t;|,";
    if (take_declared_delimiter(place))
        memcpy(delimiters, (char[]){place->delimiter, '\0'}, 2);
    wp_row_place start = *place;
    row_shape *shapes = WP_NEW(row_shape, SAMPLED_ROWS);
    rank best = {{0}};
    bool found = false;
    for (const char *delimiter = delimiters; *delimiter; delimiter++) {
        start.delimiter = *delimiter;
        size_t count = sample(start, expect, shapes);
        for (size_t i = 0; i < count; i++) {
            if (!shapes[i].matches && 2 * shapes[i].words <= shapes[i].filled)
                continue;
            rank next = rank_as_header(&shapes[i], count - i - 1);
            int order = found ? compare(&next, &best) : 1;
            if (order > 0 || (order == 0 && shapes[i].place.line < place->line)) {
                best = next;
                *place = shapes[i].place;
                found = true;
            }
        }
    }
    free(shapes);
    return found;
}
