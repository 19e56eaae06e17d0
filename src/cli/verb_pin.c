#include "cli/output.h"

static bool run(const wp_command *command, wp_error *error)
{
    json_t *request = wp_request_with(wp_request("pin"), "part", wp_command_operand(command, 0));
    wp_request_with(request, "date", wp_command_operand(command, 1));
    return wp_output_answer(command, request, wp_show_replanned, error);
}

const wp_verb wp_verb_pin = {
    .name = "pin",
    .operands = "MACHINE/PART DATE",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "Fix a part's task on a date",
    .details = "DATE is 2026-12-24 or \"2026-12-24 14:00\", in the line's time zone. The "
               "other\ntasks are planned around it. The pin ends when the part is maintained.",
    .flags = wp_json_flags,
    .run = run,
};
