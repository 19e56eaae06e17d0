#include "study/chart.h"

#include <math.h>
#include <string.h>

#include "base/file.h"
#include "study/figures.h"

enum {
    LEFT = 80,
    RIGHT = 34,
    TOP = 70,
    HEIGHT = 380,
    LEGEND_TOP = TOP + HEIGHT + 68,
    LEGEND_LINE = 20,
    CHARACTER_WIDTH = 7,
};

struct wp_chart {
    wp_buffer svg;
    int panels, started;
    double left, width; /* of the present panel */
    wp_axis axes[2];
    wp_point legend; /* where its next entry goes */
    double bottom;
};

static void put_escaped(wp_buffer *svg, const char *text)
{
    char *printable = wp_strdup(text);
    wp_make_printable(printable);
    for (const char *at = printable; *at; at++)
        if (strchr("<>&", *at))
            wp_buffer_printf(svg, "&#%d;", *at);
        else
            wp_buffer_append(svg, at, 1);
    free(printable);
}

static void put_text(wp_chart *chart, double x, double y, const char *attributes, const char *text)
{
    wp_buffer_printf(&chart->svg, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
    put_escaped(&chart->svg, text);
    wp_buffer_puts(&chart->svg, "</text>\n");
}

wp_chart *wp_chart_new(const char *title, const char *subtitle, int panels)
{
    wp_chart *chart = WP_NEW(wp_chart, 1);
    chart->panels = panels;
    chart->width = panels > 1 ? 400 : 660;
    chart->bottom = LEGEND_TOP;
    wp_buffer_puts(&chart->svg, "<title>");
    put_escaped(&chart->svg, title);
    wp_buffer_puts(&chart->svg, "</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n");
    put_text(chart, LEFT, 30, "font-size=\"17\" font-weight=\"bold\"", title);
    put_text(chart, LEFT, 52, "fill=\"#59636e\"", subtitle);
    return chart;
}

static void put_frame(wp_chart *chart, const char *attributes)
{
    wp_buffer_printf(&chart->svg, "<rect x=\"%g\" y=\"%d\" width=\"%g\" height=\"%d\" %s/>",
                     chart->left, TOP, chart->width, HEIGHT, attributes);
}

void wp_chart_panel(wp_chart *chart, wp_axis x, wp_axis y)
{
    chart->left = LEFT + chart->started++ * (LEFT + chart->width + RIGHT);
    chart->axes[WP_AXIS_X] = x;
    chart->axes[WP_AXIS_Y] = y;
    chart->legend = (wp_point){chart->left, LEGEND_TOP};
    wp_buffer_printf(&chart->svg, "<clipPath id=\"panel%d\">", chart->started);
    put_frame(chart, "");
    wp_buffer_puts(&chart->svg, "</clipPath>\n");
    put_frame(chart, "fill=\"none\" stroke=\"#59636e\"");
    put_text(chart, chart->left + chart->width / 2, TOP + HEIGHT + 42, "text-anchor=\"middle\"",
             x.label);
    put_text(chart, -(TOP + HEIGHT / 2.0), chart->left - 60,
             "text-anchor=\"middle\" transform=\"rotate(-90)\"", y.label);
}

static double place(const wp_chart *chart, wp_axis_name name, double value)
{
    const wp_axis *axis = &chart->axes[name];
    double share = fmin(fmax((value - axis->low) / (axis->high - axis->low), -1000), 1000);
    return name == WP_AXIS_X ? chart->left + share * chart->width : TOP + (1 - share) * HEIGHT;
}

void wp_chart_tick(wp_chart *chart, wp_axis_name axis, double at, const char *label)
{
    double where = place(chart, axis, at);
    double offset = where - (axis == WP_AXIS_X ? chart->left : TOP);
    if (offset < -0.01 || offset > (axis == WP_AXIS_X ? chart->width : HEIGHT) + 0.01)
        return;
    if (axis == WP_AXIS_X)
        wp_buffer_printf(&chart->svg, "<path d=\"M%.1f %dv%d\"", where, TOP, HEIGHT);
    else
        wp_buffer_printf(&chart->svg, "<path d=\"M%g %.1fh%g\"", chart->left, where, chart->width);
    wp_buffer_printf(&chart->svg, " stroke=\"#000\" stroke-opacity=\"%g\"/>\n",
                     label ? 0.14 : 0.05);
    if (label && axis == WP_AXIS_X)
        put_text(chart, where, TOP + HEIGHT + 19, "text-anchor=\"middle\"", label);
    else if (label)
        put_text(chart, chart->left - 7, where + 4, "text-anchor=\"end\"", label);
}

double wp_round_step(double span, int steps)
{
    double least = span / steps * (1 - 1e-9);
    double power = pow(10, floor(log10(least)));
    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

void wp_chart_ticks(wp_chart *chart, wp_axis_name axis)
{
    enum {
        MOST = 8
    };
    double step = wp_round_step(chart->axes[axis].high - chart->axes[axis].low, MOST);
    for (int i = 0; i <= MOST + 1; i++) {
        double at = (floor(chart->axes[axis].low / step) + i) * step;
        wp_chart_tick(chart, axis, at, wp_figure(at).text);
    }
}

static void put_mark(wp_buffer *svg, wp_mark mark, const char *colour, const wp_point *pixels,
                     size_t count)
{
    if (mark != WP_MARK_DOTS) {
        wp_buffer_puts(svg, "<path d=\"M");
        for (size_t i = 0; i < count; i++)
            wp_buffer_printf(svg, " %.1f,%.1f", pixels[i].x, pixels[i].y);
        if (mark == WP_MARK_AREA)
            wp_buffer_printf(svg, "z\" fill=\"%s\"/>\n", colour);
        else
            wp_buffer_printf(svg, "\" fill=\"none\" stroke=\"%s\" stroke-width=\"%s/>\n", colour,
                             mark == WP_MARK_DASHES ? "1.2\" stroke-dasharray=\"5 4\"" : "2\"");
    }
    const wp_point *last = NULL;
    for (size_t i = 0; (mark == WP_MARK_DOTS || mark == WP_MARK_DOTTED_LINE) && i < count; i++) {
        /* A million dots on top of each other would only make the file large. */
        if (last && hypot(pixels[i].x - last->x, pixels[i].y - last->y) < 1)
            continue;
        last = &pixels[i];
        wp_buffer_printf(svg, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"4\" fill=\"%s\"/>\n", last->x,
                         last->y, colour);
    }
}

static void put_legend(wp_chart *chart, wp_mark mark, const char *colour, const char *text)
{
    double width = 46 + CHARACTER_WIDTH * (double)strlen(text);
    if (chart->legend.x + width > chart->left + chart->width + RIGHT)
        chart->legend = (wp_point){chart->left, chart->legend.y + LEGEND_LINE};
    double x = chart->legend.x;
    double y = chart->legend.y - 4;
    if (mark == WP_MARK_AREA)
        put_mark(&chart->svg, mark, colour,
                 (wp_point[]){{x, y - 6}, {x + 22, y - 6}, {x + 22, y + 6}, {x, y + 6}}, 4);
    else if (mark == WP_MARK_DOTS)
        put_mark(&chart->svg, mark, colour, &(wp_point){x + 11, y}, 1);
    else
        put_mark(&chart->svg, mark == WP_MARK_DASHES ? mark : WP_MARK_LINE, colour,
                 (wp_point[]){{x, y}, {x + 22, y}}, 2);
    put_text(chart, x + 28, chart->legend.y, "", text);
    chart->legend.x += width;
    chart->bottom = fmax(chart->bottom, chart->legend.y);
}

void wp_chart_draw(wp_chart *chart, wp_mark mark, const char *colour, const wp_point *points,
                   size_t count, const char *legend)
{
    if (count == 0)
        return;
    wp_point *pixels = WP_NEW(wp_point, count);
    for (size_t i = 0; i < count; i++)
        pixels[i] =
            (wp_point){place(chart, WP_AXIS_X, points[i].x), place(chart, WP_AXIS_Y, points[i].y)};
    /* A dot on the edge is shown whole. */
    if (mark == WP_MARK_DOTS)
        wp_buffer_puts(&chart->svg, "<g>\n");
    else
        wp_buffer_printf(&chart->svg, "<g clip-path=\"url(#panel%d)\">\n", chart->started);
    put_mark(&chart->svg, mark, colour, pixels, count);
    wp_buffer_puts(&chart->svg, "</g>\n");
    free(pixels);
    if (legend)
        put_legend(chart, mark, colour, legend);
}

bool wp_chart_save(wp_chart *chart, const char *path, wp_error *error)
{
    double width = chart->panels * (LEFT + chart->width + RIGHT);
    double height = chart->bottom + LEGEND_LINE;
    char *file = wp_format("<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%g\" height=\"%g\" "
                           "viewBox=\"0 0 %g %g\" font-family=\"sans-serif\" font-size=\"13\" "
                           "fill=\"" WP_INK "\" role=\"img\">\n%s</svg>\n",
                           width, height, width, height, chart->svg.data);
    bool saved = wp_file_write(path, file, strlen(file), error);
    free(file);
    wp_buffer_free(&chart->svg);
    free(chart);
    return saved;
}
