#include "cli/output.h"

static bool run(const wp_command *command, wp_error *error)
{
    json_t *request = wp_request("replan");
    return wp_output_answer(command, request, wp_show_replanned, error);
}

const wp_verb wp_verb_replan = {
    .name = "replan",
    .summary = "Solve the schedule again now",
    .details = "It returns once the new revision is stored.",
    .flags = wp_json_flags,
    .run = run,
};
