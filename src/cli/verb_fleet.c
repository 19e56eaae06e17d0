#include "base/json.h"
#include "cli/output.h"
#include "cli/retained.h"
#include "view/fleet.h"

static bool show_fleet(const wp_command *command, wp_mqtt_config mqtt, wp_error *error)
{
    long port = mqtt.port, seconds = 10;
    if (!wp_command_integer(command, "port", 1, 65535, &port, error) ||
        !wp_command_integer(command, "timeout", 1, 3600, &seconds, error))
        return false;
    mqtt.port = (int)port;
    if (wp_command_has(command, "host"))
        mqtt.host = wp_command_text(command, "host");
    if (wp_command_has(command, "prefix"))
        mqtt.prefix = wp_command_text(command, "prefix");

    char *filters[] = {wp_format("%s/+/status", mqtt.prefix),
                       wp_format("%s/+/schedule", mqtt.prefix), NULL};
    json_t *retained = wp_retained_fetch(&mqtt, filters, (unsigned)seconds, error);
    free(filters[0]);
    free(filters[1]);
    if (!retained)
        return false;
    json_t *lines = wp_fleet_summarize(retained, mqtt.prefix);
    if (wp_command_has(command, "json")) {
        wp_json_print(lines);
    } else {
        wp_screen screen = wp_output_screen(NULL);
        wp_show_fleet(&screen, lines);
        wp_output_flush(&screen);
    }
    json_decref(lines);
    json_decref(retained);
    return true;
}

static bool run(const wp_command *command, wp_error *error)
{
    /* A password goes to another host than its own only where -c asks for that. */
    if (wp_command_has(command, "host") && !wp_command_has(command, "config"))
        return show_fleet(command, (wp_mqtt_config){.port = 1883, .prefix = "wearplan"}, error);
    wp_line *line = wp_line_load_settings(wp_command_text(command, "config"), error);
    bool shown = line && show_fleet(command, line->mqtt, error);
    wp_line_free(line);
    return shown;
}

static const wp_flag flags[] = {{"host", 0, "HOST", "the broker (default: that of [mqtt])"},
                                {"port", 0, "PORT", "its port"},
                                {"prefix", 0, "PREFIX", "the levels above the lines' names"},
                                {"timeout", 0, "SECONDS", "how long to wait (default: 10)"},
                                WP_JSON_FLAG,
                                {0}};

const wp_verb wp_verb_fleet = {
    .name = "fleet",
    .summary = "List every line on the broker, with its next stop",
    .details = "It reads the lines' retained topics, with the login and TLS settings of [mqtt],\n"
               "and needs no daemon. With --host and without -c it connects anonymously.",
    .flags = flags,
    .run = run,
};
