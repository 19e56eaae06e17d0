#include "cli/output.h"

static bool run(const wp_command *command, wp_error *error)
{
    json_t *request = wp_request("status");
    return wp_output_answer(command, request, wp_show_status, error);
}

const wp_verb wp_verb_status = {
    .name = "status",
    .summary = "Is the line healthy, and what is next?",
    .details = "It exits with 0 whenever the daemon answers; scripts read `healthy` in --json.",
    .flags = wp_json_flags,
    .run = run,
};
