/* What simulation has shown of one sub-cycle's states, and the policy that follows from it. */
#ifndef WEARPLAN_QUALITY_TALLY_H
#define WEARPLAN_QUALITY_TALLY_H

#include "quality/policy.h"

/* Sums over the visits to one state, each times its weight. */
typedef struct {
    double weight;
    double gain;         /* Q(maintain) - Q(go on) */
    double gain_squared; /* times the weight squared */
    double hours;        /* until maintenance or breakdown, after going on */
} wp_quality_cell;

typedef struct {
    wp_quality_cell cells[WP_QUALITY_BINS];
    size_t visits;
    double best_mean_rate, worst_rate;
} wp_quality_tally_row;

typedef struct {
    wp_quality_tally_row rows[WP_QUALITY_STEPS];
    double runs, maintained, end_rates;
} wp_quality_tally;

/* Takes the better action in each state, among policies that never answer more rejects by going on
 * where fewer meant maintenance. That also settles the states that were seldom or never reached. */
void wp_quality_improve(const wp_quality_tally *tally, wp_quality_stage *stage);

/* Fills in the times to maintenance, and the rest that describes the stage as it is. */
void wp_quality_describe(const wp_quality_tally *tally, wp_quality_stage *stage);

#endif
