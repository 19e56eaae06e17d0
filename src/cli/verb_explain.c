#include "cli/output.h"

static bool run(const wp_command *command, wp_error *error)
{
    json_t *request =
        wp_request_with(wp_request("explain"), "part", wp_command_operand(command, 0));
    return wp_output_answer(command, request, wp_show_explain, error);
}

const wp_verb wp_verb_explain = {
    .name = "explain",
    .operands = "MACHINE/PART",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Tell why a part has its date",
    .flags = wp_json_flags,
    .run = run,
};
