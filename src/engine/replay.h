/* Going over stored history again: after a crash, and when history has changed. */
#ifndef WEARPLAN_ENGINE_REPLAY_H
#define WEARPLAN_ENGINE_REPLAY_H

#include "engine/engine.h"

/* As wp_engine_sample, for readings of which the engine may have seen some. It skips those. */
void wp_engine_sample_again(wp_engine *engine, size_t machine, wp_time time,
                            const wp_reading *readings, size_t count);

/* Makes a new engine one that only retraces history. Give it all readings and events in time
 * order, and take the lives that end from its news. */
void wp_engine_begin_replay(wp_engine *engine);

/* Takes over from such an engine, of the same line, the present life of each part about which it
 * knows more. `replayed` is then only good for freeing. */
void wp_engine_adopt(wp_engine *engine, wp_engine *replayed);

#endif
