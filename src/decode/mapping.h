/* The one mapping from a payload's JSON view to readings, whatever its format was. */
#ifndef WEARPLAN_DECODE_MAPPING_H
#define WEARPLAN_DECODE_MAPPING_H

#include "decode/counter.h"
#include "decode/source.h"

enum {
    WP_MAPPING_MAX_STEPS = 10000000 /* of the paths of all sources, for one message */
};

/* Adds the source's readings to the draft. `run` holds the view. */
void wp_mapping_apply(const wp_source *source, wp_path_run *run, wp_counters *counters,
                      wp_batch_draft *draft);

#endif
