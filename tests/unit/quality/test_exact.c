/* The learner against exact dynamic programming. With exponential sojourns and pieces of exactly an
 * hour, the hidden level is a Markov chain. The best policy given every inspection so far is then
 * a finite tree, and no policy on the counts alone can beat it. */
#include "testing.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

#include "quality/judge.h"

enum {
    LEVELS = 3,
    SUB_CYCLES = 3,
    DEPTH = 14
};

static const char small_case[] =
    "piece_time_shape = 1e9\nlife = 9h\nlife_shape = 3\nlevels = 3\n"
    "sojourn_factor = 1\nyield_limit = 0.2\nyield_factor = 0.95\nage_factor = 0\nlife_factor = 1\n"
    "sub_cycles = 3\nminor_time_min = 0\nminor_time_max = 1h\nminor_cost = 20\nmajor_time = 3h\n"
    "major_cost = 100\nfalse_accept_rate = 0.1\n";

typedef enum {
    BEST,
    LEARNED,
    NEVER
} rule;

typedef struct {
    rule by;
    const wp_quality_policy *policy;
    size_t sub_cycle;
    double jump[LEVELS];       /* chance of falling that many levels in an hour */
    double reject[LEVELS];     /* by level, as are the next two */
    double hour[LEVELS];       /* value of one more hour, a breakdown in it included */
    double left_alone[LEVELS]; /* value of running to failure */
    double maintenance;        /* value of maintaining, to the end of the cycle */
} stage;

static void price_levels(stage *at, const wp_quality_model *model, double rho)
{
    double falls = LEVELS / model->life;
    double first = pow(model->yield_factor, (double)at->sub_cycle);
    for (unsigned j = 0; j < LEVELS; j++)
        at->jump[j] = gsl_ran_poisson_pdf(j, falls);
    for (unsigned level = LEVELS; level-- > 0;) {
        double good = first - (first - model->yield_limit) * level / (LEVELS - 1);
        double reward = good * (0.95 * 90 - 0.05 * 30) - (1 - good) * (0.9 * 40 + 0.1 * 60);
        double breaks = gsl_cdf_poisson_Q(LEVELS - 1 - level, falls);
        double time = breaks * model->major_time;
        double later = 0;
        for (unsigned j = 0; level + j < LEVELS; j++) {
            time += gsl_cdf_poisson_Q(j, falls) / falls;
            later += j > 0 ? at->jump[j] * at->left_alone[level + j] : 0;
        }
        at->reject[level] = good * 0.05 + (1 - good) * 0.9;
        at->hour[level] = (1 - breaks) * reward - breaks * model->major_cost - rho * time;
        at->left_alone[level] = (at->hour[level] + later) / (1 - at->jump[0]);
    }
}

/* `chances` are those of each level together with the inspections so far. */
static double value_of(const stage *at, const double *chances, size_t produced, int rejected)
{
    bool to_failure = at->by == NEVER || at->sub_cycle + 1 == SUB_CYCLES;
    bool is_leaf = to_failure || produced == DEPTH;
    double stop = 0, go_on = 0;
    for (int level = 0; level < LEVELS; level++) {
        stop += chances[level] * at->maintenance;
        go_on += chances[level] * (is_leaf ? at->left_alone[level] : at->hour[level]);
    }
    for (int bad = 0; !is_leaf && bad <= 1; bad++) {
        double next[LEVELS] = {0};
        for (int from = 0; from < LEVELS; from++)
            for (int to = from; to < LEVELS; to++)
                next[to] += chances[from] * at->jump[to - from] *
                            (bad ? at->reject[from] : 1 - at->reject[from]);
        go_on += value_of(at, next, produced + 1, rejected + bad);
    }
    if (to_failure || produced == 0)
        return go_on;
    if (at->by == BEST || is_leaf)
        return fmax(stop, go_on);
    const wp_quality_row *row = &at->policy->stages[at->sub_cycle].rows[produced];
    return wp_quality_bin(row, rejected) >= row->maintain_from ? stop : go_on;
}

static double cycle_value(const wp_quality_policy *policy, rule by, double rho)
{
    double value = 0;
    for (size_t k = SUB_CYCLES; k-- > 0;) {
        stage at = {by, policy, k, .maintenance = value - 20 - 0.5 * rho};
        price_levels(&at, &policy->model, rho);
        value = value_of(&at, (double[LEVELS]){1}, 0, 0);
    }
    return value;
}

/* The reward rate is the charge per hour at which a cycle is worth nothing. */
static double exact_rate(const wp_quality_policy *policy, rule by)
{
    double low = 0, high = 90;
    while (high - low > 1e-3) {
        double rho = (low + high) / 2;
        *(cycle_value(policy, by, rho) > 0 ? &low : &high) = rho;
    }
    return low;
}

/* Sets each threshold on the counts to its exact best, given the others. */
static void perfect_thresholds(wp_quality_policy *policy, double rho)
{
    for (size_t k = SUB_CYCLES - 1; k-- > 0;)
        for (size_t produced = DEPTH - 1; produced > 0; produced--) {
            wp_quality_row *row = &policy->stages[k].rows[produced];
            size_t best = 0;
            double most = -INFINITY;
            for (row->maintain_from = 0; row->maintain_from <= row->bins; row->maintain_from++) {
                double value = cycle_value(policy, LEARNED, rho);
                best = value > most ? row->maintain_from : best;
                most = fmax(most, value);
            }
            row->maintain_from = best;
        }
}

static void the_learner_reaches_the_exact_optimum(void **state)
{
    (void)state;
    wp_error error;
    wp_quality_model *model = wp_quality_model_load(test_write("small.conf", small_case), &error);
    require_ok(model, error);
    wp_quality_policy *policy = wp_quality_learn(model, 1, NULL);
    require(policy->batch == 1);
    double best = exact_rate(policy, BEST);
    double learned = exact_rate(policy, LEARNED);
    double never = exact_rate(policy, NEVER);

    require(best > 1.2 * never);
    require(learned <= best + 1e-3 && learned > 0.985 * best);

    gsl_rng *random = wp_quality_random(1, WP_QUALITY_JUDGING);
    wp_quality_verdict simulated = wp_quality_judge_policy(policy, 2000000, random);
    assert_near(simulated.reward_rate, learned, 4 * simulated.standard_error);
    simulated = wp_quality_judge_schedule(model, &(wp_quality_schedule){0}, 2000000, random);
    assert_near(simulated.reward_rate, never, 4 * simulated.standard_error);

    perfect_thresholds(policy, learned);
    double perfected = exact_rate(policy, LEARNED);
    print_message(
        "every inspection known %.3f, thresholds perfected %.3f, learned %.3f, never %.3f\n", best,
        perfected, learned, never);
    require(learned > 0.999 * perfected);
    gsl_rng_free(random);
    wp_quality_policy_free(policy);
    wp_quality_model_free(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_learner_reaches_the_exact_optimum)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
