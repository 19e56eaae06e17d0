/* With R the chance of survival, H the hit rate and F the false-alarm rate:
 *
 *   preventive(t) = (Cp R(t) + Cf (1 - R(t))) / (integral of R from 0 to t) + management / window
 *   predictive    = Cp F scorings / window + (Cf (1 - H) + Cp H) / mean life + investment / window
 */
#include "wearplan/payback.h"

#include <math.h>

#include "base/memory.h"
#include "life/weibull_root.h"

typedef struct {
    double shape;
    double cost_odds; /* Cp / (Cf - Cp) */
} age_problem;

/* The cost curve's long flat tail misleads a minimiser. Its slope has the sign of
 * hazard rate * service - chance of failure - odds, which only rises, so that is solved instead. */
static double gain_from_waiting(double log_hazard, void *context)
{
    const age_problem *problem = context;
    double hazard = exp(log_hazard);
    double age = exp(log_hazard / problem->shape);
    double service = wp_weibull_mean_until((wp_weibull){1, problem->shape}, age);
    return problem->cost_odds - expm1(-hazard) - problem->shape * hazard * (service / age);
}

double wp_payback_best_age(wp_weibull life, double preventive_cost, double failure_cost)
{
    if (life.shape <= 1 || !(failure_cost > preventive_cost))
        return INFINITY;
    if (preventive_cost <= 0)
        return 0;
    /* Hardly one part in 1e17 lives longer. */
    double never = log(40);
    age_problem problem = {life.shape, preventive_cost / (failure_cost - preventive_cost)};
    double log_hazard =
        wp_root_of_falling((gsl_function){gain_from_waiting, &problem}, 0, -600, never);
    return log_hazard < never ? life.scale * exp(log_hazard / life.shape) : INFINITY;
}

static double age_cost_rate(const wp_payback_case *input, double age)
{
    if (age == 0)
        return 0;
    double failed = wp_weibull_failure_probability(input->life, 0, age);
    return (input->preventive_cost * (1 - failed) + input->failure_cost * failed) /
           wp_weibull_mean_until(input->life, age);
}

static double predictive_cost_rate(const wp_payback_case *input, double hit_rate,
                                   double false_alarm_rate)
{
    return (input->preventive_cost * false_alarm_rate * input->scorings + input->investment) /
               input->window +
           (input->failure_cost * (1 - hit_rate) + input->preventive_cost * hit_rate) /
               wp_weibull_mean(input->life);
}

static bool check_case(const wp_payback_case *input, wp_error *error)
{
    const struct {
        const char *name;
        double value;
        bool may_be_zero;
    } values[] = {
        {"scale", input->life.scale, false},
        {"shape", input->life.shape, false},
        {"window", input->window, false},
        {"preventive cost", input->preventive_cost, true},
        {"failure cost", input->failure_cost, true},
        {"number of scorings", input->scorings, true},
        {"investment", input->investment, true},
        {"management cost", input->management_cost, true},
    };
    for (size_t i = 0; i < WP_COUNT(values); i++) {
        double value = values[i].value;
        if (!isfinite(value) || value < 0 || (value == 0 && !values[i].may_be_zero))
            return wp_fail(error, WP_BAD_INPUT, "the %s is %g; it must be %s", values[i].name,
                           value, values[i].may_be_zero ? "0 or more" : "above 0");
    }
    return true;
}

static bool check_rate(const char *name, double rate, wp_error *error)
{
    return (rate >= 0 && rate <= 1) ||
           wp_fail(error, WP_BAD_INPUT, "the %s is %g; it must be from 0 to 1", name, rate);
}

static double needed_hit_rate(const wp_payback_case *input, double rival)
{
    double blind = predictive_cost_rate(input, 0, input->false_alarm_rate);
    double perfect = predictive_cost_rate(input, 1, input->false_alarm_rate);
    if (blind <= rival)
        return 0;
    return perfect < blind ? (blind - rival) / (blind - perfect) : INFINITY;
}

bool wp_payback_compute(const wp_payback_case *input, wp_payback *payback, wp_error *error)
{
    if (!check_case(input, error) || !check_rate("hit rate", input->hit_rate, error) ||
        !check_rate("false-alarm rate", input->false_alarm_rate, error))
        return false;
    double age = wp_payback_best_age(input->life, input->preventive_cost, input->failure_cost);
    *payback = (wp_payback){
        .run_to_failure = age_cost_rate(input, INFINITY),
        .preventive = age_cost_rate(input, age) + input->management_cost / input->window,
        .predictive = predictive_cost_rate(input, input->hit_rate, input->false_alarm_rate),
        .best_age = age,
    };
    double rival = fmin(payback->run_to_failure, payback->preventive);
    payback->saving = rival - payback->predictive;
    payback->saving_share = rival > 0 ? payback->saving / rival : 0;
    payback->break_even_investment = input->investment + payback->saving * input->window;
    payback->needed_hit_rate = needed_hit_rate(input, rival);
    return true;
}

static int highest_score_first(const void *left, const void *right)
{
    const wp_scoring *a = left;
    const wp_scoring *b = right;
    return (a->score < b->score) - (a->score > b->score);
}

bool wp_payback_best_threshold(const wp_payback_case *input, const wp_scoring *history,
                               size_t count, wp_alarm_threshold *best, wp_error *error)
{
    if (!check_case(input, error))
        return false;
    size_t failures = 0;
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(history[i].score))
            return wp_fail(error, WP_BAD_INPUT, "score %zu is not a number", i + 1);
        failures += history[i].failed;
    }
    if (failures == 0 || failures == count)
        return wp_fail(error, WP_BAD_INPUT,
                       "%s scoring was followed by a failure; a threshold needs both outcomes",
                       failures == 0 ? "no" : "every");
    wp_scoring *sorted = wp_copy(history, count, sizeof *history);
    qsort(sorted, count, sizeof *sorted, highest_score_first);
    *best = (wp_alarm_threshold){INFINITY, 0, 0};
    double least = predictive_cost_rate(input, 0, 0);
    size_t hits = 0;
    for (size_t i = 0; i < count; i++) {
        hits += sorted[i].failed;
        if (i + 1 < count && sorted[i + 1].score == sorted[i].score)
            continue;
        wp_alarm_threshold here = {sorted[i].score, (double)hits / (double)failures,
                                   (double)(i + 1 - hits) / (double)(count - failures)};
        double cost = predictive_cost_rate(input, here.hit_rate, here.false_alarm_rate);
        if (cost < least) {
            least = cost;
            *best = here;
        }
    }
    free(sorted);
    return true;
}
