#include "base/csv.h"
#include "base/number.h"
#include "cli/choice.h"
#include "cli/output.h"

static void write_csv_row(const json_t *cells)
{
    wp_csv csv = {.out = stdout};
    size_t i;
    const json_t *cell;
    json_array_foreach (cells, i, cell) {
        if (json_is_number(cell))
            wp_csv_number(&csv, json_number_value(cell));
        else
            wp_csv_text(&csv, json_string_value(cell));
    }
    wp_csv_end_row(&csv);
}

static void write_json_row(const json_t *columns, const json_t *cells, bool first)
{
    fputs(first ? "\n{" : ",\n{", stdout);
    for (size_t i = 0; i < json_array_size(cells); i++) {
        const json_t *cell = json_array_get(cells, i);
        fputs(i ? "," : "", stdout);
        json_dumpf(json_array_get(columns, i), stdout, JSON_ENCODE_ANY);
        putchar(':');
        if (json_is_real(cell))
            fputs(wp_number_format(json_real_value(cell)).text, stdout);
        else
            json_dumpf(cell, stdout, JSON_ENCODE_ANY);
    }
    putchar('}');
}

/* `written` counts the rows so far. */
static void write_page(const json_t *page, bool as_json, size_t *written)
{
    size_t i;
    const json_t *row;
    json_array_foreach (json_object_get(page, "rows"), i, row) {
        if (as_json)
            write_json_row(json_object_get(page, "columns"), row, *written == 0);
        else
            write_csv_row(row);
        ++*written;
    }
}

static bool export_pages(wp_client *client, json_t *request, bool as_json, wp_error *error)
{
    size_t written = 0;
    for (bool first = true, more = true; more && !ferror(stdout); first = false) {
        json_t *page = wp_client_ask(client, json_incref(request), error);
        if (!page) {
            if (!first)
                wp_error_prefix(error, "the export is cut short after %zu rows: ", written);
            return false;
        }
        if (first && as_json)
            putchar('[');
        else if (first)
            write_csv_row(json_object_get(page, "columns"));
        write_page(page, as_json, &written);
        json_t *after = json_object_get(page, "after");
        more = after && !json_is_null(after);
        json_object_set(request, "after", after);
        json_decref(page);
    }
    if (as_json)
        puts("\n]");
    return true;
}

static bool run(const wp_command *command, wp_error *error)
{
    static const char *const tables[] = {"readings",    "events",  "lives",
                                         "inspections", "rollups", NULL};
    static const char *const filters[] = {"machine", "from", "to"};
    const char *what = wp_command_operand(command, 0);
    if (!wp_choice_check("table", what, tables, error))
        return false;
    wp_client *client = wp_client_open(command, error);
    if (!client)
        return false;
    json_t *request = wp_request_with(wp_request("export"), "what", what);
    for (size_t i = 0; i < WP_COUNT(filters); i++)
        wp_request_with(request, filters[i], wp_command_text(command, filters[i]));
    bool done = export_pages(client, request, wp_command_has(command, "json"), error);
    json_decref(request);
    wp_client_close(client);
    return done;
}

static const wp_flag flags[] = {{"machine", 0, "NAME", "only this machine"},
                                {"from", 0, "TIME", "only from this time on"},
                                {"to", 0, "TIME", "only before this time"},
                                WP_JSON_FLAG,
                                {0}};

const wp_verb wp_verb_export = {
    .name = "export",
    .operands = "readings|events|lives|inspections|rollups",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Write what is stored as CSV, on standard output",
    .details = "Rows are in time order, and times in UTC. `wearplan import` reads readings and\n"
               "events back, and `wearplan-study weibull` reads lives.",
    .flags = flags,
    .run = run,
};
