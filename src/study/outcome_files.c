#include "study/outcome_files.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/table.h"
#include "base/text.h"

#define TIME_NAMES "time|hours|operating_hours|life|lifetime|time_to_failure|ttf|age|cycles"

/* Where the outcome stands. Under "censored", a yes means that the part did not fail. */
typedef struct {
    size_t column;
    bool inverted;
} outcome_column;

typedef struct {
    size_t from, to, count, entry, type;
    outcome_column outcome;
} life_columns;

static bool is_among(const char *word, const char *const *words)
{
    while (*words && strcasecmp(word, *words) != 0)
        words++;
    return *words != NULL;
}

static outcome_column find_outcome(const wp_table *table)
{
    size_t column = wp_table_find(table, "state|failed|status|outcome|event|failure");
    if (column != WP_NO_COLUMN)
        return (outcome_column){column, false};
    return (outcome_column){wp_table_find(table, "censored|suspended|censoring"), true};
}

static bool read_outcome(wp_table *table, outcome_column outcome, bool *failed, wp_error *error)
{
    static const char *const failures[] = {"failed", "failure", "fail", "f", "broken", NULL};
    static const char *const survivals[] = {"suspended", "suspension", "s",  "censored",
                                            "running",   "survived",   "ok", NULL};
    static const char *const yes[] = {"1", "1.0", "1,0", "yes", "y", "true", NULL};
    static const char *const no[] = {"0", "0.0", "0,0", "no", "n", "false", NULL};
    const char *word = wp_table_text(table, outcome.column);
    *failed = is_among(word, failures) || is_among(word, outcome.inverted ? no : yes);
    return *failed || is_among(word, survivals) || is_among(word, outcome.inverted ? yes : no) ||
           wp_table_fail(table, outcome.column, error,
                         "is not an outcome; write failed or suspended, or else 1 or 0");
}

static bool read_amount(wp_table *table, size_t column, double most, double *value, wp_error *error)
{
    if (!wp_table_number(table, column, value, error))
        return false;
    if (*value < 0)
        return wp_table_fail(table, column, error, "is negative; give 0 or more");
    return *value <= most ||
           wp_table_fail(table, column, error, "is too large; give at most %g", most);
}

static bool is_open_ended(const wp_table *table, size_t column)
{
    static const char *const words[] = {"inf", "infinity", NULL};
    return wp_table_missing(table, column) || is_among(wp_table_text(table, column), words);
}

static bool read_times(wp_table *table, const life_columns *columns, wp_weibull_life *life,
                       wp_error *error)
{
    bool failed = true;
    if (!read_amount(table, columns->from, 1e100, &life->from, error))
        return false;
    if (columns->to == WP_NO_COLUMN) {
        if (columns->outcome.column != WP_NO_COLUMN &&
            !read_outcome(table, columns->outcome, &failed, error))
            return false;
        life->to = failed ? life->from : INFINITY;
        return true;
    }
    life->to = INFINITY;
    if (!is_open_ended(table, columns->to) &&
        !read_amount(table, columns->to, 1e100, &life->to, error))
        return false;
    if (life->to < life->from)
        return wp_table_fail(table, columns->to, error,
                             "is before time_from; leave it empty for a part that still runs");
    if (*wp_table_text(table, columns->outcome.column) &&
        !read_outcome(table, columns->outcome, &failed, error))
        return false;
    return failed || isinf(life->to) ||
           wp_table_fail(table, columns->to, error,
                         "ends a life that did not fail; leave it empty");
}

static bool read_life(wp_table *table, const life_columns *columns, wp_weibull_life *life,
                      wp_error *error)
{
    *life = (wp_weibull_life){.count = 1};
    if (!read_times(table, columns, life, error))
        return false;
    if (columns->count != WP_NO_COLUMN &&
        !read_amount(table, columns->count, 1e15, &life->count, error))
        return false;
    if (life->to == 0 && life->count > 0)
        return wp_table_fail(table, columns->from, error,
                             "is a failure at age 0, which wear cannot explain; leave the row out");
    if (wp_table_missing(table, columns->entry))
        return true;
    return read_amount(table, columns->entry, 1e100, &life->entry, error) &&
           (life->entry <= life->from ||
            wp_table_fail(table, columns->entry, error,
                          "is after the life's time; give the age at which the watch began"));
}

/* An outcome or count under a heading that we do not know would change the fit unseen. */
static void note_unused_columns(const wp_table *table, const life_columns *columns)
{
    if (columns->outcome.column != WP_NO_COLUMN || columns->to != WP_NO_COLUMN)
        return;
    for (size_t i = 0; i < wp_table_column_count(table); i++)
        if (i != columns->from && i != columns->count && i != columns->entry &&
            i != columns->type) {
            wp_error note;
            wp_table_error(table, WP_NO_COLUMN, &note,
                           "column \"%.80s\" is not used, and without a column \"state\" every row "
                           "is a failure",
                           wp_table_heading(table, i));
            fprintf(stderr, "note: %s\n", note.message);
            return;
        }
}

static bool find_life_columns(const wp_table *table, bool by_type, life_columns *columns,
                              wp_error *error)
{
    *columns = (life_columns){.to = wp_table_find(table, "time_to"),
                              .count = wp_table_find(table, "count|quantity|qty|n"),
                              .entry = wp_table_find(table, "entry|entry_hours"),
                              .type = wp_table_find(table, "type"),
                              .outcome = find_outcome(table)};
    if (by_type && !wp_table_require(table, "type", &columns->type, error))
        return false;
    if (columns->to == WP_NO_COLUMN && wp_table_find(table, "time_from") == WP_NO_COLUMN)
        return wp_table_require(table, TIME_NAMES, &columns->from, error);
    return wp_table_require(table, "time_from", &columns->from, error) &&
           wp_table_require(table, "time_to", &columns->to, error);
}

static bool read_lives(wp_table *table, const char *type, wp_lives_file *file, wp_error *error)
{
    life_columns columns;
    if (!find_life_columns(table, type != NULL, &columns, error))
        return false;
    note_unused_columns(table, &columns);
    file->time_heading =
        wp_strdup(columns.to == WP_NO_COLUMN ? wp_table_heading(table, columns.from) : "time");
    size_t capacity = 0;
    while (wp_table_next(table)) {
        if (type && strcmp(wp_table_text(table, columns.type), type) != 0)
            continue;
        WP_RESERVE(file->lives, capacity, file->count + 1);
        if (!read_life(table, &columns, &file->lives[file->count++], error))
            return false;
    }
    if (!wp_table_finished(table, error))
        return false;
    if (file->count == 0 && type)
        return wp_fail(error, WP_BAD_INPUT, "--type: no row of %s has the type \"%.80s\"",
                       wp_table_file(table), type);
    return file->count > 0 ||
           wp_fail(error, WP_BAD_INPUT, "%s has no lives below its header; give a row for each",
                   wp_table_file(table));
}

static wp_table *open_table(const wp_command *command, const char *path, const char *expect,
                            wp_error *error)
{
    wp_table_options options = {.expect = expect};
    return wp_table_options_from_flags(command, &options, error)
               ? wp_table_open(path, &options, error)
               : NULL;
}

bool wp_lives_file_read(const wp_command *command, const char *path, wp_lives_file *file,
                        wp_error *error)
{
    wp_table *table = open_table(command, path, TIME_NAMES "|time_from", error);
    bool read = table && read_lives(table, wp_command_text(command, "type"), file, error);
    wp_table_close(table);
    return read;
}

static bool read_scorings(wp_table *table, wp_scorings_file *file, wp_error *error)
{
    size_t score;
    outcome_column outcome = find_outcome(table);
    if (!wp_table_require(table, "score|rul|rul_hours", &score, error) ||
        (outcome.column == WP_NO_COLUMN &&
         !wp_table_require(table, "failed", &outcome.column, error)))
        return false;
    file->from_rul = score != wp_table_find(table, "score");
    size_t capacity = 0;
    while (wp_table_next(table)) {
        WP_RESERVE(file->scorings, capacity, file->count + 1);
        wp_scoring *scoring = &file->scorings[file->count++];
        if (!wp_table_number(table, score, &scoring->score, error) ||
            !read_outcome(table, outcome, &scoring->failed, error))
            return false;
        scoring->score *= file->from_rul ? -1 : 1;
    }
    return wp_table_finished(table, error);
}

bool wp_scorings_file_read(const wp_command *command, const char *path, wp_scorings_file *file,
                           wp_error *error)
{
    wp_table *table = open_table(command, path, "score|rul|rul_hours", error);
    bool read = table && read_scorings(table, file, error);
    wp_table_close(table);
    return read;
}
