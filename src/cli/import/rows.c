/* What readings and events share: a time and a machine. */
#include "cli/import/import.h"

#include <string.h>
#include <strings.h>

#include "base/progress.h"
#include "decode/decode.h"

static bool is_ignored(const wp_import *import)
{
    if (!wp_command_has(import->command, "ignore"))
        return false;
    for (size_t i = 0; i < wp_table_column_count(import->table); i++)
        if (!(import->signals && import->signals[i]) &&
            wp_import_ignores(import, wp_table_text(import->table, i)))
            return true;
    return false;
}

/* The line's spelling of a machine's name, or NULL. */
static const char *known_machine(const wp_line *line, const char *name)
{
    if (wp_line_find_machine(line, name) != WP_NOT_FOUND)
        return name;
    const char *found = NULL;
    for (size_t i = 0; i < line->machine_count; i++) {
        if (strcasecmp(line->machines[i].name, name) != 0)
            continue;
        if (found)
            return NULL;
        found = line->machines[i].name;
    }
    return found;
}

/* Leaves `machine` NULL where the row is to be left out. */
static bool read_machine(const wp_import *import, const char **machine, wp_error *error)
{
    const char *name = wp_import_text(import, WP_ROLE_MACHINE);
    const char *only = wp_command_text(import->command, "machine");
    size_t column = import->columns[WP_ROLE_MACHINE];
    if (!*name)
        return wp_table_fail(import->table, WP_NO_COLUMN, error,
                             "the machine is empty; fill it in, or give --machine NAME");
    const char *known = known_machine(import->line, name);
    if ((only && strcmp(known ? known : name, only) != 0) || (!known && import->skip_unknown))
        return true;
    *machine = known ? known : name;
    if (known)
        return true;
    if (import->keep_unknown)
        return !wp_name_fault(name) || wp_table_fail(import->table, column, error,
                                                     "%s; give --rename", wp_name_fault(name));
    wp_suggestion near = {.word = name};
    for (size_t i = 0; i < import->line->machine_count; i++)
        wp_suggestion_offer(&near, import->line->machines[i].name);
    return wp_table_fail(
        import->table, column, error,
        "is no machine of the line; give --rename \"%.80s=%s\", or --unknown skip%s",
        wp_table_text(import->table, column), near.best ? near.best : "NAME",
        import->events ? "" : ", or --unknown keep");
}

static bool read_time(wp_import *import, wp_table_moment *moment, wp_error *error)
{
    size_t time = import->columns[WP_ROLE_TIME], date = import->columns[WP_ROLE_DATE];
    size_t column = date == WP_NO_COLUMN ? time : date;
    if (!wp_table_moment_of(import->table, column, column == time ? WP_NO_COLUMN : time, moment,
                            error))
        return false;
    if (moment->time < 366 * WP_DAY)
        return wp_table_fail(import->table, column, error,
                             "is from a clock that was not set; mend or remove the row");
    if (import->line->clock == WP_CLOCK_WALL &&
        !wp_decode_check_future(moment->time, import->now, NULL))
        return wp_table_fail(import->table, column, error,
                             "lies more than a year ahead; mend or remove the row");
    if (import->last_time != WP_NO_TIME)
        import->direction +=
            (moment->time > import->last_time) - (moment->time < import->last_time);
    import->last_time = moment->time;
    return true;
}

static bool read_row(wp_import *import, wp_error *error)
{
    wp_import_row row = {0};
    if (!is_ignored(import) && !read_machine(import, &row.machine, error))
        return false;
    if (!row.machine) {
        import->skipped++;
        return true;
    }
    wp_table_moment moment;
    if (!read_time(import, &moment, error))
        return false;
    row.time = moment.time;
    return import->events ? wp_import_event(import, &row, error)
                          : wp_import_readings(import, &row, moment.again, error);
}

bool wp_import_read(wp_import *import, const char *label, wp_import_sink *sink, void *context,
                    wp_error *error)
{
    import->sink = sink;
    import->context = context;
    import->empty = import->skipped = 0;
    import->seen = json_object();
    import->last_time = WP_NO_TIME;
    import->direction = 0;
    wp_table_rewind(import->table);
    wp_progress progress = wp_progress_start(label);
    bool valid = true;
    for (size_t count = 0; valid && wp_table_next(import->table); count++) {
        valid = read_row(import, error);
        if (count % 256 == 0)
            wp_progress_update(&progress, wp_table_progress(import->table), 1);
    }
    wp_progress_end(&progress);
    json_decref(import->seen);
    return valid && wp_table_finished(import->table, error);
}
