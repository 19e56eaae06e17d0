#include "cli/output.h"

static bool run(const wp_command *command, wp_error *error)
{
    json_t *request = wp_request("report");
    return wp_output_answer(command, request, wp_show_report, error);
}

const wp_verb wp_verb_report = {
    .name = "report",
    .summary = "Show life fits, spares, hit rates and payback by part type",
    .flags = wp_json_flags,
    .run = run,
};
