#include "cli/output.h"

static bool run(const wp_command *command, wp_error *error)
{
    long limit = 20;
    if (!wp_command_integer(command, "limit", 1, 10000, &limit, error))
        return false;
    json_t *request = wp_request("history");
    json_object_set_new(request, "limit", json_integer(limit));
    return wp_output_answer(command, request, wp_show_history, error);
}

static const wp_flag flags[] = {
    {"limit", 'n', "N", "how many revisions (default: 20)"}, WP_JSON_FLAG, {0}};

const wp_verb wp_verb_history = {
    .name = "history",
    .summary = "List the newest revisions, with their reasons and what moved",
    .flags = flags,
    .run = run,
};
