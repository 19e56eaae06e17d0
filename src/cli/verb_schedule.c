#include "cli/output.h"
#include "cli/watch.h"
#include "view/ics.h"

static bool write_file_format(const wp_command *command, json_t *request, wp_error *error)
{
    wp_client *client = wp_client_open(command, error);
    json_t *schedule = client ? wp_client_ask(client, json_incref(request), error) : NULL;
    wp_client_close(client);
    if (!schedule)
        return false;
    if (wp_command_has(command, "csv")) {
        wp_schedule_write_csv(stdout, schedule);
    } else {
        wp_buffer calendar = {0};
        wp_ics_schedule(&calendar, schedule);
        fputs(calendar.data, stdout);
        wp_buffer_free(&calendar);
    }
    json_decref(schedule);
    return true;
}

static bool run(const wp_command *command, wp_error *error)
{
    int files = wp_command_has(command, "csv") + wp_command_has(command, "ics");
    bool watching = wp_command_has(command, "watch");
    if (files + wp_command_has(command, "json") > 1)
        return wp_fail(error, WP_BAD_INPUT, "give only one of --json, --csv and --ics");
    if (files && watching)
        return wp_fail(error, WP_BAD_INPUT, "--watch goes with the table or with --json only");
    json_t *request =
        wp_request_with(wp_request("schedule"), "machine", wp_command_operand(command, 0));
    if (!files && !watching)
        return wp_output_answer(command, request, wp_show_schedule, error);
    bool done = (watching ? wp_watch_schedule : write_file_format)(command, request, error);
    json_decref(request);
    return done;
}

static const wp_flag flags[] = {{"watch", 'w', NULL, "go on showing each new revision"},
                                {"json", 0, NULL, "print the MQTT payload"},
                                {"csv", 0, NULL, "print a row a task, for a spreadsheet"},
                                {"ics", 0, NULL, "print an iCalendar file"},
                                {0}};

const wp_verb wp_verb_schedule = {
    .name = "schedule",
    .operands = "[MACHINE]",
    .max_operands = 1,
    .summary = "Show the published schedule",
    .details = "--watch --json prints one line a revision.",
    .flags = flags,
    .run = run,
};
