/* The shop's rules, applied to one part. Where they contradict each other, a pin comes first, then
 * the spare, then closed periods, then the part's window. */
#ifndef WEARPLAN_PLAN_OPTIONS_H
#define WEARPLAN_PLAN_OPTIONS_H

#include "plan/outlook.h"

/* The periods from `first` to `last`; none if first > last. */
typedef struct {
    int first;
    int last;
} wp_span;

/* What the rules leave one part. */
typedef struct {
    wp_outlook outlook;
    wp_span possible; /* by its pin, its spare and the horizon */
    wp_span window;   /* within those, by its life */
    bool any_period;  /* closed periods count too */
    bool may_wait;    /* "later" breaks no rule, or nothing else is left */
    bool put_off;     /* a task past the window has a price, rather than being a breach */
} wp_options;

wp_options wp_options_of(const wp_plan_problem *problem, const wp_plan_part *part,
                         wp_outlook outlook);

static inline bool wp_span_holds(wp_span span, int period)
{
    return period >= span.first && period <= span.last;
}

static inline bool wp_options_allow(const wp_options *options, const bool *closed, int period)
{
    return wp_span_holds(options->possible, period) &&
           (options->any_period || !closed || !closed[period]);
}

#endif
