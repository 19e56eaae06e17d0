/* What the program runs: the simulated line or a replay, behind the few questions that both
 * answer. */
#ifndef WEARPLAN_SIM_SOURCE_H
#define WEARPLAN_SIM_SOURCE_H

#include "sim/replay.h"
#include "sim/sim.h"

/* One of the two is set. */
typedef struct {
    wp_sim *sim;
    wp_replay *replay;
} wp_source;

/* WP_NO_TIME at the end of a replay. */
static inline wp_time wp_source_next_time(const wp_source *source)
{
    return source->sim ? wp_sim_next_time(source->sim) : wp_replay_next_time(source->replay);
}

static inline double wp_source_age(const wp_source *source, size_t part)
{
    return source->sim ? wp_sim_age(source->sim, part) : wp_replay_age(source->replay);
}

/* NAN where it is not known. */
static inline double wp_source_hours_left(const wp_source *source, size_t part)
{
    return source->sim ? wp_sim_hours_left(source->sim, part)
                       : wp_replay_hours_left(source->replay, part);
}

#endif
