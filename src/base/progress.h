/* Progress of long work, on standard error: a line redrawn in place on a terminal, elsewhere a new
 * line every few seconds. Work that ends within half a second prints nothing. For one thread. */
#ifndef WEARPLAN_BASE_PROGRESS_H
#define WEARPLAN_BASE_PROGRESS_H

#include <stdbool.h>

typedef struct {
    const char *label; /* borrowed */
    double started;    /* seconds on the monotonic clock */
    double next_draw;
    bool terminal;
    bool drawn;
} wp_progress;

/* `label` says what is being done, such as "Training". */
wp_progress wp_progress_start(const char *label);

/* `done` of `total`, in any unit; with a total of 0 only `done` is shown. Costs a clock reading. */
void wp_progress_update(wp_progress *progress, double done, double total);

/* Clears the line. Call it before printing anything else, after a failure too. */
void wp_progress_end(wp_progress *progress);

#endif
