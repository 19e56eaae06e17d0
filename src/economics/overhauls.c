/* Renewal of cohorts, after Okoh, Roy and Mehnen. The parts fitted at one overhaul are a cohort
 * that ages from then on. Every place in the assembly is alike and independent, so one place is
 * followed, and the whole is a sum of copies. */
#include <math.h>

#include "base/memory.h"
#include "economics/demand.h"

static bool is_cost(double cost)
{
    return cost >= 0 && isfinite(cost);
}

static bool check_assembly(const wp_assembly *assembly, wp_error *error)
{
    wp_weibull life = assembly->life;
    if (!(life.scale > 0 && life.shape > 0 && isfinite(life.scale + life.shape)))
        return wp_fail(error, WP_BAD_INPUT, "the scale and the shape must be above 0");
    if (assembly->parts < 1 || assembly->parts > 1000000)
        return wp_fail(error, WP_BAD_INPUT, "an assembly has from 1 to 1000000 parts");
    if (assembly->overhauls < 1 || assembly->overhauls > WP_MAX_OVERHAULS)
        return wp_fail(error, WP_BAD_INPUT, "give from 1 to %d overhauls", WP_MAX_OVERHAULS);
    for (size_t i = 0; i < assembly->overhauls; i++) {
        double before = i > 0 ? assembly->times[i - 1] : 0;
        if (!(assembly->times[i] > before) || isinf(assembly->times[i]))
            return wp_fail(error, WP_BAD_INPUT,
                           "overhaul %zu, at %g, is not after %g; give rising times since new",
                           i + 1, assembly->times[i], before);
    }
    if (!(assembly->service_level >= 0 && assembly->service_level < 1))
        return wp_fail(error, WP_BAD_INPUT, "the service level must be between 0 and 1");
    if (!is_cost(assembly->part_cost) || !is_cost(assembly->assembly_cost) ||
        !is_cost(assembly->scrap_share))
        return wp_fail(error, WP_BAD_INPUT, "costs and the scrap share cannot be negative");
    return true;
}

/* cohorts[i * width + k] is the chance that the place holds its k-th spare, fitted at overhaul i
 * (0: new). Moves the failed ones to cohort `now`, and returns their chance. */
static double replace_failed(const wp_assembly *assembly, double *cohorts, size_t now)
{
    size_t width = assembly->overhauls + 1;
    double last = now > 1 ? assembly->times[now - 2] : 0;
    double rejected = 0;
    for (size_t i = 0; i < now; i++) {
        double age = last - (i > 0 ? assembly->times[i - 1] : 0);
        double chance =
            wp_weibull_failure_probability(assembly->life, age, assembly->times[now - 1] - last);
        for (size_t k = 0; k <= i; k++) {
            double moved = cohorts[i * width + k] * chance;
            cohorts[i * width + k] -= moved;
            cohorts[now * width + k + 1] += moved;
            rejected += moved;
        }
    }
    return fmin(rejected, 1);
}

static wp_stock stock_for(const wp_assembly *assembly, const double *chances, size_t size)
{
    wp_demand demand = {0};
    wp_demand_add(&demand, chances, size, assembly->parts);
    return wp_demand_finish(&demand, assembly->service_level);
}

static wp_stock total_stock(const wp_assembly *assembly, const double *cohorts, size_t now)
{
    double spares[WP_MAX_OVERHAULS + 1] = {0};
    for (size_t i = 0; i <= now; i++)
        for (size_t k = 0; k <= i; k++)
            spares[k] += cohorts[i * (assembly->overhauls + 1) + k];
    return stock_for(assembly, spares, now + 1);
}

bool wp_spares_for_overhauls(const wp_assembly *assembly, wp_overhaul *overhauls, wp_error *error)
{
    if (!check_assembly(assembly, error))
        return false;
    double parts = (double)assembly->parts;
    double part_cost = assembly->part_cost > 0 ? assembly->part_cost : 1;
    double scrap_cost = (assembly->scrap_share > 0 ? assembly->scrap_share : 0.5) *
                        (assembly->assembly_cost > 0 ? assembly->assembly_cost : parts * part_cost);
    double *cohorts = WP_NEW(double, (assembly->overhauls + 1) * (assembly->overhauls + 1));
    cohorts[0] = 1;
    for (size_t now = 1; now <= assembly->overhauls; now++) {
        double chance = replace_failed(assembly, cohorts, now);
        double cost = parts * chance * part_cost;
        overhauls[now - 1] = (wp_overhaul){
            .rejected = parts * chance,
            .reused = parts * (1 - chance),
            .cost = cost,
            .stock = stock_for(assembly, (double[]){1 - chance, chance}, 2),
            .total_stock = total_stock(assembly, cohorts, now),
            .scrap = cost >= scrap_cost,
        };
    }
    free(cohorts);
    return true;
}
