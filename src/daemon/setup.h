/* All that is read from the configuration's files. A reload makes a new one. */
#ifndef WEARPLAN_DAEMON_SETUP_H
#define WEARPLAN_DAEMON_SETUP_H

#include "decode/decode.h"
#include "engine/engine.h"

typedef struct {
    wp_line *line;
    wp_decoder *decoder;
    wp_engine_models models;
} wp_setup;

/* `path` may be NULL, as for wp_line_load. */
wp_setup *wp_setup_load(const char *path, wp_error *error);
void wp_setup_free(wp_setup *setup);

#endif
