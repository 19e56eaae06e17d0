/* The estimates' record on this line. Those that rest on few failures allow for early ones, which
 * parts that are renewed early never disprove. One type would take years to escape that; all of a
 * line's parts together tell within months whether the breakdowns come that were foretold. */
#ifndef WEARPLAN_ENGINE_CAUTION_H
#define WEARPLAN_ENGINE_CAUTION_H

#include "wearplan/rul.h"

/* In breakdowns, the older ones fading. Start from zero. */
typedef struct {
    double foretold;
    double seen;
} wp_caution;

/* A part has run `hours` since it was given that RUL. */
void wp_caution_expose(wp_caution *caution, const wp_rul *rul, double hours);
void wp_caution_count_breakdown(wp_caution *caution);

/* The share of the foretold breakdowns that did not come: from 0 to well below 1. */
double wp_caution_excess(const wp_caution *caution);

#endif
