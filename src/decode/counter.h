/* Counters, such as a meter's kWh, turned into their rise per hour, such as kW. */
#ifndef WEARPLAN_DECODE_COUNTER_H
#define WEARPLAN_DECODE_COUNTER_H

#include "decode/batch.h"
#include "decode/name_map.h"

enum {
    WP_MOST_COUNTERS = 10000
};

/* Start from {0}; release with wp_name_map_free(&counters.by_name). */
typedef struct {
    wp_name_map by_name;
    wp_time last_sweep;
} wp_counters;

/* Replaces a reading's count by the mean rate since the last count of its source, machine and
 * signal. False, with a note or a rejection, where there is no rate. */
bool wp_counter_to_rate(wp_counters *counters, wp_batch_draft *draft, const char *source,
                        wp_decoded_reading *reading);

#endif
