/* A [source] section: which messages it takes, and where in them the readings are. */
#ifndef WEARPLAN_DECODE_SOURCE_H
#define WEARPLAN_DECODE_SOURCE_H

#include "decode/hex.h"
#include "decode/path/path.h"
#include "plant/line.h"

typedef enum {
    WP_FORMAT_JSON,
    WP_FORMAT_NUMBER,
    WP_FORMAT_INFLUX,
    WP_FORMAT_SPARKPLUG,
    WP_FORMAT_COUNT,
} wp_source_format;

typedef enum {
    WP_NAME_GIVEN,
    WP_NAME_AT_PATH,
    WP_NAME_IN_TOPIC,
    WP_NAME_OF_MEMBER, /* on the way from the root to the value */
} wp_name_origin;

/* Where a machine's or a signal's name comes from. */
typedef struct {
    wp_name_origin origin;
    const char *text; /* as configured */
    wp_path *path;
    int level; /* from 1, or from -1 at the end */
} wp_name_rule;

typedef struct {
    wp_path *path; /* NULL: not set */
    const char *text;
} wp_source_path;

/* Its text is borrowed from the line. */
typedef struct {
    const char *name;
    const char *topic;
    char *node_filter; /* for Sparkplug: all messages of the topic's nodes; else NULL */
    wp_source_format format;
    wp_source_path each, when, value, time;
    wp_name_rule machine, signal;
    double scale, offset;
    double min, max; /* infinite where not set */
    bool counter;
    wp_hex_layout hex;
    bool decimal_comma;
    wp_date_order date_order;
    const wp_zone *zone;
    wp_zone *own_zone;
    wp_duration rebirth; /* the least time between a node's requests; 0: never ask */
} wp_source;

/* Errors are "FILE:LINE: ...". Clear the source whatever the outcome. */
bool wp_source_read(wp_source *source, const wp_ini_section *section, const wp_line *line,
                    wp_error *error);
void wp_source_clear(wp_source *source);

#endif
