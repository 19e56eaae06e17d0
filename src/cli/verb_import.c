/* The file is read twice: once to check all of it, then to send it. */
#include <string.h>

#include "base/json.h"
#include "base/rounding.h"
#include "cli/import/import.h"
#include "cli/output.h"
#include "view/fields.h"
#include "view/phrases.h"

enum {
    MOST_NAMES = 10000, /* that are remembered */
    NAMES_SHOWN = 12,
};

typedef struct {
    long long rows;
    wp_time first, last;
    json_t *machines, *names; /* sets */
} survey;

static void note(json_t *set, const char *name)
{
    if (json_object_size(set) < MOST_NAMES && !json_object_get(set, name))
        json_object_set_new(set, name, json_true());
}

static bool count_row(void *context, const wp_import_row *row, wp_error *error)
{
    (void)error;
    survey *file = context;
    file->rows++;
    file->first = wp_min(file->first, row->time);
    file->last = wp_max(file->last, row->time);
    note(file->machines, row->machine);
    note(file->names, row->name);
    return true;
}

static json_t *members(json_t *set)
{
    json_t *list = json_array(), *value;
    const char *name;
    json_object_foreach (set, name, value)
        json_array_append_new(list, json_string(name));
    return list;
}

static void warn_of_unused_signals(wp_import *import, const survey *file)
{
    json_t *unused = json_pack("{s[]}", "names"), *value;
    const char *name;
    json_object_foreach (file->names, name, value)
        if (!wp_import_uses_signal(import->line, name))
            json_array_append_new(json_object_get(unused, "names"), json_string(name));
    char *list = wp_field_join_some(unused, "names", 4);
    if (*list)
        wp_import_warn(import, "No part learns from %s; see `signals` in [type], and --rename",
                       list);
    free(list);
    json_decref(unused);
}

static bool check_file(wp_import *import, survey *file, wp_error *error)
{
    if (!wp_import_read(import, "Checking", count_row, file, error))
        return false;
    if (file->rows == 0)
        return wp_fail(error, WP_BAD_INPUT, "%s: %s", wp_table_file(import->table),
                       import->skipped ? "the flags leave out every row; if the file has other "
                                         "names than the line, give --rename OLD=NEW"
                                       : "there is nothing to import below the header");
    if (!import->events)
        warn_of_unused_signals(import, file);
    if (import->line->clock == WP_CLOCK_WALL && file->last > import->now + WP_MINUTE)
        wp_import_warn(import, "The newest row lies %s ahead; is --timezone needed?",
                       wp_duration_describe(file->last - import->now).text);
    return true;
}

/* `counts` is NULL after a dry run. */
static json_t *describe(const wp_import *import, const survey *file, const json_t *counts)
{
    return json_pack("{si ss sb sI sI sI sI sI so so so so sO}", "schema", 1, "what",
                     import->events ? "events" : "readings", "applied", counts != NULL, "rows",
                     file->rows, "stored", wp_field_count(counts, "stored"), "duplicate",
                     wp_field_count(counts, "duplicate"), "empty", (json_int_t)import->empty,
                     "skipped", (json_int_t)import->skipped, "from", wp_json_time(file->first),
                     "to", wp_json_time(file->last), "machines", members(file->machines),
                     import->events ? "parts" : "signals", members(file->names), "warnings",
                     import->warnings);
}

static void show_names(const json_t *result, const char *key, const char *label, wp_screen *screen)
{
    char *list = wp_field_join_some(result, key, NAMES_SHOWN);
    if (*list)
        wp_screen_item(screen, label, WP_TONE_PLAIN, "%s", list);
    free(list);
}

static void show(const json_t *result, wp_screen *screen)
{
    wp_phrase rows = wp_say_count(wp_field_count(result, "rows"),
                                  wp_field_is(result, "what", "events") ? "event" : "reading");
    if (wp_field_flag(result, "applied"))
        wp_screen_item(screen, "Imported", WP_TONE_GOOD, "%s: %lld new, %lld known already",
                       rows.text, wp_field_count(result, "stored"),
                       wp_field_count(result, "duplicate"));
    else
        wp_screen_item(screen, "Checked", WP_TONE_GOOD, "%s; nothing was imported", rows.text);
    wp_screen_item(screen, "Time", WP_TONE_PLAIN, "%s to %s, %s",
                   wp_say_time(screen->zone, wp_field_time(result, "from")).text,
                   wp_say_time(screen->zone, wp_field_time(result, "to")).text,
                   wp_zone_name(screen->zone));
    show_names(result, "machines", "Machines", screen);
    show_names(result, "signals", "Signals", screen);
    show_names(result, "parts", "Parts", screen);
    long long empty = wp_field_count(result, "empty"), skipped = wp_field_count(result, "skipped");
    if (empty || skipped)
        wp_screen_item(screen, "Left out", WP_TONE_PLAIN, "%lld without a value, %lld by the flags",
                       empty, skipped);
    const json_t *warnings = json_object_get(result, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        wp_screen_item(screen, "Warning", WP_TONE_WARNING, "%s",
                       json_string_value(json_array_get(warnings, i)));
}

static bool send_and_tell(wp_import *import, const survey *file, wp_error *error)
{
    json_t *counts = NULL;
    if (!wp_command_has(import->command, "dry-run")) {
        wp_client *client = wp_client_open(import->command, error);
        if (!client)
            return false;
        counts = wp_import_send(import, client, error);
        wp_client_close(client);
        if (!counts)
            return false;
    }
    json_t *result = describe(import, file, counts);
    if (wp_command_has(import->command, "json")) {
        wp_json_print(result);
    } else {
        wp_screen screen = wp_output_screen(import->line->zone);
        show(result, &screen);
        wp_output_flush(&screen);
    }
    json_decref(result);
    json_decref(counts);
    return true;
}

static bool run(const wp_command *command, wp_error *error)
{
    wp_line *line = wp_line_load(wp_command_text(command, "config"), error);
    if (!line)
        return false;
    wp_import import;
    survey file = {0, INT64_MAX, INT64_MIN, json_object(), json_object()};
    bool done = wp_import_open(&import, command, line, error) &&
                check_file(&import, &file, error) && send_and_tell(&import, &file, error);
    json_decref(file.machines);
    json_decref(file.names);
    wp_import_close(&import);
    wp_line_free(line);
    return done;
}

static const wp_flag flags[] = {
    {"machine", 0, "NAME", "for rows that name none; others are left out"},
    {"part", 0, "NAME", "the same for the part of an event"},
    {"event", 0, "EVENT", "for rows that name none"},
    {"column", 0, "ROLE=HEADING", "such as time=Stamp; may repeat"},
    {"rename", 0, "OLD=NEW", "a machine, signal, part or event; may repeat"},
    {"ignore", 0, "TEXT", "leave out that column, or rows that hold it"},
    {"unknown", 0, "skip|keep", "rows of machines or parts that the line lacks"},
    {"timezone", 0, "ZONE", "of times without an offset (default: the line's)"},
    {"day-first", 0, NULL, "03/04/2026 is in April"},
    {"month-first", 0, NULL, "03/04/2026 is in March"},
    WP_TABLE_DECIMAL_FLAG,
    {"dry-run", 0, NULL, "only check the file; needs no daemon"},
    WP_JSON_FLAG,
    {0}};

const wp_verb wp_verb_import = {
    .name = "import",
    .operands = "readings|events FILE",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "Load history from a historian or a maintenance log",
    .details = "Readings: a time column and a column for each signal (with --machine), or the\n"
               "columns time, machine, signal and value. Events: time, machine, part and event,\n"
               "and optionally id and condition. These names, and date, are the ROLEs.\n"
               "FILE may be - for standard input. Nothing is stored unless all of it is valid,\n"
               "and what is stored already is not doubled. The models learn from it at once.",
    .flags = flags,
    .run = run,
};
