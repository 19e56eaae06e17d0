/* What the daemon has published about the line. Payloads that make no sense are passed over. */
#ifndef WEARPLAN_SIM_HEARD_H
#define WEARPLAN_SIM_HEARD_H

#include "plant/line.h"

typedef struct {
    wp_time time;                  /* WP_NO_TIME: nothing heard, or the line has not started */
    double age, median, low, high; /* hours of operation, at that time */
    bool at_least;
    char method[16];
} wp_heard_rul;

typedef struct {
    wp_heard_rul rul;
    wp_time task; /* its start, or WP_NO_TIME */
    bool repair;
    bool moved; /* by the newest revision */
    wp_time moved_from;
} wp_heard_part;

typedef struct {
    const wp_line *line;
    bool online;
    int64_t revision;
    wp_time schedule_time; /* WP_NO_TIME without a schedule */
    char reason[256];
    char alert[256];  /* the text of the newest that was raised */
    size_t rul_count; /* RUL messages so far */
    wp_heard_part *parts;
} wp_heard;

typedef enum {
    WP_HEARD_NOTHING_NEW,
    WP_HEARD_REVISION,
    WP_HEARD_ALERT,
} wp_heard_news;

wp_heard *wp_heard_new(const wp_line *line);
void wp_heard_free(wp_heard *heard);

/* `topic` is what follows the line's root. */
wp_heard_news wp_heard_take(wp_heard *heard, const char *topic, const char *payload, size_t size);

/* The newest time that the daemon has named, or WP_NO_TIME. */
wp_time wp_heard_latest(const wp_heard *heard);

#endif
