#include "cli/choice.h"
#include "cli/output.h"

static bool run(const wp_command *command, wp_error *error)
{
    static const char *const events[] = {"renewed", "repaired", "failed", NULL};
    static const char *const conditions[] = {"good", "worn", NULL};
    const char *event = wp_command_operand(command, 1);
    const char *condition = wp_command_text(command, "condition");
    if (!wp_choice_check("event", event, events, error) ||
        !wp_choice_check("condition", condition, conditions, error))
        return false;
    json_t *request = wp_request_with(wp_request("record"), "part", wp_command_operand(command, 0));
    wp_request_with(request, "event", event);
    wp_request_with(request, "condition", condition);
    wp_request_with(request, "time", wp_command_text(command, "time"));
    wp_request_with(request, "id", wp_command_text(command, "id"));
    return wp_output_answer(command, request, wp_show_recorded, error);
}

static const wp_flag flags[] = {
    {"time", 0, "TIME", "when, such as \"2026-12-14 08:00\" (default: now)"},
    {"condition", 0, "good|worn", "how the old part looked; good is a false alarm"},
    {"id", 0, "ID", "such as a work order's number; it applies once"},
    WP_JSON_FLAG,
    {0}};

const wp_verb wp_verb_record = {
    .name = "record",
    .operands = "MACHINE/PART renewed|repaired|failed",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "Record that a part was renewed or repaired, or has failed",
    .details = "A time without an offset is in the line's time zone. It returns once the event\n"
               "and a schedule that allows for it are stored.",
    .flags = flags,
    .run = run,
};
