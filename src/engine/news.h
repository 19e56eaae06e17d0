/* What the engine has to tell: things to store or to publish. */
#ifndef WEARPLAN_ENGINE_NEWS_H
#define WEARPLAN_ENGINE_NEWS_H

#include "base/text.h"
#include "base/time.h"
#include "wearplan/weibull.h"

/* How the schedule did by a life that ended. Stored by number. */
typedef enum {
    WP_OUTCOME_UNSCORED = 0,    /* no schedule was out, or the part was taken out unasked */
    WP_OUTCOME_WARNED = 1,      /* it failed after its task was due */
    WP_OUTCOME_MISSED = 2,      /* it failed before */
    WP_OUTCOME_PREVENTED = 3,   /* maintained as scheduled, and not said to be good */
    WP_OUTCOME_FALSE_ALARM = 4, /* maintained as scheduled, but still good */
} wp_outcome;

typedef struct {
    int64_t id; /* the same for the same part and end, higher for later ones; above 0 */
    size_t part;
    wp_time start, end;
    double hours; /* the part's age at the end */
    bool failed;
    wp_weibull_life span; /* when it failed or would have, for the life fit */
    int64_t readings;
    wp_outcome outcome;
    double unused_hours; /* as predicted at the end; NAN if it failed or is not known */
    wp_buffer trace;     /* what learning needs of it; empty once dropped */
} wp_ended_life;

typedef struct {
    char kind[16];
    bool raised;
    wp_time time;
    char *machine, *part, *signal; /* each may be NULL */
    char *text;
} wp_alert;

typedef enum {
    WP_NEWS_LIFE_ENDED,
    WP_NEWS_TRACE_DROPPED, /* learning no longer needs the trace of `life.id` */
    WP_NEWS_ALERT,
    WP_NEWS_LEARNED,
    WP_NEWS_HISTORY_CHANGED, /* an event came for a life that had ended */
} wp_news_kind;

typedef struct {
    wp_news_kind kind;
    wp_ended_life life;
    wp_alert alert;
    char *text; /* what was learned, for the log */
} wp_news;

#endif
