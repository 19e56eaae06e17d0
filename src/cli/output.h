/* How verbs put the daemon's answers on standard output. */
#ifndef WEARPLAN_CLI_OUTPUT_H
#define WEARPLAN_CLI_OUTPUT_H

#include "cli/client.h"
#include "view/show.h"

#define WP_JSON_FLAG                                \
    {                                               \
        "json", 0, NULL, "print JSON, for programs" \
    }

/* Just that flag. */
extern const wp_flag wp_json_flags[];

/* A screen as wide as the terminal, else of 80 columns. It has colour only on a terminal, and not
 * under NO_COLOR or TERM=dumb. */
wp_screen wp_output_screen(const wp_zone *zone);

/* Prints the screen's text, and frees it. */
void wp_output_flush(wp_screen *screen);

/* Draws `result` with dates in the zone that the daemon uses. */
void wp_output_draw(wp_client *client, const json_t *result, wp_show *show, wp_screen *screen);

/* The whole of most verbs: sends `request`, which it releases, and prints the result, as JSON under
 * --json. */
bool wp_output_answer(const wp_command *command, json_t *request, wp_show *show, wp_error *error);

#endif
