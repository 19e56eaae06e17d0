#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/json.h"
#include "base/memory.h"
#include "base/table.h"
#include "study/figures.h"
#include "study/outcome_files.h"
#include "study/payback_plot.h"

typedef struct {
    wp_payback_case input;
    wp_payback payback;
    const char *alarm_on; /* "score" or "rul"; NULL without a history */
    double threshold;     /* infinite where no alarm pays */
    bool at_most;
} study;

static bool read_case(const wp_command *command, wp_payback_case *input, wp_error *error)
{
    const struct {
        const char *flag;
        double *value;
        bool required;
    } amounts[] = {
        {"preventive-cost", &input->preventive_cost, true},
        {"failure-cost", &input->failure_cost, true},
        {"scorings", &input->scorings, true},
        {"investment", &input->investment, false},
        {"management-cost", &input->management_cost, false},
    };
    if (!wp_flag_life(command, &input->life, error))
        return false;
    for (size_t i = 0; i < WP_COUNT(amounts); i++)
        if ((amounts[i].required && !wp_command_require(command, amounts[i].flag, error)) ||
            !wp_command_number(command, amounts[i].flag, 0, 1e18, amounts[i].value, error))
            return false;
    return wp_command_require(command, "window", error) &&
           wp_flag_positive(command, "window", &input->window, error);
}

static bool read_rates(const wp_command *command, wp_payback_case *input, wp_error *error)
{
    return wp_command_require(command, "hit-rate", error) &&
           wp_command_require(command, "false-alarm-rate", error) &&
           wp_flag_share(command, "hit-rate", 0, 1, &input->hit_rate, error) &&
           wp_flag_share(command, "false-alarm-rate", 0, 1, &input->false_alarm_rate, error);
}

static bool choose_threshold(const wp_command *command, study *self, wp_error *error)
{
    if (wp_command_has(command, "hit-rate") || wp_command_has(command, "false-alarm-rate"))
        return wp_fail(error, WP_BAD_INPUT,
                       "--history gives both rates; leave out --hit-rate and --false-alarm-rate");
    const char *path = wp_command_text(command, "history");
    wp_scorings_file file = {0};
    wp_alarm_threshold best = {0};
    bool read = wp_scorings_file_read(command, path, &file, error);
    bool chosen =
        read && wp_payback_best_threshold(&self->input, file.scorings, file.count, &best, error);
    if (read && !chosen)
        wp_error_prefix(error, "%s: ", path);
    free(file.scorings);
    self->input.hit_rate = best.hit_rate;
    self->input.false_alarm_rate = best.false_alarm_rate;
    self->at_most = file.from_rul;
    self->alarm_on = file.from_rul ? "rul" : "score";
    self->threshold = file.from_rul ? -best.threshold : best.threshold;
    return chosen;
}

static void print_json(const study *self)
{
    const wp_payback *payback = &self->payback;
    json_t *result = json_pack(
        "{s{so} s{so so} s{so so so} so so so so}", "run_to_failure", "cost_rate",
        wp_json_number(payback->run_to_failure), "preventive", "cost_rate",
        wp_json_number(payback->preventive), "age", wp_json_number(payback->best_age), "predictive",
        "cost_rate", wp_json_number(payback->predictive), "hit_rate",
        wp_json_number(self->input.hit_rate), "false_alarm_rate",
        wp_json_number(self->input.false_alarm_rate), "saving", wp_json_number(payback->saving),
        "saving_share", wp_json_number(payback->saving_share), "break_even_investment",
        wp_json_number(payback->break_even_investment), "needed_hit_rate",
        wp_json_number(payback->needed_hit_rate <= 1 ? payback->needed_hit_rate : NAN));
    if (self->alarm_on)
        json_object_set_new(result, "threshold", wp_json_number(self->threshold));
    wp_json_print(result);
    json_decref(result);
}

static void print_row(const study *self, const char *policy, double rate)
{
    printf("%-28s %12s %12s\n", policy, wp_figure(rate).text,
           wp_figure(rate * self->input.window).text);
}

static void print_verdict(const study *self)
{
    const wp_payback *payback = &self->payback;
    printf("\nPrediction %s %s a window (%.1f%%) against %s.\n",
           payback->saving < 0 ? "loses" : "saves",
           wp_figure(fabs(payback->saving) * self->input.window).text,
           100 * fabs(payback->saving_share),
           payback->preventive < payback->run_to_failure ? "the fixed age" : "running to failure");
    if (payback->break_even_investment >= 0)
        printf("It breaks even at an investment of %s a window.\n",
               wp_figure(payback->break_even_investment).text);
    else
        printf("It would lose even without any investment.\n");
    printf("At a false-alarm rate of %.4g%% ", 100 * self->input.false_alarm_rate);
    if (payback->needed_hit_rate <= 1)
        printf("it needs a hit rate of %.1f%%.\n", 100 * payback->needed_hit_rate);
    else
        printf("no hit rate is enough.\n");
}

static void print_table(const study *self)
{
    if (self->alarm_on && isinf(self->threshold))
        printf("On this history no alarm pays, whatever its threshold.\n\n");
    else if (self->alarm_on)
        printf("The cheapest alarm is at a %s of %s or %s: hit rate %.1f%%, false-alarm rate "
               "%.4g%%.\n\n",
               self->alarm_on, wp_number_format(self->threshold).text,
               self->at_most ? "less" : "more", 100 * self->input.hit_rate,
               100 * self->input.false_alarm_rate);
    char by_age[64] = "Fixed age (none pays)";
    if (isfinite(self->payback.best_age))
        snprintf(by_age, sizeof by_age, "Renew at age %s", wp_figure(self->payback.best_age).text);
    printf("%-28s %12s %12s\n", "Policy", "Cost rate", "Per window");
    print_row(self, "Run to failure", self->payback.run_to_failure);
    print_row(self, by_age, self->payback.preventive);
    print_row(self, "Predict", self->payback.predictive);
    print_verdict(self);
}

static bool run(const wp_command *command, wp_error *error)
{
    study self = {0};
    if (!read_case(command, &self.input, error) ||
        !(wp_command_has(command, "history") ? choose_threshold(command, &self, error)
                                             : read_rates(command, &self.input, error)) ||
        !wp_payback_compute(&self.input, &self.payback, error))
        return false;
    const char *plot = wp_command_text(command, "plot");
    if (plot && !wp_payback_plot(plot, &self.input, error))
        return false;
    if (wp_command_has(command, "json"))
        print_json(&self);
    else
        print_table(&self);
    return true;
}

const wp_verb wp_verb_payback = {
    .name = "payback",
    .operands = "",
    .summary = "Tell whether prediction pays",
    .details = "Compares running to failure, renewing at the best fixed age, and predicting. Cost\n"
               "rates are per part and unit of the scale's time. The flags down to --window are\n"
               "required, but --history may stand in for the two rates.",
    .flags =
        (const wp_flag[]){
            {"scale", 0, "SCALE", "of the part's Weibull life"},
            {"shape", 0, "SHAPE", "likewise"},
            {"preventive-cost", 0, "COST", "of a planned renewal"},
            {"failure-cost", 0, "COST", "of a breakdown, its renewal included"},
            {"hit-rate", 0, "SHARE", "failures warned of in time"},
            {"false-alarm-rate", 0, "SHARE", "scorings of a sound part that raise an alarm"},
            {"scorings", 0, "N", "predictions made in a window"},
            {"window", 0, "TIME", "the time that scorings and fixed costs refer to"},
            {"investment", 0, "COST", "of prediction, per window; default 0"},
            {"management-cost", 0, "COST", "of a fixed-age plan, per window; default 0"},
            {"history", 0, "FILE", "score,failed or rul,failed: pick the cheapest threshold"},
            {"plot", 0, "FILE.svg", "draw the saving over both rates"},
            WP_TABLE_DECIMAL_FLAG,
            {"json", 0, NULL, "print JSON"},
            {0},
        },
    .run = run,
};
