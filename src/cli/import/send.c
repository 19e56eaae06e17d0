/* The daemon holds the rows aside until the commit, and drops them if we go away before it. */
#include "cli/import/import.h"

#include <string.h>
#include <unistd.h>

#include "base/progress.h"
#include "view/fields.h"

enum {
    /* Even with the longest names, escaped, a request stays below the protocol's 4 MB. */
    REQUEST_ROWS = 2500,
    POLL_MICROS = 50000,
};

typedef struct {
    const wp_table *table;
    wp_client *client;
    json_t *rows;
    size_t lines[REQUEST_ROWS];
} sender;

static bool tell(wp_client *client, json_t *request, wp_error *error)
{
    json_t *result = wp_client_ask(client, request, error);
    bool done = result != NULL;
    json_decref(result);
    return done;
}

/* The daemon counts the rows of a request; the user needs the line of the file. */
static void name_line(const sender *out, wp_error *error)
{
    if (strncmp(error->message, "row ", 4) != 0)
        return;
    char *rest;
    unsigned long row = strtoul(error->message + 4, &rest, 10);
    if (*rest == ':' && row < REQUEST_ROWS)
        wp_error_set(error, error->code, "%s:%zu%s", wp_table_file(out->table), out->lines[row],
                     rest);
}

static bool flush(sender *out, wp_error *error)
{
    if (json_array_size(out->rows) == 0)
        return true;
    json_t *request = wp_request("import_rows");
    json_object_set_new(request, "rows", out->rows);
    out->rows = json_array();
    if (tell(out->client, request, error))
        return true;
    name_line(out, error);
    return false;
}

static bool add_row(void *context, const wp_import_row *row, wp_error *error)
{
    sender *out = context;
    out->lines[json_array_size(out->rows)] = wp_table_line(out->table);
    json_int_t time = row->time;
    json_array_append_new(
        out->rows, row->event ? json_pack("[Issss?s?]", time, row->machine, row->name, row->event,
                                          row->id, row->condition)
                              : json_pack("[Issf]", time, row->machine, row->name, row->value));
    return json_array_size(out->rows) < REQUEST_ROWS || flush(out, error);
}

static json_t *await_end(wp_client *client, wp_error *error)
{
    wp_progress progress = wp_progress_start("Storing");
    bool learning = false;
    json_t *state;
    while ((state = wp_client_ask(client, wp_request("import_progress"), error)) &&
           !wp_field_flag(state, "finished")) {
        double done = wp_field_number(state, "done"), rows = wp_field_number(state, "rows");
        if (done >= rows && !learning) {
            wp_progress_end(&progress);
            progress = wp_progress_start("Learning");
            learning = true;
        }
        wp_progress_update(&progress, learning ? wp_field_number(state, "learning") : done / rows,
                           1);
        json_decref(state);
        usleep(POLL_MICROS);
    }
    wp_progress_end(&progress);
    if (!state)
        wp_error_prefix(error, "the import was accepted, and the daemon will finish it; but ");
    return state;
}

json_t *wp_import_send(wp_import *import, wp_client *client, wp_error *error)
{
    sender out = {.table = import->table, .client = client, .rows = json_array()};
    json_t *begin =
        wp_request_with(wp_request("import_begin"), "what", import->events ? "events" : "readings");
    bool sent = tell(client, begin, error) &&
                wp_import_read(import, "Sending", add_row, &out, error) && flush(&out, error) &&
                tell(client, wp_request("import_commit"), error);
    json_decref(out.rows);
    return sent ? await_end(client, error) : NULL;
}
