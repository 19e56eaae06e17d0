/* The metrics that the birth of a node or a device declared. */
#ifndef WEARPLAN_DECODE_SPARKPLUG_BIRTH_H
#define WEARPLAN_DECODE_SPARKPLUG_BIRTH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    char *name; /* a template's member is named TEMPLATE/MEMBER */
    uint64_t alias;
    bool has_alias;
    uint32_t datatype;
} wp_declared_metric;

/* Start from {0}, declare each metric, then seal it. */
typedef struct {
    wp_declared_metric *metrics; /* by name */
    size_t count;
    size_t capacity;
    wp_declared_metric *aliased; /* by alias; the names are borrowed */
    size_t aliased_count;
    size_t bytes; /* about what it holds on the heap */
} wp_birth;

/* `alias` may be NULL. */
void wp_birth_declare(wp_birth *birth, const char *name, const uint64_t *alias, uint32_t datatype);
void wp_birth_seal(wp_birth *birth);
void wp_birth_clear(wp_birth *birth);

/* NULL if there is none, or no birth. An alias that two metrics share names neither. */
const wp_declared_metric *wp_birth_find_name(const wp_birth *birth, const char *name);
const wp_declared_metric *wp_birth_find_alias(const wp_birth *birth, uint64_t alias);

#endif
