#include "economics/demand.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"

static const double negligible = 1e-18;
static const double most_parts = 1e9; /* fits a long everywhere */

static bool is_exact(const wp_demand *demand)
{
    return demand->variance <= 50 * 50;
}

/* `term` may be `sum` itself. */
static void convolve(wp_demand *sum, const wp_demand *term)
{
    const double certain = 1;
    const double *before = sum->chances ? sum->chances : &certain;
    size_t before_size = sum->chances ? sum->size : 1;
    size_t end = before_size + term->size - 1;
    double *after = WP_NEW(double, end);
    for (size_t i = 0; i < term->size; i++)
        for (size_t j = 0; j < before_size; j++)
            after[i + j] += term->chances[i] * before[j];
    size_t start = 0;
    while (end > 1 && after[end - 1] < negligible)
        end--;
    while (start + 1 < end && after[start] < negligible)
        start++;
    memmove(after, after + start, (end - start) * sizeof *after);
    free(sum->chances);
    sum->first += term->first + (double)start;
    sum->chances = after;
    sum->size = end - start;
}

void wp_demand_add(wp_demand *demand, const double *chances, size_t size, long copies)
{
    double mean = 0;
    for (size_t k = 0; k < size; k++)
        mean += chances[k] * (double)k;
    demand->mean += (double)copies * mean;
    for (size_t k = 0; k < size; k++) {
        double off = (double)k - mean;
        demand->variance += (double)copies * chances[k] * off * off;
        demand->third_moment += (double)copies * chances[k] * off * off * off;
    }
    if (!is_exact(demand))
        return;
    wp_demand doubling = {.chances = wp_copy(chances, size, sizeof *chances), .size = size};
    for (; copies > 0; copies /= 2) {
        if (copies % 2)
            convolve(demand, &doubling);
        if (copies > 1)
            convolve(&doubling, &doubling);
    }
    free(doubling.chances);
}

void wp_demand_add_normal(wp_demand *demand, double mean, double variance)
{
    demand->mean += mean;
    demand->variance += variance;
    if (!is_exact(demand))
        return;
    double deviation = sqrt(fmax(variance, 1e-12));
    wp_demand term = {.first = fmax(0, floor(mean - 8 * deviation)),
                      .size = 3 + (size_t)(16 * deviation)};
    term.chances = WP_NEW(double, term.size);
    double below = 0;
    for (size_t k = 0; k < term.size; k++) {
        double up_to = gsl_cdf_gaussian_P(term.first - mean + (double)k + 0.5, deviation);
        term.chances[k] = up_to - below;
        below = up_to;
    }
    convolve(demand, &term);
    free(term.chances);
}

static double exact_stock(const wp_demand *demand, double level, double *reached)
{
    if (!demand->chances) {
        *reached = 1;
        return 0;
    }
    size_t k = 0;
    *reached = demand->chances[0];
    /* Rounding must not cost a part where the level is met exactly. */
    while (*reached < level - 1e-12 && k + 1 < demand->size)
        *reached += demand->chances[++k];
    return demand->first + (double)k;
}

/* Cornish and Fisher's first correction, and its reverse. */
static double approximate_stock(const wp_demand *demand, double level, double *reached)
{
    double deviation = sqrt(demand->variance);
    double bend = demand->third_moment / demand->variance / deviation / 6;
    double z = gsl_cdf_ugaussian_Pinv(level);
    double wanted = demand->mean + deviation * (z + bend * (z * z - 1)) - 0.5;
    double count = fmax(0, ceil(wanted));
    *reached = gsl_cdf_ugaussian_P(z + (count - wanted) / deviation / fmax(1 + 2 * bend * z, 0.5));
    return count;
}

wp_stock wp_demand_finish(wp_demand *demand, double service_level)
{
    double level = service_level > 0 && service_level < 1 ? service_level : 0.95;
    double reached;
    double count = is_exact(demand) ? exact_stock(demand, level, &reached)
                                    : approximate_stock(demand, level, &reached);
    wp_stock stock = {demand->mean, (long)fmin(count, most_parts), fmin(reached, 1)};
    free(demand->chances);
    *demand = (wp_demand){0};
    return stock;
}

wp_stock wp_spares_for_chances(const double *chances, size_t count, double service_level)
{
    wp_demand demand = {0};
    for (size_t i = 0; i < count; i++) {
        double chance = fmin(fmax(chances[i], 0), 1);
        wp_demand_add(&demand, (double[]){1 - chance, chance}, 2, 1);
    }
    return wp_demand_finish(&demand, service_level);
}
