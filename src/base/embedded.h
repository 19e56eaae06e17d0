/* Files built into a program by wearplan_embed(). A list ends with a NULL name. */
#ifndef WEARPLAN_BASE_EMBEDDED_H
#define WEARPLAN_BASE_EMBEDDED_H

#include <stddef.h>

typedef struct {
    const char *name; /* without its folder */
    const char *data; /* followed by a NUL */
    size_t size;
} wp_embedded_file;

#endif
