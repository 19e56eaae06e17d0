/* Sparkplug topics: spBv1.0/GROUP/TYPE/NODE[/DEVICE], after any levels that a bridge puts first. */
#ifndef WEARPLAN_DECODE_SPARKPLUG_ADDRESS_H
#define WEARPLAN_DECODE_SPARKPLUG_ADDRESS_H

#include "decode/batch.h"

typedef enum {
    WP_SPARKPLUG_BIRTH,
    WP_SPARKPLUG_DATA,
    WP_SPARKPLUG_DEATH,
    WP_SPARKPLUG_OTHER, /* a command, a host's state, or no Sparkplug topic at all */
} wp_sparkplug_step;

/* Its text lasts as long as the batch. Only `step` is set for WP_SPARKPLUG_OTHER. */
typedef struct {
    wp_sparkplug_step step;
    const char *group, *type, *node;
    const char *device;        /* NULL for the node itself */
    const char *command_topic; /* the node's NCMD topic, which also tells it from all others */
    const char *twin_topic;    /* the DATA topic of a BIRTH, and the reverse */
} wp_sparkplug_address;

wp_sparkplug_address wp_sparkplug_address_parse(wp_batch_draft *draft, const char *topic);

/* What unfits a valid topic filter for Sparkplug, with the mend; NULL if nothing does. */
const char *wp_sparkplug_filter_fault(const char *filter);

/* A filter for all messages of the nodes that `filter` names: births give the aliases, and the
 * sequence runs through a node's devices. The caller frees it. */
char *wp_sparkplug_widen(const char *filter) WP_NEVER_NULL;

#endif
