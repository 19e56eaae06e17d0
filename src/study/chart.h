/* SVG charts: panels side by side, each with two linear axes and a legend below it. A caller that
 * wants another scale transforms its values and labels its own ticks. All text is escaped. */
#ifndef WEARPLAN_STUDY_CHART_H
#define WEARPLAN_STUDY_CHART_H

#include <stddef.h>

#include "wearplan/error.h"

typedef struct wp_chart wp_chart;

typedef struct {
    double x, y;
} wp_point;

typedef struct {
    const char *label;
    double low, high; /* low is below high */
} wp_axis;

typedef enum {
    WP_AXIS_X,
    WP_AXIS_Y,
} wp_axis_name;

typedef enum {
    WP_MARK_LINE,
    WP_MARK_DASHES,
    WP_MARK_DOTS,
    WP_MARK_DOTTED_LINE,
    WP_MARK_AREA,
} wp_mark;

/* Told apart with any colour vision. */
#define WP_BLUE "#0072b2"
#define WP_ORANGE "#d55e00"
#define WP_GREEN "#009e73"
#define WP_INK "#1f2328"

wp_chart *wp_chart_new(const char *title, const char *subtitle, int panels);

/* Starts the next panel, to which the calls below apply. */
void wp_chart_panel(wp_chart *chart, wp_axis x, wp_axis y);

/* A grid line, with a label unless that is NULL. One outside the axis is left out. */
void wp_chart_tick(wp_chart *chart, wp_axis_name axis, double at, const char *label);

/* Ticks at round numbers. */
void wp_chart_ticks(wp_chart *chart, wp_axis_name axis);

/* Cut off at the panel's edges. `legend` may be NULL. */
void wp_chart_draw(wp_chart *chart, wp_mark mark, const char *colour, const wp_point *points,
                   size_t count, const char *legend);

/* Writes the file, and frees the chart. */
bool wp_chart_save(wp_chart *chart, const char *path, wp_error *error);

/* 1, 2 or 5 times a power of ten: the least that divides `span` into at most `steps`. */
double wp_round_step(double span, int steps);

#endif
