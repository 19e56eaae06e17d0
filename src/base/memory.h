/* Allocation that never returns NULL: without memory the process aborts, and systemd starts it
 * again from the database. Sizes that come from input must be bounded first. Release with free. */
#ifndef WEARPLAN_BASE_MEMORY_H
#define WEARPLAN_BASE_MEMORY_H

#include <stddef.h>
#include <stdlib.h>

#define WP_NEVER_NULL __attribute__((returns_nonnull, warn_unused_result))

/* Zeroed. A count of 0 is fine. */
void *wp_alloc(size_t count, size_t size) WP_NEVER_NULL;
void *wp_resize(void *memory, size_t count, size_t size) WP_NEVER_NULL;
void *wp_copy(const void *memory, size_t count, size_t size) WP_NEVER_NULL;
char *wp_strdup(const char *text) WP_NEVER_NULL;

/* Grows an array geometrically until it holds `needed` items; new items are zeroed. */
void *wp_reserve(void *items, size_t *capacity, size_t needed, size_t size) WP_NEVER_NULL;

#define WP_NEW(type, count) ((type *)wp_alloc(count, sizeof(type)))
#define WP_RESERVE(items, capacity, needed) \
    ((items) = wp_reserve(items, &(capacity), needed, sizeof(__typeof__(*(items)))))
#define WP_COUNT(array) (sizeof(array) / sizeof(__typeof__((array)[0])))

#endif
