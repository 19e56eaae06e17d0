#include "view/fleet.h"

#include <string.h>

#include "base/json.h"
#include "view/fields.h"
#include "view/grid.h"
#include "view/phrases.h"

static const json_t *payload_of(const json_t *retained, const char *prefix, const char *line,
                                const char *leaf)
{
    char *topic = wp_format("%s/%s/%s", prefix, line, leaf);
    const json_t *payload = json_object_get(retained, topic);
    free(topic);
    return wp_field_count(payload, "schema") > 0 ? payload : NULL;
}

static json_t *summarize_schedule(const json_t *schedule)
{
    if (!schedule)
        return json_null();
    return json_pack(
        "{sI so ss sI sI so}", "revision", (json_int_t)wp_field_count(schedule, "revision"), "time",
        wp_json_time(wp_field_time(schedule, "time")), "status", wp_field_text(schedule, "status"),
        "tasks", (json_int_t)json_array_size(json_object_get(schedule, "tasks")), "warnings",
        (json_int_t)json_array_size(json_object_get(schedule, "warnings")), "total",
        wp_json_number(wp_field_number(json_object_get(schedule, "cost"), "total")));
}

static json_t *summarize(const char *line, const json_t *status, const json_t *schedule)
{
    json_t *stop = json_array_get(json_object_get(schedule, "stops"), 0);
    const char *zone = wp_field_text(schedule, "timezone");
    bool known = wp_field_is(status, "state", "online") || wp_field_is(status, "state", "offline");
    return json_pack("{so ss ss? so sO?}", "line", wp_json_text(line), "state",
                     known ? wp_field_text(status, "state") : "unknown", "timezone",
                     *zone ? zone : NULL, "schedule", summarize_schedule(schedule), "next_stop",
                     json_is_object(stop) ? stop : NULL);
}

static int by_name(const void *a, const void *b)
{
    return strverscmp(*(char *const *)a, *(char *const *)b);
}

json_t *wp_fleet_summarize(json_t *retained, const char *prefix)
{
    char **names = WP_NEW(char *, json_object_size(retained));
    size_t count = 0, start = strlen(prefix) + 1;
    const char *topic;
    const json_t *payload;
    json_object_foreach (retained, topic, payload) {
        if (strlen(topic) > start)
            names[count++] = wp_format("%.*s", (int)strcspn(topic + start, "/"), topic + start);
    }
    qsort(names, count, sizeof(char *), by_name);

    json_t *lines = json_array();
    for (size_t i = 0; i < count; i++) {
        const json_t *status = payload_of(retained, prefix, names[i], "status");
        const json_t *schedule = payload_of(retained, prefix, names[i], "schedule");
        bool last_of_name = i + 1 == count || strcmp(names[i], names[i + 1]) != 0;
        if (last_of_name && (status || schedule))
            json_array_append_new(lines, summarize(names[i], status, schedule));
        free(names[i]);
    }
    free(names);
    return lines;
}

static void add_line(wp_grid *grid, const json_t *line)
{
    const json_t *schedule = json_object_get(line, "schedule");
    const json_t *stop = json_object_get(line, "next_stop");
    wp_zone *zone = wp_zone_load(wp_field_text(line, "timezone"), NULL);
    wp_time start = wp_field_time(stop, "start");
    wp_grid_text(grid, wp_field_text(line, "line"));
    wp_grid_cell(grid, wp_field_is(line, "state", "online") ? WP_TONE_GOOD : WP_TONE_BAD, "%s",
                 wp_field_text(line, "state"));
    wp_grid_cell(grid, WP_TONE_PLAIN, "%s%s", wp_say_start(zone, start).text,
                 zone || start == WP_NO_TIME ? "" : " UTC");
    wp_grid_text(grid, wp_field_text(stop, "machine"));
    wp_grid_text(grid, wp_say_member(schedule, "tasks").text);
    wp_grid_cell(grid, wp_field_count(schedule, "warnings") ? WP_TONE_WARNING : WP_TONE_PLAIN, "%s",
                 wp_say_member(schedule, "warnings").text);
    wp_grid_text(grid, wp_say_date(zone, wp_field_time(schedule, "time")).text);
    wp_zone_free(zone);
}

void wp_show_fleet(wp_screen *screen, const json_t *lines)
{
    static const wp_grid_column columns[] = {
        {"LINE", WP_COLUMN_TEXT},       {"STATE", WP_COLUMN_FIXED},
        {"NEXT STOP", WP_COLUMN_FIXED}, {"MACHINE", WP_COLUMN_TEXT},
        {"TASKS", WP_COLUMN_NUMBER},    {"WARNINGS", WP_COLUMN_NUMBER},
        {"REVISED", WP_COLUMN_FIXED},   {0}};
    wp_grid *grid = wp_grid_new(columns);
    long long online = 0;
    size_t i;
    const json_t *line;
    json_array_foreach (lines, i, line) {
        add_line(grid, line);
        online += wp_field_is(line, "state", "online");
    }
    wp_grid_finish(grid, screen);
    wp_screen_gap(screen);
    if (i == 0)
        wp_screen_line(
            screen, WP_TONE_PLAIN,
            "No line has published here. Check the prefix, and what this user may read.");
    else
        wp_screen_line(screen, WP_TONE_PLAIN, "%s, %lld online. Dates are in each line's own zone.",
                       wp_say_count((long long)i, "line").text, online);
}
