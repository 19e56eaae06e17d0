/* What a Sparkplug B host keeps of its nodes: their births, and where their sequences stand. */
#ifndef WEARPLAN_DECODE_SPARKPLUG_SPARKPLUG_H
#define WEARPLAN_DECODE_SPARKPLUG_SPARKPLUG_H

#include <jansson.h>

#include "decode/name_map.h"
#include "decode/sparkplug/address.h"

/* Past these, the nodes that have been silent longest are forgotten. */
enum {
    WP_SPARKPLUG_MOST_NODES = 1000,
    WP_SPARKPLUG_MOST_BYTES = 16 << 20, /* for all births */
};

/* Start from {0}. */
typedef struct {
    wp_name_map nodes;
    size_t bytes;
    uint64_t messages;
    wp_time second_start; /* of the second in which `requests` were made */
    int requests;
} wp_sparkplug;

/* Takes in the draft's message. Gives a new {"group","node","device","metrics":[...]} for a birth
 * or data, else NULL. `rebirth` is the least time between a node's requests; 0: never ask. */
json_t *wp_sparkplug_view(wp_sparkplug *host, wp_batch_draft *draft,
                          const wp_sparkplug_address *address, wp_duration rebirth);

/* The next message of each node is then in sequence, whatever its number. */
void wp_sparkplug_forget_sequences(wp_sparkplug *host);
void wp_sparkplug_clear(wp_sparkplug *host);

#endif
