#include "engine/event.h"

#include <string.h>

#include "base/memory.h"

static const char *const kinds[] = {[WP_DECODED_RENEWED] = "renewed",
                                    [WP_DECODED_REPAIRED] = "repaired",
                                    [WP_DECODED_FAILED] = "failed"};

const char *wp_event_name(wp_decoded_event_kind kind)
{
    return kinds[kind];
}

bool wp_event_parse(const char *word, wp_decoded_event_kind *kind, wp_error *error)
{
    for (size_t i = 0; word && i < WP_COUNT(kinds); i++) {
        if (strcmp(word, kinds[i]) == 0) {
            *kind = (wp_decoded_event_kind)i;
            return true;
        }
    }
    return wp_fail(error, WP_BAD_INPUT, "\"%s\" is no event; write renewed, repaired or failed",
                   word ? word : "");
}

const char *wp_condition_name(wp_decoded_condition condition)
{
    return condition == WP_DECODED_GOOD ? "good" : condition == WP_DECODED_WORN ? "worn" : NULL;
}

bool wp_condition_parse(const char *word, wp_decoded_condition *condition, wp_error *error)
{
    if (word && strcmp(word, "good") != 0 && strcmp(word, "worn") != 0)
        return wp_fail(error, WP_BAD_INPUT, "\"%s\" is no condition; write good or worn", word);
    *condition = !word ? WP_DECODED_UNSTATED : word[0] == 'g' ? WP_DECODED_GOOD : WP_DECODED_WORN;
    return true;
}
