/* RUNS.csv: recorded lives, as `unit,time,<signal>,...` with an optional `state`. */
#ifndef WEARPLAN_LIFE_RUNS_H
#define WEARPLAN_LIFE_RUNS_H

#include "base/table.h"

typedef struct {
    char *unit;
    bool suspended;   /* the last row's `state` says so; otherwise that row is its failure */
    size_t row_count; /* at least 1 */
    double *times;    /* ages, in the file's own unit; they never fall */
    double *values;   /* row_count rows of signal_count; NAN where a cell is empty */
} wp_run;

typedef struct {
    char **signals; /* as wp_table_name gives them */
    size_t signal_count;
    wp_run *runs;     /* in the order of first mention */
    size_t run_count; /* at least 1 */
} wp_runs;

/* Rows may come in any order. `options` may be NULL. */
wp_runs *wp_runs_read(const char *path, const wp_table_options *options, wp_error *error);
void wp_runs_free(wp_runs *runs);

/* The index of a signal, whatever its case and punctuation, or WP_NO_COLUMN. */
size_t wp_runs_find_signal(const wp_runs *runs, const char *name);

#endif
