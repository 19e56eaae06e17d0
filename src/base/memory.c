#include "base/memory.h"

#include <stdio.h>
#include <string.h>

static void *checked(void *memory)
{
    if (!memory) {
        fputs("wearplan: out of memory\n", stderr);
        abort();
    }
    return memory;
}

void *wp_alloc(size_t count, size_t size)
{
    return checked(calloc(count ? count : 1, size ? size : 1));
}

void *wp_resize(void *memory, size_t count, size_t size)
{
    return checked(reallocarray(memory, count ? count : 1, size ? size : 1));
}

void *wp_copy(const void *memory, size_t count, size_t size)
{
    void *copy = wp_resize(NULL, count, size);
    if (count && size)
        memcpy(copy, memory, count * size);
    return copy;
}

char *wp_strdup(const char *text)
{
    return checked(strdup(text));
}

void *wp_reserve(void *items, size_t *capacity, size_t needed, size_t size)
{
    if (items && needed <= *capacity)
        return items;
    size_t old = items ? *capacity : 0;
    size_t grown = old < 4 ? 8 : old * 2;
    if (grown < needed)
        grown = needed;
    char *memory = wp_resize(items, grown, size);
    memset(memory + old * size, 0, (grown - old) * size);
    *capacity = grown;
    return memory;
}
