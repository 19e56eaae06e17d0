/* The saving is linear in both rates, so each band is the panel cut by two straight lines. */
#include "study/payback_plot.h"

#include <math.h>
#include <stdio.h>

#include "base/text.h"
#include "study/chart.h"
#include "study/figures.h"

/* In percent of the cheaper rate without prediction. x is the false-alarm rate, y the hit rate,
 * both in percent too. */
typedef struct {
    double base, by_x, by_y;
} plane;

static wp_payback payback_at(wp_payback_case input, double false_alarm_rate, double hit_rate)
{
    input.false_alarm_rate = false_alarm_rate;
    input.hit_rate = hit_rate;
    wp_payback payback = {0};
    wp_payback_compute(&input, &payback, NULL);
    return payback;
}

static double saving_at(plane saving, wp_point point)
{
    return saving.base + saving.by_x * point.x + saving.by_y * point.y;
}

/* The part of the panel where the saving is at least `level`, and the line that bounds it. */
typedef struct {
    wp_point corners[6], edge[4];
    size_t corner_count, edge_count;
} region;

static region region_above(plane saving, double width, double level)
{
    const wp_point panel[] = {{0, 0}, {width, 0}, {width, 100}, {0, 100}, {0, 0}};
    region above = {0};
    for (const wp_point *from = panel; from < panel + 4; from++) {
        double here = saving_at(saving, from[0]) - level;
        double there = saving_at(saving, from[1]) - level;
        if (here >= 0)
            above.corners[above.corner_count++] = *from;
        if ((here >= 0) != (there >= 0)) {
            double share = here / (here - there);
            above.edge[above.edge_count++] = above.corners[above.corner_count++] = (wp_point){
                from->x + share * (from[1].x - from->x), from->y + share * (from[1].y - from->y)};
        }
    }
    return above;
}

static void draw_bands(wp_chart *chart, plane saving, double width)
{
    static const char *const colours[] = {"#e08a4a", "#f2b27e", "#f9d3b0", "#fdeedf", "#e2eef7",
                                          "#bcd9ee", "#8fbfe2", "#5fa1d2", "#3a86c0"};
    const int losses = 4;
    double best = saving.base + fmax(100 * saving.by_y, 0);
    double worst = saving.base + saving.by_x * width + fmin(100 * saving.by_y, 0);
    double step = wp_round_step(fmax(best > 0 ? fmax(best, 25) : -worst, 1), best > 0 ? 5 : losses);
    for (int band = 0; band < (int)WP_COUNT(colours); band++) {
        double low = (band - losses) * step;
        if (low + step <= worst || (band > 0 && low >= best))
            continue;
        char legend[64];
        if (band == 0)
            snprintf(legend, sizeof legend, "Loses over %g%%", -low - step);
        else if (low < 0)
            snprintf(legend, sizeof legend, "Loses %g to %g%%", fabs(low + step), -low);
        else
            snprintf(legend, sizeof legend, "Saves %g to %g%%", low, low + step);
        region above = region_above(saving, width, band == 0 ? worst - 1 : low);
        wp_chart_draw(chart, WP_MARK_AREA, colours[band], above.corners, above.corner_count,
                      legend);
    }
}

bool wp_payback_plot(const char *path, const wp_payback_case *input, wp_error *error)
{
    wp_payback blind = payback_at(*input, 0, 0);
    plane saving = {100 * blind.saving_share,
                    payback_at(*input, 1, 0).saving_share - blind.saving_share,
                    payback_at(*input, 0, 1).saving_share - blind.saving_share};
    wp_point own = {100 * input->false_alarm_rate, 100 * input->hit_rate};
    /* Wide enough for this case, and for the false alarms that even a perfect hit rate cannot bear.
     */
    double bearable = saving_at(saving, (wp_point){0, 100}) / fmax(-saving.by_x, 1e-300);
    double width = fmin(1.4 * fmax(own.x, bearable), 100);
    if (!(width > 1e-12))
        width = 100;

    char *subtitle = wp_format("Against %s, at a cost rate of %s",
                               blind.preventive < blind.run_to_failure ? "the best fixed age"
                                                                       : "running to failure",
                               wp_figure(fmin(blind.preventive, blind.run_to_failure)).text);
    wp_chart *chart = wp_chart_new("What prediction saves", subtitle, 1);
    free(subtitle);
    wp_chart_panel(chart, (wp_axis){"False-alarm rate F (% of scorings)", 0, width},
                   (wp_axis){"Hit rate H (% of failures)", 0, 100});
    draw_bands(chart, saving, width);
    wp_chart_ticks(chart, WP_AXIS_X);
    wp_chart_ticks(chart, WP_AXIS_Y);
    region pays = region_above(saving, width, 0);
    wp_chart_draw(chart, WP_MARK_LINE, WP_INK, pays.edge, pays.edge_count, "Break-even");
    wp_chart_draw(chart, WP_MARK_DOTS, WP_INK, &own, 1, "This case");
    return wp_chart_save(chart, path, error);
}
