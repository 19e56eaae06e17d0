#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/json.h"
#include "base/table.h"
#include "study/figures.h"
#include "study/weibull_plot.h"

static bool read_options(const wp_command *command, wp_weibull_options *options, wp_error *error)
{
    const char *method = wp_command_text(command, "method");
    if (method && strcasecmp(method, "lsm") == 0)
        options->method = WP_WEIBULL_LSM;
    else if (method && strcasecmp(method, "mle") != 0)
        return wp_fail(error, WP_BAD_INPUT, "--method \"%.80s\" is unknown; give mle or lsm",
                       method);
    if (wp_command_has(command, "forgetting") && options->method != WP_WEIBULL_LSM)
        return wp_fail(error, WP_BAD_INPUT, "--forgetting weighs least squares; add --method lsm");
    return wp_flag_shape(command, &options->shape, error) &&
           wp_flag_share(command, "confidence", 0.5, 0.9999, &options->confidence, error) &&
           wp_flag_share(command, "forgetting", 0.001, 1, &options->forgetting, error);
}

static void print_json(const wp_weibull_fit *fit, const wp_weibull_options *options)
{
    wp_age_bounds b10 = wp_weibull_age_bounds(fit, 0.1, options->confidence);
    json_t *result = json_pack(
        "{ss so so so so so so so so so so so so so so sb sb}", "method",
        options->method == WP_WEIBULL_LSM ? "lsm" : "mle", "scale", wp_json_number(fit->life.scale),
        "scale_low", wp_json_number(fit->low.scale), "scale_high", wp_json_number(fit->high.scale),
        "shape", wp_json_number(fit->life.shape), "shape_low", wp_json_number(fit->low.shape),
        "shape_high", wp_json_number(fit->high.shape), "b10", wp_json_number(fit->b10), "b10_low",
        wp_json_number(b10.low), "b10_high", wp_json_number(b10.high), "mean",
        wp_json_number(fit->mean), "confidence", wp_json_number(options->confidence),
        "log_likelihood", wp_json_number(fit->log_likelihood), "failed",
        wp_json_number(fit->failed), "suspended", wp_json_number(fit->suspended), "shape_stated",
        fit->shape_stated, "weak", fit->weak);
    wp_json_print(result);
    json_decref(result);
}

static void print_row(const char *name, double value, double low, double high)
{
    printf("%-15s %12s   %s to %s\n", name, wp_figure(value).text, wp_figure(low).text,
           wp_figure(high).text);
}

static const char *verdict(const wp_weibull_fit *fit, const wp_weibull_options *options)
{
    if (fit->failed == 0)
        return "A weak fit: nothing has failed. The scale is that at which one failure would have\n"
               "been expected by now, and the true one may be far larger.";
    if (fit->shape_stated && options->shape == 0)
        return "A weak fit: these lives cannot tell the shape. If you know it, give --shape.";
    if (fit->weak)
        return "A weak fit: there are too few known failure times to rely on it.";
    if (fit->shape_stated)
        return "The bounds hold only if the stated shape is right.";
    if (fit->low.shape > 1)
        return "The shape is above 1: the part wears out, so renewing it early can pay.";
    if (fit->high.shape < 1)
        return "The shape is below 1: young parts fail most, so renewing by age does harm.";
    return "The shape may be 1: these lives do not show that age matters.";
}

static void print_table(const wp_weibull_fit *fit, const wp_weibull_options *options)
{
    printf("%s failed and %s suspended, fitted by %s.\n\n", wp_figure(fit->failed).text,
           wp_figure(fit->suspended).text,
           options->method == WP_WEIBULL_LSM ? "least squares" : "maximum likelihood");
    printf("%28s   %g%% bounds\n", "Estimate", 100 * options->confidence);
    print_row("Scale", fit->life.scale, fit->low.scale, fit->high.scale);
    if (fit->shape_stated)
        printf("%-15s %12s   %s\n", "Shape", wp_figure(fit->life.shape).text,
               options->shape > 0 ? "stated" : "assumed");
    else
        print_row("Shape", fit->life.shape, fit->low.shape, fit->high.shape);
    wp_age_bounds b10 = wp_weibull_age_bounds(fit, 0.1, options->confidence);
    print_row("B10", fit->b10, b10.low, b10.high);
    printf("%-15s %12s\n", "Mean life", wp_figure(fit->mean).text);
    printf("%-15s %12.3f\n\n%s\n", "Log-likelihood", fit->log_likelihood, verdict(fit, options));
}

static bool study(const wp_command *command, const wp_lives_file *file,
                  const wp_weibull_options *options, wp_error *error)
{
    const char *path = wp_command_operand(command, 0);
    wp_weibull_fit fit;
    if (!wp_weibull_fit_lives(file->lives, file->count, options, &fit, error)) {
        wp_error_prefix(error, "%s: ", path);
        return false;
    }
    const char *plot = wp_command_text(command, "plot");
    const char *title = wp_command_text(command, "type");
    if (!title)
        title = strcmp(path, "-") == 0 ? "Lives" : basename(path);
    if (plot && !wp_weibull_plot(plot, title, file, &fit, options->confidence, error))
        return false;
    if (wp_command_has(command, "json"))
        print_json(&fit, options);
    else
        print_table(&fit, options);
    return true;
}

static bool run(const wp_command *command, wp_error *error)
{
    wp_weibull_options options = {.confidence = 0.95};
    wp_lives_file file = {0};
    bool done = read_options(command, &options, error) &&
                wp_lives_file_read(command, wp_command_operand(command, 0), &file, error) &&
                study(command, &file, &options, error);
    free(file.lives);
    free(file.time_heading);
    return done;
}

const wp_verb wp_verb_weibull = {
    .name = "weibull",
    .operands = "LIVES.csv",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Fit a life distribution",
    .details = "LIVES.csv has the columns time[,state][,count], where state is failed or\n"
               "suspended; or time_from,time_to[,count] for failures found at checks, where an\n"
               "empty time_to means still running. Results are in the file's unit of time.",
    .flags =
        (const wp_flag[]){
            {"method", 0, "mle|lsm", "maximum likelihood (default) or least squares"},
            {"shape", 0, "SHAPE", "hold the shape at a known value"},
            {"confidence", 0, "SHARE", "of the bounds; default 0.95"},
            {"forgetting", 0, "SHARE", "lsm: a failure weighs this times the next later one"},
            {"type", 0, "NAME", "fit only the rows with this in their type column"},
            {"plot", 0, "FILE.svg", "draw the probability plot"},
            WP_TABLE_DECIMAL_FLAG,
            {"json", 0, NULL, "print JSON"},
            {0},
        },
    .run = run,
};
