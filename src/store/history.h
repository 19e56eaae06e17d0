/* What has happened on the line: events, inspections, lives, RUL estimates and revisions. Text that
 * a visitor is handed is borrowed for the call. */
#ifndef WEARPLAN_STORE_HISTORY_H
#define WEARPLAN_STORE_HISTORY_H

#include "engine/event.h"
#include "engine/news.h"
#include "store/store.h"

/* These need a time. They are false for a repeat: the same id, or the same thing at that time. */
bool wp_store_add_event(wp_store *store, const wp_decoded_event *event);
bool wp_store_add_inspection(wp_store *store, const wp_decoded_inspection *inspection);

typedef void wp_event_visitor(void *context, const wp_decoded_event *event);

/* The events after `after` and up to `until`, in time order; at one instant, failures first. */
void wp_store_visit_events(wp_store *store, wp_time after, wp_time until, wp_event_visitor *visit,
                           void *context);

/* The time of the next event after `after`; INT64_MAX if there is none. */
wp_time wp_store_next_event(wp_store *store, wp_time after);

/* One part's newest few hundred events from `from` on, oldest first. */
void wp_store_visit_part_events(wp_store *store, const char *machine, const char *part,
                                wp_time from, wp_event_visitor *visit, void *context);

typedef struct {
    const char *machine, *part, *type;
} wp_life_names;

/* A life that is there already is replaced only by one that knows more: an earlier start,
 * more readings, or a failure. It keeps its outcome. */
void wp_store_life(wp_store *store, const wp_line *line, const wp_ended_life *life);
void wp_store_drop_trace(wp_store *store, int64_t life);

/* Drops each life of that part inside which the time falls: an event there has cut it in two. */
void wp_store_drop_life_around(wp_store *store, const char *machine, const char *part,
                               wp_time time);

/* The newest lives, in the order in which they ended. `life->part` is not set. */
typedef void wp_life_visitor(void *context, wp_life_names names, const wp_ended_life *life);
void wp_store_visit_lives(wp_store *store, wp_life_visitor *visit, void *context);

typedef struct {
    wp_time time;
    double low, median, high; /* hours */
} wp_estimate_point;

enum {
    WP_MOST_ESTIMATES = 500 /* kept a part */
};

void wp_store_add_estimate(wp_store *store, const char *machine, const char *part,
                           wp_estimate_point point);
size_t wp_store_estimates(wp_store *store, const char *machine, const char *part,
                          wp_estimate_point points[WP_MOST_ESTIMATES]);

enum {
    WP_MOST_REVISIONS = 10000
};

void wp_store_add_revision(wp_store *store, int64_t revision, wp_time time, const char *reason,
                           const char *summary);

/* 0 before the first. */
int64_t wp_store_last_revision(wp_store *store);

/* Newest first. */
typedef void wp_text_visitor(void *context, const char *text);
void wp_store_visit_revisions(wp_store *store, int64_t limit, wp_text_visitor *visit,
                              void *context);

#endif
