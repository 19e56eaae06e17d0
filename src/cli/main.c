#include "base/command.h"

#include "wearplan-verbs.h"

static const wp_flag flags[] = {{"config", 'c', "FILE", "the line's wearplan.conf"}, {0}};

int main(int argc, char **argv)
{
    const wp_program program = {.name = "wearplan",
                                .summary =
                                    "Ask a line's maintenance scheduler, or tell it something.",
                                .flags = flags,
                                .verbs = all_verbs};
    return wp_program_run(&program, argc, argv);
}
