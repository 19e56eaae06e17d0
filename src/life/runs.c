#include "life/runs.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/progress.h"
#include "life/settings.h"
#include "wearplan/life.h"

static const char unit_names[] = "unit|unit_id|unit_number|life|run";
static const char time_names[] = "time|age|cycle|cycles|hours";

typedef struct {
    size_t run;
    size_t index; /* among the file's rows */
    double time;
    bool suspended;
} row;

typedef struct {
    wp_table *table;
    size_t unit, time, state;
    size_t columns[WP_LIFE_MAX_SIGNALS];
    wp_runs *runs;
    size_t run_capacity;
    row *rows;
    size_t row_count, row_capacity;
    double *values;
    size_t value_capacity;
} reading;

static bool find_columns(reading *in, wp_error *error)
{
    if (!wp_table_require(in->table, unit_names, &in->unit, error) ||
        !wp_table_require(in->table, time_names, &in->time, error))
        return false;
    in->state = wp_table_find(in->table, "state");
    wp_runs *runs = in->runs;
    runs->signals = WP_NEW(char *, WP_LIFE_MAX_SIGNALS);
    for (size_t column = 0; column < wp_table_column_count(in->table); column++) {
        const char *name = wp_table_name(in->table, column);
        if (column == in->unit || column == in->time || column == in->state || !*name)
            continue;
        if (runs->signal_count == WP_LIFE_MAX_SIGNALS)
            return wp_table_fail(in->table, WP_NO_COLUMN, error,
                                 "there are more than %d signals; keep those that show wear",
                                 WP_LIFE_MAX_SIGNALS);
        in->columns[runs->signal_count] = column;
        runs->signals[runs->signal_count++] = wp_strdup(name);
    }
    return true;
}

/* Searches from the newest, since a unit's rows nearly always stand together. */
static size_t find_run(reading *in, const char *unit)
{
    wp_runs *runs = in->runs;
    for (size_t i = runs->run_count; i-- > 0;)
        if (strcmp(runs->runs[i].unit, unit) == 0)
            return i;
    WP_RESERVE(runs->runs, in->run_capacity, runs->run_count + 1);
    runs->runs[runs->run_count].unit = wp_strdup(unit);
    return runs->run_count++;
}

static bool is_one_of(const char *word, const char *const *words)
{
    while (*words && strcasecmp(word, *words) != 0)
        words++;
    return *words != NULL;
}

static bool read_state(reading *in, bool *suspended, wp_error *error)
{
    static const char *const unfailed[] = {"suspended", "censored", "running", "s", NULL};
    static const char *const others[] = {"failed", "failure", "f", "ok", NULL};
    const char *word = wp_table_text(in->table, in->state);
    *suspended = is_one_of(word, unfailed);
    if (*suspended || is_one_of(word, others) || wp_table_missing(in->table, in->state))
        return true;
    return wp_table_fail(in->table, in->state, error,
                         "is not a state; write failed or suspended, or leave it empty");
}

static bool read_row(reading *in, wp_error *error)
{
    row next = {.index = in->row_count};
    if (!*wp_table_text(in->table, in->unit))
        return wp_table_fail(in->table, in->unit, error, "is empty; name the unit in every row");
    if (!wp_table_number(in->table, in->time, &next.time, error) ||
        !read_state(in, &next.suspended, error))
        return false;
    if (next.time < 0 || next.time > 1e12)
        return wp_table_fail(in->table, in->time, error,
                             "is out of range; give the unit's age, from 0 to 1e12");
    size_t width = in->runs->signal_count;
    WP_RESERVE(in->values, in->value_capacity, (in->row_count + 1) * width + 1);
    for (size_t signal = 0; signal < width; signal++) {
        double *value = &in->values[in->row_count * width + signal];
        *value = NAN;
        if (!wp_table_missing(in->table, in->columns[signal]) &&
            !wp_table_number(in->table, in->columns[signal], value, error))
            return false;
    }
    next.run = find_run(in, wp_table_text(in->table, in->unit));
    in->runs->runs[next.run].row_count++;
    WP_RESERVE(in->rows, in->row_capacity, in->row_count + 1);
    in->rows[in->row_count++] = next;
    return true;
}

static bool read_rows(reading *in, wp_error *error)
{
    wp_progress progress = wp_progress_start("Reading");
    bool ok = true;
    while (ok && wp_table_next(in->table)) {
        ok = read_row(in, error);
        if (in->row_count % 4096 == 0)
            wp_progress_update(&progress, wp_table_progress(in->table), 1);
    }
    wp_progress_end(&progress);
    if (!ok || !wp_table_finished(in->table, error))
        return false;
    if (in->row_count == 0)
        return wp_fail(error, WP_BAD_INPUT, "%s: there are no rows below the header",
                       wp_table_file(in->table));
    return true;
}

static int compare_rows(const void *left, const void *right)
{
    const row *a = left, *b = right;
    if (a->run != b->run)
        return a->run < b->run ? -1 : 1;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

static void deal_rows(reading *in)
{
    qsort(in->rows, in->row_count, sizeof(row), compare_rows);
    size_t width = in->runs->signal_count;
    const row *next = in->rows;
    for (size_t i = 0; i < in->runs->run_count; i++) {
        wp_run *run = &in->runs->runs[i];
        run->times = WP_NEW(double, run->row_count);
        run->values = WP_NEW(double, run->row_count *width);
        for (size_t j = 0; j < run->row_count; j++, next++) {
            run->times[j] = next->time;
            run->suspended = next->suspended;
            memcpy(run->values + j * width, in->values + next->index * width,
                   width * sizeof(double));
        }
    }
}

wp_runs *wp_runs_read(const char *path, const wp_table_options *options, wp_error *error)
{
    wp_table_options chosen = options ? *options : (wp_table_options){0};
    chosen.expect = unit_names;
    reading in = {.table = wp_table_open(path, &chosen, error)};
    if (!in.table)
        return NULL;
    in.runs = WP_NEW(wp_runs, 1);
    if (find_columns(&in, error) && read_rows(&in, error)) {
        deal_rows(&in);
    } else {
        wp_runs_free(in.runs);
        in.runs = NULL;
    }
    wp_table_close(in.table);
    free(in.rows);
    free(in.values);
    return in.runs;
}

void wp_runs_free(wp_runs *runs)
{
    if (!runs)
        return;
    for (size_t i = 0; i < runs->signal_count; i++)
        free(runs->signals[i]);
    for (size_t i = 0; i < runs->run_count; i++) {
        free(runs->runs[i].unit);
        free(runs->runs[i].times);
        free(runs->runs[i].values);
    }
    free(runs->signals);
    free(runs->runs);
    free(runs);
}

size_t wp_runs_find_signal(const wp_runs *runs, const char *name)
{
    wp_name_search search = {.name = name, .found = WP_NO_COLUMN};
    for (size_t i = 0; i < runs->signal_count; i++)
        wp_name_search_offer(&search, runs->signals[i], i);
    return search.found;
}
