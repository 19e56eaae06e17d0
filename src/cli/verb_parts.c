#include "cli/output.h"

static bool run(const wp_command *command, wp_error *error)
{
    json_t *request =
        wp_request_with(wp_request("parts"), "machine", wp_command_operand(command, 0));
    return wp_output_answer(command, request, wp_show_parts, error);
}

const wp_verb wp_verb_parts = {
    .name = "parts",
    .operands = "[MACHINE]",
    .max_operands = 1,
    .summary = "List each part's age and remaining life",
    .flags = wp_json_flags,
    .run = run,
};
