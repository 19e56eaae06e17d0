#include <math.h>
#include <stdio.h>

#include "base/json.h"
#include "study/backtest.h"

static const struct {
    const char *name, *meaning;
} policies[WP_POLICY_COUNT] = {
    {"run_to_failure", "wait for each failure"},
    {"age", "renew at the best fixed age"},
    {"point", "plan on the median RUL alone"},
    {"risk", "plan on its distribution, as the daemon does"},
    {"perfect", "know each failure beforehand"},
};

static double cost_rate(const wp_backtest_result *result, size_t policy)
{
    return result->policies[policy].cost / result->policies[policy].time;
}

static double excess(const wp_backtest_result *result, size_t policy, size_t over)
{
    return cost_rate(result, policy) / cost_rate(result, over) - 1;
}

static void print_json(const wp_backtest_result *result)
{
    json_t *rows = json_object();
    for (size_t p = 0; p < WP_POLICY_COUNT; p++)
        json_object_set_new(rows, policies[p].name,
                            json_pack("{s:o,s:I,s:o}", "cost_rate",
                                      wp_json_number(cost_rate(result, p)), "failures",
                                      (json_int_t)result->policies[p].failures, "excess",
                                      wp_json_number(excess(result, p, WP_POLICY_PERFECT))));
    json_t *report = json_pack("{s:I,s:I,s:o}", "lives", (json_int_t)result->lives, "folds",
                               (json_int_t)result->folds, "policies", rows);
    wp_json_print(report);
    json_decref(report);
}

static void print_comparison(const wp_backtest_result *result, size_t other, const char *words)
{
    double more = excess(result, WP_POLICY_RISK, other);
    printf("%.0f%% %s than %s", 100 * fabs(more), more > 0 ? "more" : "less", words);
}

static void print_table(const wp_backtest_result *result)
{
    printf("%zu lives, held out in %zu folds. Costs are renewals per unit of time.\n\n",
           result->lives, result->folds);
    printf("%-15s %10s %9s %8s\n", "Policy", "Cost rate", "Failures", "Excess");
    for (size_t p = 0; p < WP_POLICY_COUNT; p++)
        printf("%-15s %#10.4g %9zu %7.1f%%  %s\n", policies[p].name, cost_rate(result, p),
               result->policies[p].failures, 100 * excess(result, p, WP_POLICY_PERFECT),
               policies[p].meaning);
    printf("\nwearplan would have cost ");
    print_comparison(result, WP_POLICY_AGE, "the best fixed age, and ");
    print_comparison(result, WP_POLICY_RUN_TO_FAILURE, "running to failure.\n");
    if (result->lives < 30)
        printf("With so few lives, one failure more or less changes that much.\n");
}

static bool run(const wp_command *command, wp_error *error)
{
    wp_backtest_terms terms = {0};
    long folds = 5;
    if (!wp_command_require(command, "failure-ratio", error) ||
        !wp_command_require(command, "period", error) ||
        !wp_command_number(command, "failure-ratio", 1, 1e9, &terms.failure_ratio, error) ||
        !wp_command_number(command, "period", 1e-9, 1e12, &terms.period, error) ||
        !wp_command_integer(command, "folds", 2, 1000, &folds, error))
        return false;
    terms.folds = (size_t)folds;
    wp_learning learning;
    wp_backtest_result result;
    bool ok = wp_learning_open(&learning, command, wp_command_operand(command, 0), error) &&
              wp_backtest(&learning, terms, &result, error);
    if (ok)
        (wp_command_has(command, "json") ? print_json : print_table)(&result);
    wp_learning_close(&learning);
    return ok;
}

static const wp_flag flags[] = {
    {"failure-ratio", 0, "R", "a failure costs as much as R planned renewals"},
    {"period", 0, "N", "the time between decisions, in the file's unit"},
    {"folds", 0, "N", "hold the lives out in N turns (default 5)"},
    WP_LEARNING_FLAGS,
    {"json", 0, NULL, "print JSON"},
    {0},
};

const wp_verb wp_verb_backtest = {
    .name = "backtest",
    .operands = "RUNS.csv",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Show what wearplan would have saved on recorded lives",
    .details =
        "RUNS.csv is as for train. Each life that ran to failure is replayed with a model that\n"
        "has not seen it. Every period, the planner decides from what is known by then.\n"
        "\n"
        "  wearplan-study backtest bearings.csv --failure-ratio 10 --period 24",
    .flags = flags,
    .run = run,
};
