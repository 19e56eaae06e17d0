/* The engine's state as named, versioned pieces. Each is named after its machine, part or type, so
 * that the parts list can change between saving and loading; a piece that is not on the list is
 * neither read nor written. */
#ifndef WEARPLAN_ENGINE_SAVED_H
#define WEARPLAN_ENGINE_SAVED_H

#include "engine/engine.h"

typedef struct {
    void *context;
    void (*put)(void *context, const char *key, const wp_buffer *value);
    bool (*get)(void *context, const char *key, wp_buffer *value); /* false if there is none */
} wp_shelf;

/* Puts the pieces that have changed, and returns their size. Unless `whole`, it leaves out what
 * giving the same readings again would restore: see wp_engine_sample_again. */
size_t wp_engine_save(wp_engine *engine, bool whole, const wp_shelf *shelf);

/* Into a new engine, which is of no use if this fails. Then give it the lives that have ended,
 * oldest first, each with the type that it was stored with, and `life->part` WP_NOT_FOUND where the
 * part is no longer listed. */
bool wp_engine_load(wp_engine *engine, const wp_shelf *shelf, wp_time wall_time, wp_error *error);
bool wp_engine_load_life(wp_engine *engine, const char *type, const wp_ended_life *life,
                         wp_error *error);

#endif
