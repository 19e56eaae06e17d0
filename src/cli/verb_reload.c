#include "cli/output.h"

static bool run(const wp_command *command, wp_error *error)
{
    json_t *request = wp_request("reload");
    return wp_output_answer(command, request, wp_show_reloaded, error);
}

const wp_verb wp_verb_reload = {
    .name = "reload",
    .summary = "Have the daemon read its configuration and parts again",
    .details = "Like SIGHUP, but it reports a mistake. The daemon then keeps what it had.",
    .flags = wp_json_flags,
    .run = run,
};
