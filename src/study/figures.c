#include "study/figures.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "life/weibull_likelihood.h"

wp_number_text wp_figure(double value)
{
    wp_number_text figure;
    if (isinf(value))
        snprintf(figure.text, sizeof figure.text, "no limit");
    else if (fabs(value) >= 1e4 && fabs(value) < 1e12)
        snprintf(figure.text, sizeof figure.text, "%.0f", value);
    else
        snprintf(figure.text, sizeof figure.text, "%.5g", value + 0.0);
    return figure;
}

bool wp_flag_positive(const wp_command *command, const char *flag, double *value, wp_error *error)
{
    if (!wp_command_has(command, flag))
        return true;
    if (!wp_command_number(command, flag, -INFINITY, INFINITY, value, error))
        return false;
    return (*value >= 1e-100 && *value <= 1e100) ||
           wp_fail(error, WP_BAD_INPUT, "--%s %g is out of range; give a number %s", flag, *value,
                   *value > 1 ? "up to 1e100" : "above 0");
}

bool wp_flag_share(const wp_command *command, const char *flag, double min, double max,
                   double *value, wp_error *error)
{
    const char *text = wp_command_text(command, flag);
    if (!text)
        return true;
    char digits[64];
    size_t length = strcspn(text, "%");
    bool percent = strcmp(text + length, "%") == 0;
    snprintf(digits, sizeof digits, "%.*s", (int)(percent ? length : strlen(text)), text);
    bool read = wp_number_parse(digits, value);
    if (read && percent)
        *value /= 100;
    return (read && *value >= min && *value <= max) ||
           wp_fail(error, WP_BAD_INPUT,
                   "--%s \"%.80s\" is not from %g to %g; write it as 0.9 or 90%%", flag, text, min,
                   max);
}

bool wp_flag_shape(const wp_command *command, double *shape, wp_error *error)
{
    return wp_command_number(command, "shape", WP_WEIBULL_MIN_SHAPE, WP_WEIBULL_MAX_SHAPE, shape,
                             error);
}

bool wp_flag_life(const wp_command *command, wp_weibull *life, wp_error *error)
{
    return wp_command_require(command, "scale", error) &&
           wp_command_require(command, "shape", error) &&
           wp_flag_positive(command, "scale", &life->scale, error) &&
           wp_flag_shape(command, &life->shape, error);
}
