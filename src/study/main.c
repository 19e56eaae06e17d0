#include "base/command.h"

#include "wearplan-study-verbs.h"

int main(int argc, char **argv)
{
    const wp_program program = {.name = "wearplan-study",
                                .summary = "Offline reliability studies, on the daemon's own code.",
                                .verbs = all_verbs};
    return wp_program_run(&program, argc, argv);
}
