/* Command lines: verbs, flags, --help and --version, from one description of each. */
#ifndef WEARPLAN_BASE_COMMAND_H
#define WEARPLAN_BASE_COMMAND_H

#include <stddef.h>

#include "wearplan/error.h"

typedef struct {
    const char *name;  /* without the dashes; NULL ends a list */
    char letter;       /* or 0 */
    const char *value; /* its name in the help, such as "FILE"; NULL for a switch */
    const char *help;
} wp_flag;

/* A parsed command line. All text is borrowed from argv. */
typedef struct wp_command wp_command;

typedef struct {
    const char *name;     /* NULL for the only verb of a program that takes none */
    const char *operands; /* as the help shows them, such as "MODEL [RUNS.csv]" */
    size_t min_operands;
    size_t max_operands;
    const char *summary;  /* one short line */
    const char *details;  /* more for `VERB --help`, or NULL */
    const wp_flag *flags; /* or NULL */
    bool (*run)(const wp_command *command, wp_error *error);
} wp_verb;

typedef struct {
    const char *name;
    const char *summary;
    const wp_flag *flags;        /* valid with every verb, before or after it; or NULL */
    const wp_verb *const *verbs; /* ends with NULL */
} wp_program;

/* Runs the verb that argv names, prints its error if it fails, and returns the exit status. An
 * error with an empty message sets the status only. */
int wp_program_run(const wp_program *program, int argc, char **argv);

/* NULL past the last. */
const char *wp_command_operand(const wp_command *command, size_t index);
bool wp_command_has(const wp_command *command, const char *flag);

/* The value last given for a flag, or NULL. */
const char *wp_command_text(const wp_command *command, const char *flag);

/* The values of a flag that may repeat; NULL past the last. */
const char *wp_command_nth(const wp_command *command, const char *flag, size_t index);

/* These leave `value` alone where the flag is absent, and fail outside min to max. */
bool wp_command_number(const wp_command *command, const char *flag, double min, double max,
                       double *value, wp_error *error);
bool wp_command_integer(const wp_command *command, const char *flag, long min, long max,
                        long *value, wp_error *error);

/* Fails where the flag is absent. */
bool wp_command_require(const wp_command *command, const char *flag, wp_error *error);

#endif
