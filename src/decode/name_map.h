/* Items by name, for what the decoder remembers of senders. Start from {0}. */
#ifndef WEARPLAN_DECODE_NAME_MAP_H
#define WEARPLAN_DECODE_NAME_MAP_H

#include <stddef.h>

#include "base/memory.h"

typedef struct {
    char *name;
    void *item;
} wp_name_entry;

typedef struct {
    wp_name_entry *entries; /* by name */
    size_t count;
    size_t capacity;
} wp_name_map;

/* NULL if there is none. */
void *wp_name_map_find(const wp_name_map *map, const char *name);

/* A zeroed item of `size` bytes, which the map owns, for a name that it does not have yet. */
void *wp_name_map_add(wp_name_map *map, const char *name, size_t size) WP_NEVER_NULL;
void wp_name_map_remove(wp_name_map *map, size_t index);
void wp_name_map_free(wp_name_map *map);

#endif
