/* A file of history, read as rows for the daemon. */
#ifndef WEARPLAN_CLI_IMPORT_IMPORT_H
#define WEARPLAN_CLI_IMPORT_IMPORT_H

#include <jansson.h>

#include "base/table.h"
#include "base/text.h"
#include "cli/client.h"

/* What a column may hold. */
typedef enum {
    WP_ROLE_TIME,
    WP_ROLE_DATE, /* where `time` holds only the time of day */
    WP_ROLE_MACHINE,
    WP_ROLE_SIGNAL,
    WP_ROLE_VALUE,
    WP_ROLE_PART,
    WP_ROLE_EVENT,
    WP_ROLE_ID,
    WP_ROLE_CONDITION,
    WP_ROLE_COUNT,
} wp_import_role;

/* A reading or an event. Its text is valid until the table moves on. */
typedef struct {
    wp_time time;
    const char *machine;
    const char *name; /* the signal or the part */
    double value;
    const char *event;     /* NULL in a reading */
    const char *id;        /* or NULL */
    const char *condition; /* or NULL */
} wp_import_row;

typedef bool wp_import_sink(void *context, const wp_import_row *row, wp_error *error);

typedef struct {
    wp_import_role role; /* WP_ROLE_COUNT: any */
    char *from;
    const char *to;
} wp_import_rename;

typedef struct {
    const wp_command *command;
    const wp_line *line;
    bool events;
    bool skip_unknown, keep_unknown;
    wp_import_rename *renames;
    size_t rename_count;
    wp_zone *zone; /* of --timezone */
    char *expected_headings;
    wp_table *table;
    size_t columns[WP_ROLE_COUNT];
    const char **signals; /* by column in a wide file, NULL where there is none; else NULL */
    json_t *warnings;
    wp_time now;

    /* Of the present pass over the file. */
    wp_import_sink *sink;
    void *context;
    size_t empty;   /* cells without a value */
    size_t skipped; /* rows and cells that flags left out */
    json_t *seen;   /* the ids of events; each signal's last time in a repeated hour */
    wp_time last_time;
    long direction; /* below 0 in a file that runs backwards */
} wp_import;

/* Opens the file that the command names, and finds its columns. Close it after a failure too. */
bool wp_import_open(wp_import *import, const wp_command *command, const wp_line *line,
                    wp_error *error);
void wp_import_close(wp_import *import);

/* Hands every row of the file to `sink`, and shows progress under `label`. */
bool wp_import_read(wp_import *import, const char *label, wp_import_sink *sink, void *context,
                    wp_error *error);

/* Sends a file that has been read without error, and waits until the daemon has learned from it.
 * Gives a new reference to the daemon's counts. */
json_t *wp_import_send(wp_import *import, wp_client *client, wp_error *error);

/* For the files of this folder. */

void wp_import_warn(wp_import *import, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
const char *wp_import_role_name(wp_import_role role);

/* `text` after --rename. */
const char *wp_import_renamed(const wp_import *import, wp_import_role role, const char *text);

/* The role's cell in the current row after --rename; where that is empty, the value of the flag
 * of the role's name, or "". */
const char *wp_import_text(const wp_import *import, wp_import_role role);

/* Whether --ignore names that text. */
bool wp_import_ignores(const wp_import *import, const char *text);

/* Fails where neither a column nor the flag of the role's name gives it. */
bool wp_import_require(const wp_import *import, wp_import_role role, wp_error *error);

bool wp_import_find_signals(wp_import *import, wp_error *error);

/* Whether a type or a running rule of the line reads that signal. */
bool wp_import_uses_signal(const wp_line *line, const char *signal);

/* Complete `row`, which has its time and machine, and hand it on. */
bool wp_import_readings(wp_import *import, wp_import_row *row, wp_time again, wp_error *error);
bool wp_import_event(wp_import *import, wp_import_row *row, wp_error *error);

#endif
