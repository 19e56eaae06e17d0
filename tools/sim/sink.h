/* Where a simulated or replayed line sends what a real one would publish. */
#ifndef WEARPLAN_SIM_SINK_H
#define WEARPLAN_SIM_SINK_H

#include "engine/engine.h"

typedef struct {
    wp_event told;
    bool planned; /* done by the schedule, not after a breakdown */

    /* The hidden truth just before the event, in hours of operation. Never published. */
    double age;
    double left; /* NAN where unknown */
} wp_sim_event;

/* Any callback may be NULL. Calls come in time order. Signal names live as long as the sender. */
typedef struct {
    void *context;
    void (*readings)(void *context, size_t machine, wp_time time, const wp_reading *values,
                     size_t count);
    void (*inspection)(void *context, size_t machine, wp_time time, long produced, long rejected);
    void (*event)(void *context, const wp_sim_event *event);
} wp_sim_sink;

#endif
