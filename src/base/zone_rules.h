/* A zone's offsets from UTC through time, from a TZif file (RFC 8536) or a POSIX TZ string.
 *
 * libc knows one zone at a time and switches through the environment, which is not safe while other
 * threads run, as they do when the daemon reloads. So the files are read here. */
#ifndef WEARPLAN_BASE_ZONE_RULES_H
#define WEARPLAN_BASE_ZONE_RULES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    int64_t from;   /* seconds since 1970 */
    int32_t offset; /* seconds east of UTC */
} wp_zone_change;

/* Start from {0}, which is UTC. The caller frees `changes`, after a failure too. */
typedef struct {
    int32_t first_offset;
    wp_zone_change *changes; /* in order of time */
    size_t count;
    size_t capacity;
} wp_zone_rules;

/* `bytes` is followed by a NUL. */
bool wp_zone_rules_from_tzif(wp_zone_rules *rules, const char *bytes, size_t size);

/* Adds the changes of a rule such as CET-1CEST,M3.5.0,M10.5.0/3 after those that there are. */
bool wp_zone_rules_extend(wp_zone_rules *rules, const char *posix);

int32_t wp_zone_rules_offset(const wp_zone_rules *rules, int64_t seconds);

#endif
