/* What the store's files share about rollups. */
#ifndef WEARPLAN_STORE_ROLLUPS_H
#define WEARPLAN_STORE_ROLLUPS_H

#include "store/store.h"

typedef struct {
    int64_t hours;
    wp_duration keep; /* at least; 0: for ever */
} wp_rollup_span;

enum {
    WP_ROLLUP_SPANS = 3
};

/* From fine to coarse. */
extern const wp_rollup_span wp_rollup_spans[WP_ROLLUP_SPANS];

/* Each reading before this time is in the rollups. WP_NO_TIME at first. */
wp_time wp_rolled_until(wp_store *store);

/* The earliest time of the readings stored since the last call; INT64_MAX if there were none. */
wp_time wp_take_oldest_stored(wp_store *store);

#endif
