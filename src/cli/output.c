#include "cli/output.h"

#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/json.h"
#include "base/rounding.h"
#include "view/fields.h"

enum {
    WIDEST_SCREEN = 120 /* longer lines are hard to follow */
};

const wp_flag wp_json_flags[] = {WP_JSON_FLAG, {0}};

wp_screen wp_output_screen(const wp_zone *zone)
{
    wp_screen screen = {.width = WP_USUAL_SCREEN, .zone = zone};
    if (!isatty(STDOUT_FILENO))
        return screen;
    struct winsize size = {0};
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0)
        screen.width = (size_t)wp_clamp(size.ws_col, WP_NARROWEST_SCREEN, WIDEST_SCREEN);
    const char *no_colour = getenv("NO_COLOR"), *terminal = getenv("TERM");
    screen.colour = !(no_colour && *no_colour) && !(terminal && strcmp(terminal, "dumb") == 0);
    return screen;
}

void wp_output_flush(wp_screen *screen)
{
    if (screen->text.data)
        fputs(screen->text.data, stdout);
    wp_buffer_free(&screen->text);
}

/* Where the configuration names no zone, this shell's TZ need not be the daemon's. */
static wp_zone *load_daemon_zone(wp_client *client, const json_t *result)
{
    if (*wp_field_text(result, "timezone"))
        return wp_zone_load(wp_field_text(result, "timezone"), NULL);
    json_t *status = wp_client_ask(client, wp_request("status"), NULL);
    wp_zone *zone = status ? wp_zone_load(wp_field_text(status, "timezone"), NULL) : NULL;
    json_decref(status);
    return zone;
}

void wp_output_draw(wp_client *client, const json_t *result, wp_show *show, wp_screen *screen)
{
    wp_zone *zone = load_daemon_zone(client, result);
    screen->zone = zone ? zone : wp_client_zone(client);
    show(screen, result);
    screen->zone = NULL;
    wp_zone_free(zone);
}

bool wp_output_answer(const wp_command *command, json_t *request, wp_show *show, wp_error *error)
{
    wp_client *client = wp_client_open(command, error);
    if (!client) {
        json_decref(request);
        return false;
    }
    json_t *result = wp_client_ask(client, request, error);
    bool answered = result != NULL;
    if (answered && wp_command_has(command, "json")) {
        wp_json_print(result);
    } else if (answered) {
        wp_screen screen = wp_output_screen(NULL);
        wp_output_draw(client, result, show, &screen);
        wp_output_flush(&screen);
    }
    json_decref(result);
    wp_client_close(client);
    return answered;
}
