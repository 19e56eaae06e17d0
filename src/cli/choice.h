/* A word of the command line that must be one of a few. */
#ifndef WEARPLAN_CLI_CHOICE_H
#define WEARPLAN_CLI_CHOICE_H

#include "wearplan/error.h"

/* `what` names the word, such as "event"; `choices` ends with NULL. A NULL word passes. */
bool wp_choice_check(const char *what, const char *word, const char *const *choices,
                     wp_error *error);

#endif
