#include "engine/caution.h"

#include <math.h>

/* The estimates start with the credit of having foretold this many breakdowns rightly. */
#define CREDIT 2.0
/* After so many foretold breakdowns, the record before them counts 1/e. */
#define MEMORY 40.0
/* A spent part that goes on working must not discredit the estimates of all the others. */
#define MOST_RISK 0.1
#define MOST_EXCESS 0.75

void wp_caution_expose(wp_caution *caution, const wp_rul *rul, double hours)
{
    double risk = wp_rul_failure_probability(rul, hours);
    if (risk > MOST_RISK)
        return;
    caution->foretold += risk - caution->foretold * risk / MEMORY;
    caution->seen -= caution->seen * risk / MEMORY;
}

void wp_caution_count_breakdown(wp_caution *caution)
{
    caution->seen++;
}

double wp_caution_excess(const wp_caution *caution)
{
    double excess = 1 - (caution->seen + CREDIT) / (caution->foretold + CREDIT);
    return fmax(0, fmin(excess, MOST_EXCESS));
}
