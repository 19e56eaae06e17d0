/* Reading reject rates from a machine's state. */
#ifndef WEARPLAN_QUALITY_STATE_H
#define WEARPLAN_QUALITY_STATE_H

#include "wearplan/quality.h"

typedef struct {
    double rate;
    double pieces; /* as many equally weighted ones would be as precise */
    double lag;    /* how many pieces ago they were made, on average */
} wp_quality_window;

/* Windows lengthen with the index, and WP_QUALITY_WINDOWS is the whole sub-cycle. At least one
 * piece must have been made. */
wp_quality_window wp_quality_window_of(const wp_quality_state *state, size_t index);

#endif
