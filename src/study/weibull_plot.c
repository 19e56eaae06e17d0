/* On Weibull paper x is log10 time and y is ln(-ln(1 - F)), so that a fit is a straight line. */
#include "study/weibull_plot.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdio.h>

#include "base/text.h"
#include "life/weibull_likelihood.h"
#include "life/weibull_ranks.h"
#include "study/chart.h"
#include "study/figures.h"

static double height_of(double probability)
{
    return log(-log1p(-probability));
}

wp_age_bounds wp_weibull_age_bounds(const wp_weibull_fit *fit, double probability,
                                    double confidence)
{
    double lever = height_of(probability) / fit->life.shape;
    if (fit->shape_stated)
        return (wp_age_bounds){fit->low.scale * exp(lever), fit->high.scale * exp(lever)};
    const double *covariance = fit->covariance;
    double variance = covariance[0] - 2 * lever * covariance[1] + lever * lever * covariance[2];
    double margin = gsl_cdf_ugaussian_Qinv((1 - confidence) / 2) * sqrt(fmax(variance, 0));
    double middle = log(fit->life.scale) + lever;
    return (wp_age_bounds){wp_bounded_exp(middle - margin), wp_bounded_exp(middle + margin)};
}

static void mark_times(wp_chart *chart, wp_axis axis)
{
    double decades = axis.high - axis.low;
    if (decades < 1) {
        double step = wp_round_step(pow(10, axis.high) - pow(10, axis.low), 7);
        for (int i = 0; i < 8; i++) {
            double time = (ceil(pow(10, axis.low) / step) + i) * step;
            wp_chart_tick(chart, WP_AXIS_X, log10(time), wp_figure(time).text);
        }
        return;
    }
    int stride = (int)ceil(decades / 8);
    for (int power = (int)floor(axis.low); power <= axis.high; power += stride)
        for (int digit = 1; digit <= (stride == 1 ? 9 : 1); digit++) {
            bool named = digit == 1 || (decades < 3 && (digit == 2 || digit == 5));
            char label[32];
            snprintf(label, sizeof label, "%g", digit * pow(10, power));
            wp_chart_tick(chart, WP_AXIS_X, power + log10(digit), named ? label : NULL);
        }
}

static void mark_probabilities(wp_chart *chart, wp_axis axis)
{
    static const double percents[] = {99.9, 99,  90,  63.2, 50,   20,   10,   5,    2,    1,
                                      0.5,  0.2, 0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6, 1e-8, 1e-10};
    double last = INFINITY;
    for (size_t i = 0; i < WP_COUNT(percents); i++) {
        double height = height_of(percents[i] / 100);
        if (height > axis.high || last - height < (axis.high - axis.low) / 26)
            continue;
        wp_chart_tick(chart, WP_AXIS_Y, height, wp_figure(percents[i]).text);
        last = height;
    }
}

static void draw_fit(wp_chart *chart, wp_axis heights, const wp_weibull_fit *fit, double confidence)
{
    enum {
        POINTS = 60
    };
    wp_point line[POINTS], early[POINTS], late[POINTS];
    for (int i = 0; i < POINTS; i++) {
        double height = heights.low + (heights.high - heights.low) * i / (POINTS - 1);
        wp_age_bounds bounds = wp_weibull_age_bounds(fit, -expm1(-exp(height)), confidence);
        line[i] = (wp_point){log10(fit->life.scale) + height / fit->life.shape / M_LN10, height};
        early[i] = (wp_point){log10(bounds.low), height};
        late[i] = (wp_point){log10(bounds.high), height};
    }
    char legend[32];
    snprintf(legend, sizeof legend, "%g%% bounds", 100 * confidence);
    wp_chart_draw(chart, WP_MARK_LINE, WP_BLUE, line, POINTS, "Fit");
    wp_chart_draw(chart, WP_MARK_DASHES, WP_BLUE, early, POINTS, legend);
    wp_chart_draw(chart, WP_MARK_DASHES, WP_BLUE, late, POINTS, NULL);
}

static void include(wp_axis *axis, double value)
{
    axis->low = fmin(axis->low, value);
    axis->high = fmax(axis->high, value);
}

bool wp_weibull_plot(const char *path, const char *title, const wp_lives_file *file,
                     const wp_weibull_fit *fit, double confidence, wp_error *error)
{
    wp_axis heights = {"Failed by then (%)", height_of(0.01), height_of(0.99)};
    wp_axis times = {file->time_heading, log10(fit->life.scale), log10(fit->life.scale)};
    size_t count;
    wp_rank *ranks = wp_ranks_of(file->lives, file->count, &count);
    wp_point *points = WP_NEW(wp_point, count);
    for (size_t i = 0; i < count; i++) {
        points[i] = (wp_point){log10(ranks[i].time), height_of(ranks[i].probability)};
        include(&times, points[i].x);
        include(&heights, points[i].y - 0.3);
        include(&heights, points[i].y + 0.1);
    }
    include(&times, log10(fit->life.scale) + heights.low / fit->life.shape / M_LN10);
    include(&times, log10(fit->life.scale) + heights.high / fit->life.shape / M_LN10);
    double margin = (times.high - times.low) / 12;
    times = (wp_axis){times.label, fmax(times.low - margin, -300), fmin(times.high + margin, 300)};

    char *subtitle = wp_format("Scale %s, %sshape %s, B10 %s; %s failed, %s suspended%s",
                               wp_figure(fit->life.scale).text, fit->shape_stated ? "stated " : "",
                               wp_figure(fit->life.shape).text, wp_figure(fit->b10).text,
                               wp_figure(fit->failed).text, wp_figure(fit->suspended).text,
                               fit->weak ? "; a weak fit" : "");
    wp_chart *chart = wp_chart_new(title, subtitle, 1);
    wp_chart_panel(chart, times, heights);
    mark_times(chart, times);
    mark_probabilities(chart, heights);
    draw_fit(chart, heights, fit, confidence);
    wp_chart_draw(chart, WP_MARK_DOTS, WP_ORANGE, points, count, "Failures, at their median ranks");
    free(subtitle);
    free(points);
    free(ranks);
    return wp_chart_save(chart, path, error);
}
