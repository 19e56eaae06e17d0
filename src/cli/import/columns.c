/* What the flags say of a file, and which of its columns holds what. */
#include "cli/import/import.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/time_fields.h"
#include "cli/choice.h"

static const char *const roles[WP_ROLE_COUNT + 1] = {
    "time", "date", "machine", "signal", "value", "part", "event", "id", "condition"};

static const char *const usual_headings[WP_ROLE_COUNT] = {
    "time|timestamp|date_time|ts|event_time",
    "date",
    "machine|machine_id|machine_name|asset|asset_id|equipment",
    "signal|tag|tag_name|sensor|variable|metric",
    "value|reading",
    "part|part_name|component|comp",
    "event|event_type|action",
    "id|event_id",
    "condition"};

const char *wp_import_role_name(wp_import_role role)
{
    return roles[role];
}

void wp_import_warn(wp_import *import, const char *format, ...)
{
    char warning[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning, sizeof warning, format, arguments);
    va_end(arguments);
    wp_make_printable(warning);
    json_array_append_new(import->warnings, json_string(warning));
}

/* The role whose name stands before `mark` at the start of the text; else WP_ROLE_COUNT. */
static wp_import_role role_before(const char *text, char mark)
{
    wp_import_role role = 0;
    while (role < WP_ROLE_COUNT && (strncmp(text, roles[role], strlen(roles[role])) != 0 ||
                                    text[strlen(roles[role])] != mark))
        role++;
    return role;
}

static bool read_renames(wp_import *import, wp_error *error)
{
    size_t capacity = 0;
    for (const char *text;
         (text = wp_command_nth(import->command, "rename", import->rename_count));) {
        wp_import_role role = role_before(text, ':');
        const char *from = role == WP_ROLE_COUNT ? text : text + strlen(roles[role]) + 1;
        const char *equals = strrchr(from, '=');
        if (!equals || equals == from || !equals[1])
            return wp_fail(error, WP_BAD_INPUT, "--rename \"%s\" is not OLD=NEW", text);
        WP_RESERVE(import->renames, capacity, import->rename_count + 1);
        import->renames[import->rename_count++] =
            (wp_import_rename){role, wp_format("%.*s", (int)(equals - from), from), equals + 1};
    }
    return true;
}

const char *wp_import_renamed(const wp_import *import, wp_import_role role, const char *text)
{
    for (size_t i = 0; i < import->rename_count; i++) {
        const wp_import_rename *rename = &import->renames[i];
        if ((rename->role == role || rename->role == WP_ROLE_COUNT) &&
            strcasecmp(rename->from, text) == 0)
            return rename->to;
    }
    return text;
}

const char *wp_import_text(const wp_import *import, wp_import_role role)
{
    const char *cell = wp_table_text(import->table, import->columns[role]);
    if (*cell)
        return wp_import_renamed(import, role, cell);
    const char *given = wp_command_text(import->command, roles[role]);
    return given ? given : "";
}

bool wp_import_ignores(const wp_import *import, const char *text)
{
    const char *ignored;
    for (size_t i = 0; *text && (ignored = wp_command_nth(import->command, "ignore", i)); i++)
        if (strcasecmp(ignored, text) == 0)
            return true;
    return false;
}

static bool read_flags(wp_import *import, wp_error *error)
{
    static const char *const kinds[] = {"readings", "events", NULL};
    static const char *const policies[] = {"refuse", "skip", "keep", NULL};
    const wp_command *command = import->command;
    const char *kind = wp_command_operand(command, 0),
               *policy = wp_command_text(command, "unknown");
    if (!wp_choice_check("import", kind, kinds, error) ||
        !wp_choice_check("--unknown", policy, policies, error))
        return false;
    import->events = strcmp(kind, "events") == 0;
    import->skip_unknown = policy && strcmp(policy, "skip") == 0;
    import->keep_unknown = policy && strcmp(policy, "keep") == 0;
    if (import->events && import->keep_unknown)
        return wp_fail(error, WP_BAD_INPUT,
                       "--unknown keep is for readings; an event needs its part in the parts list");
    if (!import->events && (wp_command_has(command, "part") || wp_command_has(command, "event")))
        return wp_fail(error, WP_BAD_INPUT, "--part and --event are for `import events`");
    const char *machine = wp_command_text(command, "machine");
    size_t index;
    if (machine && !import->keep_unknown &&
        !wp_line_require_machine(import->line, machine, &index, error)) {
        wp_error_prefix(error, "--machine: ");
        return false;
    }
    return read_renames(import, error);
}

static bool open_table(wp_import *import, wp_error *error)
{
    const wp_command *command = import->command;
    wp_buffer expected = {0};
    wp_buffer_printf(&expected, "%s|date|machine|%s", usual_headings[WP_ROLE_TIME],
                     import->events ? "part|event" : "signal|value");
    const char *text;
    for (size_t i = 0; (text = wp_command_nth(command, "column", i)); i++)
        wp_buffer_printf(&expected, "|%s", strchr(text, '=') ? strchr(text, '=') + 1 : text);
    import->expected_headings = wp_buffer_take(&expected);
    const char *zone = wp_command_text(command, "timezone");
    if (zone && !(import->zone = wp_zone_load(zone, error))) {
        wp_error_prefix(error, "--timezone ");
        return false;
    }
    wp_table_options options = {.expect = import->expected_headings,
                                .zone = zone ? import->zone : import->line->zone};
    if (wp_table_options_from_flags(command, &options, error))
        import->table = wp_table_open(wp_command_operand(command, 1), &options, error);
    return import->table != NULL;
}

static bool find_given_columns(wp_import *import, wp_error *error)
{
    const char *text;
    for (size_t i = 0; (text = wp_command_nth(import->command, "column", i)); i++) {
        wp_import_role role = role_before(text, '=');
        if (role == WP_ROLE_COUNT)
            return wp_fail(error, WP_BAD_INPUT,
                           "--column \"%s\" is not ROLE=HEADING, with a ROLE of time, date, "
                           "machine, signal, value, part, event, id or condition",
                           text);
        if (!wp_table_require(import->table, strchr(text, '=') + 1, &import->columns[role], error))
            return false;
    }
    return true;
}

static void find_usual_column(wp_import *import, wp_import_role role)
{
    size_t column = wp_table_find(import->table, usual_headings[role]);
    for (wp_import_role other = 0; other < WP_ROLE_COUNT; other++)
        if (import->columns[other] == column)
            return;
    if (import->columns[role] == WP_NO_COLUMN &&
        !wp_import_ignores(import, wp_table_heading(import->table, column)))
        import->columns[role] = column;
}

/* Leaves the date in a column of its own only beside one that holds the time of day. */
static void join_date_and_time(wp_import *import)
{
    size_t *time = &import->columns[WP_ROLE_TIME], *date = &import->columns[WP_ROLE_DATE];
    if (*date == WP_NO_COLUMN)
        return;
    const char *cell = "";
    while (*time != WP_NO_COLUMN && !*cell && wp_table_next(import->table))
        cell = wp_table_text(import->table, *time);
    wp_time_fields fields = {0};
    const char *clock = cell;
    if (!*cell)
        *time = *date;
    if (!wp_time_scan_clock(&clock, &fields) || wp_time_scan_loose(cell, &fields))
        *date = WP_NO_COLUMN;
    wp_table_rewind(import->table);
}

bool wp_import_require(const wp_import *import, wp_import_role role, wp_error *error)
{
    const char *name = roles[role];
    size_t column;
    if (import->columns[role] != WP_NO_COLUMN || wp_command_has(import->command, name))
        return true;
    if (wp_table_require(import->table, name, &column, error))
        wp_table_error(import->table, WP_NO_COLUMN, error, "no column is left for the %s", name);
    wp_error_set(error, WP_BAD_INPUT, "%s; give --column %s=HEADING", error->message, name);
    if (role != WP_ROLE_TIME)
        wp_error_set(error, WP_BAD_INPUT, "%s, or --%s %s for all rows", error->message, name,
                     role == WP_ROLE_EVENT ? "renewed|repaired|failed" : "NAME");
    return false;
}

static bool find_columns(wp_import *import, wp_error *error)
{
    for (wp_import_role role = 0; role < WP_ROLE_COUNT; role++)
        import->columns[role] = WP_NO_COLUMN;
    if (!find_given_columns(import, error))
        return false;
    for (wp_import_role role = 0; role < WP_ROLE_COUNT; role++)
        if (role <= WP_ROLE_MACHINE || import->events == (role >= WP_ROLE_PART))
            find_usual_column(import, role);
    join_date_and_time(import);
    if (!wp_import_require(import, WP_ROLE_TIME, error) ||
        !wp_import_require(import, WP_ROLE_MACHINE, error))
        return false;
    if (!import->events)
        return wp_import_find_signals(import, error);
    return wp_import_require(import, WP_ROLE_PART, error) &&
           wp_import_require(import, WP_ROLE_EVENT, error);
}

bool wp_import_open(wp_import *import, const wp_command *command, const wp_line *line,
                    wp_error *error)
{
    *import = (wp_import){
        .command = command, .line = line, .warnings = json_array(), .now = wp_time_now()};
    return read_flags(import, error) && open_table(import, error) && find_columns(import, error);
}

void wp_import_close(wp_import *import)
{
    for (size_t i = 0; i < import->rename_count; i++)
        free(import->renames[i].from);
    free(import->renames);
    free(import->signals);
    wp_table_close(import->table);
    free(import->expected_headings);
    wp_zone_free(import->zone);
    json_decref(import->warnings);
}
