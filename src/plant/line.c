#include "plant/loading.h"

#include <search.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "base/rounding.h"

void *wp_line_keep(wp_line *line, void *memory)
{
    wp_line_storage *storage = line->storage;
    WP_RESERVE(storage->kept, storage->kept_capacity, storage->kept_count + 1);
    storage->kept[storage->kept_count++] = memory;
    return memory;
}

void wp_line_warn(wp_line *line, const char *file, size_t number, const char *format, ...)
{
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    char *warning = wp_line_keep(line, wp_format("%s:%zu: %s", file, number, message));
    wp_make_printable(warning);
    wp_line_storage *storage = line->storage;
    WP_RESERVE(storage->warnings, storage->warning_capacity, line->warning_count + 1);
    storage->warnings[line->warning_count++] = warning;
    line->warnings = storage->warnings;
}

const char *wp_line_locate(const char *given, wp_error *error)
{
    static const char *const usual[] = {"wearplan.conf", "/etc/wearplan/wearplan.conf"};
    const char *named = given ? given : getenv("WEARPLAN_CONFIG");
    if (named && (given || *named))
        return named;
    for (size_t i = 0; i < WP_COUNT(usual); i++)
        if (access(usual[i], F_OK) == 0)
            return usual[i];
    wp_error_set(error, WP_BAD_INPUT,
                 "no wearplan.conf here or in /etc/wearplan; name one with -c FILE, or write one "
                 "with `wearplan init`");
    return NULL;
}

static wp_line *line_if(bool loaded, wp_line *line)
{
    if (loaded)
        return line;
    wp_line_free(line);
    return NULL;
}

/* Takes `ini`, which may be NULL after an error. */
static wp_line *from_settings(wp_ini *ini, wp_error *error)
{
    if (!ini)
        return NULL;
    wp_line *line = WP_NEW(wp_line, 1);
    line->storage = WP_NEW(wp_line_storage, 1);
    line->storage->ini = ini;
    line->config_path = ini->file;
    return line_if(wp_line_read_settings(line, error) && wp_line_read_mqtt(line, error) &&
                       wp_line_read_http(line, error) && wp_line_read_plan(line, error),
                   line);
}

/* `text` is the parts list, or NULL for the file that the line names. */
static bool add_parts(wp_line *line, const char *text, wp_error *error)
{
    wp_table_options options = {.expect = "machine|part|price|expected_life", .zone = line->zone};
    wp_table *table = text ? wp_table_open_text(text, line->parts_path, &options, error)
                           : wp_table_open(line->parts_path, &options, error);
    bool added =
        table && wp_line_read_parts(line, table, error) && wp_line_read_equipment(line, error);
    wp_table_close(table);
    if (added)
        line->fingerprint = wp_line_fingerprint(line);
    return added;
}

static bool find_parts_list(wp_line *line, wp_error *error)
{
    wp_ini_section section = wp_line_section(line, "line", "");
    const wp_ini_entry *entry = wp_ini_find(&section, "parts");
    if (!entry)
        return wp_fail(error, WP_BAD_INPUT,
                       "%s:%d: [line] names no parts list; add `parts = parts.csv`", section.file,
                       section.line);
    return access(line->parts_path, F_OK) == 0 ||
           wp_ini_fail(entry, error, "is not at %s; a relative path starts at this file's folder",
                       line->parts_path);
}

wp_line *wp_line_load_settings(const char *path, wp_error *error)
{
    path = wp_line_locate(path, error);
    return path ? from_settings(wp_ini_load(path, error), error) : NULL;
}

wp_line *wp_line_load(const char *path, wp_error *error)
{
    wp_line *line = wp_line_load_settings(path, error);
    return line_if(line && find_parts_list(line, error) && add_parts(line, NULL, error), line);
}

wp_line *wp_line_parse(const char *config, const char *parts, wp_error *error)
{
    wp_line *line = from_settings(wp_ini_parse(config, "wearplan.conf", error), error);
    if (line)
        line->parts_path = "parts.csv";
    return line_if(line && add_parts(line, parts, error), line);
}

void wp_line_free(wp_line *line)
{
    if (!line)
        return;
    wp_line_storage *storage = line->storage;
    tdestroy(storage->names, free);
    for (size_t i = 0; i < storage->kept_count; i++)
        free(storage->kept[i]);
    free(storage->kept);
    free(storage->warnings);
    free(storage->machines);
    free(storage->groups);
    free(storage->types);
    free(storage->parts);
    wp_zone_free(storage->zone);
    wp_ini_free(storage->ini);
    free(storage);
    free(line);
}

bool wp_running_rule_holds(const wp_running_rule *rule, double value)
{
    if (!rule->signal)
        return true;
    switch (rule->comparison) {
    case WP_ABOVE:
        return value > rule->level;
    case WP_AT_LEAST:
        return value >= rule->level;
    case WP_BELOW:
        return value < rule->level;
    case WP_AT_MOST:
        return value <= rule->level;
    case WP_EQUAL_TO:
        return value == rule->level;
    default:
        return value != rule->level;
    }
}

bool wp_line_is_closed(const wp_line *line, wp_time time)
{
    const wp_plan_config *plan = &line->plan;
    int64_t day = wp_floor_divide(wp_zone_to_local(line->zone, time), WP_DAY);
    for (size_t i = 0; i < plan->closed_date_count; i++)
        if (day >= plan->closed_dates[i].first && day <= plan->closed_dates[i].last)
            return true;
    return plan->closed_weekdays[(day % 7 + 10) % 7]; /* day 0 was a Thursday */
}
