#include "engine/caution.h"

#include <math.h>

#include "engine/state.h"

/* The fits start with the credit of having foreseen this many breakdowns. */
#define CREDIT 2.0
#define MOST_EXCESS 0.75

double wp_excess_caution(wp_engine *engine)
{
    double expected = CREDIT, seen = CREDIT;
    for (size_t type = 0; type < engine->line->type_count; type++) {
        const wp_type_state *state = &engine->types[type];
        wp_weibull life = wp_type_fit(engine, type)->forecast;
        for (size_t i = 0; i < wp_past_count(state); i++) {
            wp_weibull_life span = state->past[i].span;
            /* A life's cumulative hazard is the number of breakdowns to be expected of it. */
            expected +=
                pow(span.from / life.scale, life.shape) - pow(span.entry / life.scale, life.shape);
            seen += span.to == span.from;
        }
    }
    return fmax(0, fmin(1 - seen / expected, MOST_EXCESS));
}
