/* Events, in the words of a maintenance log. */
#include "cli/import/import.h"

#include <string.h>
#include <strings.h>

/* Our word first, then others for the same; each list ends with NULL. */
typedef const char *const synonyms[10];

static synonyms events[] = {
    {"renewed", "renew", "renewal", "replaced", "replace", "replacement", "changed", "exchanged"},
    {"repaired", "repair", "overhauled", "overhaul"},
    {"failed", "fail", "failure", "breakdown", "broken"},
    {0}};

static synonyms conditions[] = {{"good", "ok"}, {"worn", "bad"}, {0}};

static const char *our_word(synonyms *lists, const char *word)
{
    for (; (*lists)[0]; lists++)
        for (const char *const *known = *lists; *known; known++)
            if (strcasecmp(*known, word) == 0)
                return (*lists)[0];
    return NULL;
}

static bool read_words(const wp_import *import, wp_import_row *row, wp_error *error)
{
    const wp_table *table = import->table;
    size_t event = import->columns[WP_ROLE_EVENT], condition = import->columns[WP_ROLE_CONDITION];
    const char *word = wp_import_text(import, WP_ROLE_EVENT), *cell = wp_table_text(table, event);
    row->event = our_word(events, word);
    if (!*word)
        return wp_table_fail(table, WP_NO_COLUMN, error,
                             "the event is empty; fill it in, or give --event for such rows");
    if (!row->event && word != cell)
        return wp_fail(error, WP_BAD_INPUT,
                       "\"%.80s\" is no event; give renewed, repaired or failed", word);
    if (!row->event)
        return wp_table_fail(table, event, error,
                             "is not renewed, repaired or failed; give --rename \"%.80s=renewed\" "
                             "or the like, or --ignore \"%.80s\"",
                             cell, cell);
    if (wp_table_missing(table, condition))
        return true;
    row->condition = our_word(conditions, wp_import_text(import, WP_ROLE_CONDITION));
    return row->condition ||
           wp_table_fail(table, condition, error,
                         "is not good or worn; give --rename \"%.80s=worn\" or the like",
                         wp_table_text(table, condition));
}

/* Leaves the row's name NULL where it is to be left out. */
static bool read_part(const wp_import *import, wp_import_row *row, wp_error *error)
{
    const wp_line *line = import->line;
    const char *name = wp_import_text(import, WP_ROLE_PART);
    const char *only = wp_command_text(import->command, "part");
    if (only && strcasecmp(name, only) != 0)
        return true;
    const wp_machine *machine = &line->machines[wp_line_find_machine(line, row->machine)];
    wp_suggestion near = {.word = name};
    for (size_t i = 0; i < machine->part_count; i++) {
        const char *known = line->parts[machine->parts[i]].name;
        if (strcmp(known, name) == 0 || (!row->name && strcasecmp(known, name) == 0))
            row->name = known;
    }
    if (row->name || import->skip_unknown)
        return true;
    for (size_t i = 0; i < machine->part_count; i++)
        wp_suggestion_offer(&near, line->parts[machine->parts[i]].name);
    if (!*name)
        return wp_table_fail(import->table, WP_NO_COLUMN, error,
                             "the part is empty; fill it in, or give --unknown skip");
    return wp_table_fail(import->table, WP_NO_COLUMN, error,
                         "%s has no part \"%.80s\"; give --rename \"%.80s=%s\", or --unknown skip",
                         row->machine, name, name, near.best ? near.best : "NAME");
}

/* An id applies once to a part, so a later event under it would be lost as a duplicate. */
static bool read_id(wp_import *import, wp_import_row *row, wp_error *error)
{
    const wp_table *table = import->table;
    size_t column = import->columns[WP_ROLE_ID];
    if (wp_table_missing(table, column))
        return true;
    row->id = wp_table_text(table, column);
    if (strlen(row->id) > WP_LONGEST_NAME || !wp_is_printable(row->id))
        return wp_table_fail(table, column, error, "is no id; give at most 128 printable bytes");
    char *key = wp_format("%s/%s/%s/%s", row->machine, row->name, row->event, row->id);
    const json_t *earlier = json_object_get(import->seen, key);
    bool clash = earlier && json_integer_value(earlier) != row->time;
    json_object_set_new(import->seen, key, json_integer(row->time));
    free(key);
    return !clash || wp_table_fail(table, column, error,
                                   "stands for an earlier event too; give each its own, or give "
                                   "--ignore \"%.80s\"",
                                   wp_table_heading(table, column));
}

bool wp_import_event(wp_import *import, wp_import_row *row, wp_error *error)
{
    if (!read_part(import, row, error))
        return false;
    if (!row->name) {
        import->skipped++;
        return true;
    }
    return read_words(import, row, error) && read_id(import, row, error) &&
           import->sink(import->context, row, error);
}
