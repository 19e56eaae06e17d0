/* What a type's lives say: its life fit, the spares to order, how well failures were foreseen, and
 * whether that pays. Hours are hours of operation. */
#ifndef WEARPLAN_ENGINE_REPORT_H
#define WEARPLAN_ENGINE_REPORT_H

#include "engine/engine.h"
#include "wearplan/payback.h"

/* Rates from fewer scored lives than this are not given. */
enum {
    WP_FEWEST_SCORED = 5
};

/* For the time from now to the end of the planning horizon. */
typedef struct {
    long count; /* enough at the line's service level */
    double expected;
    wp_time until;
    wp_time order_by; /* WP_NO_TIME where none is needed */
    wp_duration lead_time;
} wp_spares_order;

wp_spares_order wp_engine_spares(wp_engine *engine, size_t type);

/* Its `order_by` is no earlier than this, which is much quicker to find. */
wp_time wp_engine_spares_due(wp_engine *engine, size_t type);

typedef struct {
    size_t failed, suspended, running;
    wp_weibull_fit fit;
    size_t outcomes[WP_OUTCOME_FALSE_ALARM + 1]; /* of the newest 1,000 lives */
    double unused_hours;                         /* the mean; NAN if none was renewed early */
    double hit_rate;                             /* NAN where too few lives tell */
    double false_alarm_rate;                     /* per period of operation; likewise */
    bool has_payback;
    wp_payback payback; /* per part */
} wp_type_report;

wp_type_report wp_engine_report(wp_engine *engine, size_t type);

#endif
