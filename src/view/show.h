/* The daemon's answers, for people. Each takes the result of the verb of its name. */
#ifndef WEARPLAN_VIEW_SHOW_H
#define WEARPLAN_VIEW_SHOW_H

#include <jansson.h>
#include <stdio.h>

#include "view/screen.h"

typedef void wp_show(wp_screen *screen, const json_t *result);

wp_show wp_show_status;
wp_show wp_show_schedule;
wp_show wp_show_history;
wp_show wp_show_parts;
wp_show wp_show_explain;
wp_show wp_show_report;

wp_show wp_show_recorded;
wp_show wp_show_replanned; /* also after pin and unpin */
wp_show wp_show_reloaded;

/* The strings of the member `warnings`. */
wp_show wp_show_warnings;

/* A row a task. */
void wp_schedule_write_csv(FILE *out, const json_t *schedule);

#endif
