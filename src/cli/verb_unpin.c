#include "cli/output.h"

static bool run(const wp_command *command, wp_error *error)
{
    json_t *request = wp_request_with(wp_request("unpin"), "part", wp_command_operand(command, 0));
    return wp_output_answer(command, request, wp_show_replanned, error);
}

const wp_verb wp_verb_unpin = {
    .name = "unpin",
    .operands = "MACHINE/PART",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Let the planner choose a part's date again",
    .flags = wp_json_flags,
    .run = run,
};
