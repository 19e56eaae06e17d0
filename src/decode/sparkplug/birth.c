#include "decode/sparkplug/birth.h"

#include <string.h>

#include "base/memory.h"

void wp_birth_declare(wp_birth *birth, const char *name, const uint64_t *alias, uint32_t datatype)
{
    WP_RESERVE(birth->metrics, birth->capacity, birth->count + 1);
    birth->metrics[birth->count++] = (wp_declared_metric){.name = wp_strdup(name),
                                                          .alias = alias ? *alias : 0,
                                                          .has_alias = alias != NULL,
                                                          .datatype = datatype};
    birth->bytes += strlen(name) + 3 * sizeof *birth->metrics;
}

static int by_name(const void *left, const void *right)
{
    const wp_declared_metric *a = left, *b = right;
    return strcmp(a->name, b->name);
}

static int by_alias(const void *left, const void *right)
{
    const wp_declared_metric *a = left, *b = right;
    return (a->alias > b->alias) - (a->alias < b->alias);
}

void wp_birth_seal(wp_birth *birth)
{
    birth->metrics = wp_resize(birth->metrics, birth->count, sizeof *birth->metrics);
    birth->capacity = birth->count;
    qsort(birth->metrics, birth->count, sizeof *birth->metrics, by_name);

    wp_declared_metric *aliased = birth->aliased = WP_NEW(wp_declared_metric, birth->count);
    size_t count = 0;
    for (size_t i = 0; i < birth->count; i++)
        if (birth->metrics[i].has_alias)
            aliased[count++] = birth->metrics[i];
    qsort(aliased, count, sizeof *aliased, by_alias);
    for (size_t first = 0, next; first < count; first = next) {
        bool shared = false;
        for (next = first + 1; next < count && aliased[next].alias == aliased[first].alias; next++)
            shared = shared || by_name(&aliased[next], &aliased[first]) != 0;
        if (!shared)
            aliased[birth->aliased_count++] = aliased[first];
    }
}

void wp_birth_clear(wp_birth *birth)
{
    for (size_t i = 0; i < birth->count; i++)
        free(birth->metrics[i].name);
    free(birth->metrics);
    free(birth->aliased);
    *birth = (wp_birth){0};
}

const wp_declared_metric *wp_birth_find_name(const wp_birth *birth, const char *name)
{
    const wp_declared_metric key = {.name = (char *)name};
    return birth && birth->count ? bsearch(&key, birth->metrics, birth->count, sizeof key, by_name)
                                 : NULL;
}

const wp_declared_metric *wp_birth_find_alias(const wp_birth *birth, uint64_t alias)
{
    const wp_declared_metric key = {.alias = alias};
    return birth && birth->aliased_count
               ? bsearch(&key, birth->aliased, birth->aliased_count, sizeof key, by_alias)
               : NULL;
}
