#include <malloc.h>

#include "base/command.h"
#include "daemon/daemon.h"

static bool run(const wp_command *command, wp_error *error)
{
    /* By default each worker thread keeps the most memory that it ever needed. */
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, 256 << 10);
    return wp_daemon_run(wp_command_text(command, "config"), wp_command_text(command, "log-level"),
                         error);
}

int main(int argc, char **argv)
{
    static const wp_flag flags[] = {
        {"config", 'c', "FILE", "the line's wearplan.conf"},
        {"log-level", 0, "LEVEL", "error, warning, info (the default) or debug"},
        {0}};
    static const wp_verb verb = {
        .operands = "",
        .summary = "Predict each part's remaining life, and publish a maintenance schedule.",
        .details = "It stays in the foreground and logs to standard error. SIGHUP reloads the\n"
                   "configuration and the parts list; SIGTERM stops it.",
        .flags = flags,
        .run = run};
    static const wp_verb *const verbs[] = {&verb, NULL};
    const wp_program program = {.name = "wearpland", .summary = verb.summary, .verbs = verbs};
    return wp_program_run(&program, argc, argv);
}
