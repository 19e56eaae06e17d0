#include "decode/name_map.h"

#include <stdbool.h>
#include <string.h>

/* The first entry that does not sort before the name. */
static size_t place_of(const wp_name_map *map, const char *name)
{
    size_t low = 0, high = map->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (strcmp(map->entries[middle].name, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void *wp_name_map_find(const wp_name_map *map, const char *name)
{
    size_t place = place_of(map, name);
    bool found = place < map->count && strcmp(map->entries[place].name, name) == 0;
    return found ? map->entries[place].item : NULL;
}

void *wp_name_map_add(wp_name_map *map, const char *name, size_t size)
{
    size_t place = place_of(map, name);
    WP_RESERVE(map->entries, map->capacity, map->count + 1);
    wp_name_entry *entry = &map->entries[place];
    memmove(entry + 1, entry, (map->count++ - place) * sizeof *entry);
    *entry = (wp_name_entry){wp_strdup(name), wp_alloc(1, size)};
    return entry->item;
}

void wp_name_map_remove(wp_name_map *map, size_t index)
{
    wp_name_entry *entry = &map->entries[index];
    free(entry->name);
    free(entry->item);
    memmove(entry, entry + 1, (--map->count - index) * sizeof *entry);
}

void wp_name_map_free(wp_name_map *map)
{
    while (map->count)
        wp_name_map_remove(map, map->count - 1);
    free(map->entries);
    *map = (wp_name_map){0};
}
