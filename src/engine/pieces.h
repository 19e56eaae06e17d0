/* The saved form of each piece of the engine's state. A change to one needs a new WP_PIECE_VERSION,
 * and its reader must go on reading the old ones. */
#ifndef WEARPLAN_ENGINE_PIECES_H
#define WEARPLAN_ENGINE_PIECES_H

#include "engine/state.h"

enum {
    WP_PIECE_VERSION = 1
};

/* `index` is that of the piece's machine, part or type. Damage sets `in->failed`. */
typedef struct {
    void (*write)(const wp_engine *engine, size_t index, wp_buffer *out);
    void (*read)(wp_engine *engine, size_t index, wp_reader *in);
} wp_piece;

extern const wp_piece wp_clock_piece, wp_plan_piece, wp_cause_piece, wp_alerts_piece,
    wp_machine_piece, wp_quality_piece, wp_part_piece, wp_model_piece;

#endif
