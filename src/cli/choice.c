#include "cli/choice.h"

#include <string.h>

#include "base/text.h"

bool wp_choice_check(const char *what, const char *word, const char *const *choices,
                     wp_error *error)
{
    if (!word)
        return true;
    wp_suggestion suggestion = {.word = word};
    for (size_t i = 0; choices[i]; i++) {
        if (strcmp(word, choices[i]) == 0)
            return true;
        wp_suggestion_offer(&suggestion, choices[i]);
    }
    if (suggestion.best)
        return wp_fail(error, WP_BAD_INPUT, "unknown %s \"%s\"; did you mean \"%s\"?", what, word,
                       suggestion.best);
    wp_buffer list = {0};
    for (size_t i = 0; choices[i]; i++)
        wp_buffer_printf(&list, "%s%s", i == 0 ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    wp_error_set(error, WP_BAD_INPUT, "unknown %s \"%s\"; write %s", what, word, list.data);
    wp_buffer_free(&list);
    return false;
}
