/* Spares for parts that are renewed whenever they fail. A part needs more than k spares if its
 * present life and k new ones all end within its window. */
#include <math.h>

#include "base/memory.h"
#include "economics/demand.h"

enum {
    MAX_RENEWALS = 400,
    MAX_EXACT_LIVES = 30, /* in a longer window the count is as good as normal */
    STEPS_PER_LIFE = 24,
};

typedef struct {
    wp_weibull life;
    double renewal_age;
    double mean;     /* of a new part's time in service */
    double variance; /* likewise; only for long windows */

    /* ended[k * points + j]: chance that k + 1 new lives together take at most (j + 1/2) steps. */
    double *ended;
    size_t points, sums;
    double step;
} renewals;

static bool is_long(const renewals *process, double window)
{
    return window > MAX_EXACT_LIVES * process->mean;
}

/* A life rounded to steps in the way that keeps its mean. */
static double *rounded_life(const renewals *process)
{
    double *chances = WP_NEW(double, process->points);
    double served = 0;
    double survival = 1;
    for (size_t j = 0; j < process->points; j++) {
        double age = fmin((double)(j + 1) * process->step, process->renewal_age);
        double more = wp_weibull_mean_until(process->life, age) - served;
        chances[j] = survival - more / process->step;
        served += more;
        survival = more / process->step;
    }
    return chances;
}

static void tabulate_sums(renewals *process, double window)
{
    size_t points = process->points = 64 + (size_t)(STEPS_PER_LIFE * window / process->mean);
    process->step = window / (double)(points - 2);
    double *chances = rounded_life(process);
    size_t capacity = 0;
    double *row;
    do {
        WP_RESERVE(process->ended, capacity, (process->sums + 1) * points);
        row = process->ended + process->sums * points;
        const double *fewer = process->sums++ > 0 ? row - points : NULL;
        for (size_t j = 0; j < points; j++)
            for (size_t i = 0; i <= j; i++)
                row[j] += chances[i] * (fewer ? fewer[j - i] : 1);
    } while (row[points - 1] > 1e-10 && process->sums < MAX_RENEWALS);
    free(chances);
}

/* Adds to `beyond[k]`, the chance of more than k renewals, a first one with `time` left. */
static void add_first_renewal(const renewals *process, double chance, double time, double *beyond)
{
    double place = time / process->step - 0.5;
    size_t j = (size_t)fmax(place, 0);
    double upper = fmax(place, 0) - (double)j;
    double lower = place < 0 ? 1 + 2 * place : 1 - upper;
    beyond[0] += chance;
    for (size_t k = 0; k < process->sums; k++) {
        const double *row = process->ended + k * process->points;
        beyond[k + 1] += chance * (lower * row[j] + upper * row[j + 1]);
    }
}

static void add_short_window(const renewals *process, wp_spares_part part, wp_demand *demand)
{
    double chances[MAX_RENEWALS + 2] = {1};
    double *beyond = chances + 1;
    double until_renewal = fmax(process->renewal_age - part.age, 0);
    double span = fmin(part.window, until_renewal);
    int cells = 32 + (int)(STEPS_PER_LIFE * span / process->mean);
    double failed = 0;
    for (int cell = 0; cell < cells; cell++) {
        double by_end =
            wp_weibull_failure_probability(process->life, part.age, span * (cell + 1) / cells);
        add_first_renewal(process, by_end - failed, part.window - span * (cell + 0.5) / cells,
                          beyond);
        failed = by_end;
    }
    if (until_renewal <= part.window)
        add_first_renewal(process, 1 - failed, part.window - until_renewal, beyond);
    for (size_t k = 0; k <= process->sums; k++)
        chances[k] = fmax(chances[k] - beyond[k], 0);
    wp_demand_add(demand, chances, process->sums + 2, 1);
}

typedef struct {
    double mean, variance;
} moments;

/* Of the further time in service, summed over the hazard h still to come, whose density is e^-h. */
static moments service_from(const renewals *process, double age)
{
    enum {
        CELLS = 120
    };
    double total = 0, sum = 0, squares = 0;
    for (int cell = 0; cell < CELLS; cell++) {
        double hazard = exp(3.4 - 0.1 * cell);
        double weight = hazard * exp(-hazard);
        double time = fmin(wp_weibull_quantile(process->life, age, -expm1(-hazard)),
                           fmax(process->renewal_age - age, 0));
        total += weight;
        sum += weight * time;
        squares += weight * time * time;
    }
    double mean = sum / total;
    return (moments){mean, fmax(squares / total - mean * mean, 0)};
}

/* The renewal theorem, with its second term. */
static void add_long_window(const renewals *process, wp_spares_part part, wp_demand *demand)
{
    moments first = service_from(process, part.age);
    double square = process->mean * process->mean;
    double spread = process->variance / square;
    double lives = fmin(fmax(part.window - first.mean, 0) / process->mean, 1e12);
    wp_demand_add_normal(demand, lives + (1 + spread) / 2,
                         lives * spread + first.variance / square);
}

wp_stock wp_spares_for_parts(wp_weibull life, double renewal_age, const wp_spares_part *parts,
                             size_t count, double service_level)
{
    renewals process = {.life = life, .renewal_age = renewal_age > 0 ? renewal_age : INFINITY};
    process.mean = wp_weibull_mean_until(life, process.renewal_age);
    process.variance = service_from(&process, 0).variance;
    double longest = 0;
    for (size_t i = 0; i < count; i++)
        if (!is_long(&process, parts[i].window))
            longest = fmax(longest, parts[i].window);
    tabulate_sums(&process, fmax(longest, 1e-9 * process.mean));
    wp_demand demand = {0};
    for (size_t i = 0; i < count; i++) {
        wp_spares_part part = {fmax(parts[i].age, 0), fmax(parts[i].window, 0)};
        if (is_long(&process, part.window))
            add_long_window(&process, part, &demand);
        else
            add_short_window(&process, part, &demand);
    }
    free(process.ended);
    return wp_demand_finish(&demand, service_level);
}
