/* Readings: long, with a row for each, or wide, with a column for each signal. */
#include "cli/import/import.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    SAMPLED_ROWS = 1000
};

/* Every signal that the line reads, some more than once; NULL past the last. */
typedef struct {
    size_t type, signal, machine;
} signal_walk;

static const char *next_signal(const wp_line *line, signal_walk *at)
{
    for (; at->type < line->type_count; at->type++, at->signal = 0)
        if (at->signal < line->types[at->type].signal_count)
            return line->types[at->type].signals[at->signal++].name;
    while (at->machine < line->machine_count)
        if (line->machines[at->machine++].running.signal)
            return line->machines[at->machine - 1].running.signal;
    return NULL;
}

bool wp_import_uses_signal(const wp_line *line, const char *signal)
{
    signal_walk at = {0};
    for (const char *name; (name = next_signal(line, &at));)
        if (strcmp(name, signal) == 0)
            return true;
    return false;
}

static bool read_value(wp_table *table, size_t column, double *value, wp_error *error)
{
    static const char *const states[] = {"false", "true", "off", "on"};
    const char *cell = wp_table_text(table, column);
    for (size_t i = 0; *cell > '9' && i < WP_COUNT(states); i++) {
        if (strcasecmp(cell, states[i]) == 0) {
            *value = (double)(i % 2);
            return true;
        }
    }
    if (!wp_table_number(table, column, value, error))
        return false;
    /* A sensor's 45% is 45, as it would be in a message. */
    if (cell[strlen(cell) - 1] == '%') {
        char digits[32];
        snprintf(digits, sizeof digits, "%.15g", *value * 100);
        *value = strtod(digits, NULL);
    }
    return true;
}

/* Gives each column the line's spelling of its signal, or else a name from its heading. */
static void name_signals(wp_import *import)
{
    const wp_table *table = import->table;
    size_t count = wp_table_column_count(table), column;
    import->signals = WP_NEW(const char *, count);
    for (size_t i = 0; i < count; i++)
        import->signals[i] = *wp_table_name(table, i) ? wp_table_name(table, i) : NULL;
    signal_walk at = {0};
    for (const char *name; (name = next_signal(import->line, &at));)
        if ((column = wp_table_find(table, name)) != WP_NO_COLUMN)
            import->signals[column] = name;
    for (const wp_import_rename *rename = import->renames + import->rename_count;
         import->renames && rename-- > import->renames;)
        if ((rename->role == WP_ROLE_SIGNAL || rename->role == WP_ROLE_COUNT) &&
            (column = wp_table_find(table, rename->from)) != WP_NO_COLUMN)
            import->signals[column] = rename->to;
    const char *ignored;
    for (size_t i = 0; (ignored = wp_command_nth(import->command, "ignore", i)); i++)
        if ((column = wp_table_find(table, ignored)) != WP_NO_COLUMN)
            import->signals[column] = NULL;
    for (wp_import_role role = 0; role <= WP_ROLE_MACHINE; role++)
        if (import->columns[role] != WP_NO_COLUMN)
            import->signals[import->columns[role]] = NULL;
}

/* Such as comments or a program's name. A signal that the line reads is never dropped. */
static void drop_text_columns(wp_import *import)
{
    wp_table *table = import->table;
    size_t count = wp_table_column_count(table);
    struct {
        bool text, number;
    } *holds = wp_alloc(count, sizeof *holds);
    for (size_t row = 0; row < SAMPLED_ROWS && wp_table_next(table); row++) {
        for (size_t i = 0; i < count; i++) {
            if (!import->signals[i] || holds[i].number || wp_table_missing(table, i))
                continue;
            const char *cell = wp_table_text(table, i);
            holds[i].number =
                !cell[strspn(cell, "0123456789+.,")] || read_value(table, i, &(double){0}, NULL);
            holds[i].text |= !wp_import_ignores(import, cell);
        }
    }
    wp_table_rewind(table);
    for (size_t i = 0; i < count; i++) {
        if (!holds[i].text || holds[i].number ||
            wp_import_uses_signal(import->line, import->signals[i]))
            continue;
        import->signals[i] = NULL;
        wp_import_warn(import, "The column \"%.80s\" holds text, and is left out",
                       wp_table_heading(table, i));
    }
    free(holds);
}

static bool check_signal_names(const wp_import *import, wp_error *error)
{
    const wp_table *table = import->table;
    bool any = false;
    for (size_t i = 0; i < wp_table_column_count(table); i++) {
        const char *name = import->signals[i];
        if (!name)
            continue;
        any = true;
        if (strlen(name) > WP_LONGEST_NAME || !wp_is_printable(name))
            return wp_table_fail(table, WP_NO_COLUMN, error,
                                 "\"%.80s\" cannot name a signal; give --rename HEADING=NAME",
                                 name);
        for (size_t j = 0; j < i; j++)
            if (import->signals[j] && strcmp(import->signals[j], name) == 0)
                return wp_table_fail(
                    table, WP_NO_COLUMN, error,
                    "\"%.80s\" and \"%.80s\" are both the signal %s; give --ignore "
                    "or --rename for one",
                    wp_table_heading(table, j), wp_table_heading(table, i), name);
    }
    return any || wp_table_fail(table, WP_NO_COLUMN, error,
                                "no column holds readings; give a column for each signal, or the "
                                "columns time, machine, signal and value");
}

bool wp_import_find_signals(wp_import *import, wp_error *error)
{
    size_t signal = import->columns[WP_ROLE_SIGNAL], value = import->columns[WP_ROLE_VALUE];
    if (signal != WP_NO_COLUMN && value != WP_NO_COLUMN)
        return true;
    name_signals(import);
    drop_text_columns(import);
    /* Without its partner, either column would make one signal of all the file's. */
    if (signal != WP_NO_COLUMN && !import->signals[signal])
        return wp_table_fail(
            import->table, WP_NO_COLUMN, error,
            "\"%.80s\" names signals; give --column value=HEADING for their values",
            wp_table_heading(import->table, signal));
    if (value != WP_NO_COLUMN && import->signals[value] == wp_table_name(import->table, value))
        return wp_table_fail(import->table, WP_NO_COLUMN, error,
                             "nothing names the signal of \"%.80s\"; give --column signal=HEADING, "
                             "or --rename \"%.80s=NAME\"",
                             wp_table_heading(import->table, value),
                             wp_table_heading(import->table, value));
    return check_signal_names(import, error);
}

/* In the hour that is repeated when the clocks go back, a signal's order in the file tells which
 * of the two instants is meant. */
static wp_time settle_repeated_hour(wp_import *import, const wp_import_row *row, wp_time again)
{
    char *key = wp_format("%s/%s", row->machine, row->name);
    const json_t *stored = json_object_get(import->seen, key);
    wp_time last = json_integer_value(stored), first = row->time;
    bool started = stored && llabs(last - first) <= 2 * (again - first);
    bool second =
        import->direction < 0 ? !started || again < last : started && first <= last && again > last;
    json_object_set_new(import->seen, key, json_integer(second ? again : first));
    free(key);
    return second ? again : first;
}

static bool add_reading(wp_import *import, wp_import_row row, wp_time again, size_t column,
                        wp_error *error)
{
    const char *cell = wp_table_text(import->table, column);
    if (again != row.time)
        row.time = settle_repeated_hour(import, &row, again);
    if (wp_table_missing(import->table, column)) {
        import->empty++;
        return true;
    }
    if (wp_import_ignores(import, cell)) {
        import->skipped++;
        return true;
    }
    if (read_value(import->table, column, &row.value, error))
        return import->sink(import->context, &row, error);
    if (!strchr("0123456789+-.,", cell[0]))
        wp_error_set(error, WP_BAD_INPUT, "%s, or give --ignore \"%.80s\"", error->message, cell);
    return false;
}

bool wp_import_readings(wp_import *import, wp_import_row *row, wp_time again, wp_error *error)
{
    if (!import->signals) {
        row->name = wp_import_text(import, WP_ROLE_SIGNAL);
        if (!*row->name || strlen(row->name) > WP_LONGEST_NAME || !wp_is_printable(row->name))
            return wp_table_fail(import->table, import->columns[WP_ROLE_SIGNAL], error,
                                 "cannot name a signal; give 1 to 128 printable bytes");
        return add_reading(import, *row, again, import->columns[WP_ROLE_VALUE], error);
    }
    for (size_t i = 0; i < wp_table_column_count(import->table); i++)
        if ((row->name = import->signals[i]) && !add_reading(import, *row, again, i, error))
            return false;
    return true;
}
