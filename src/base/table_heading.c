#include "base/table_heading.h"

#include <ctype.h>
#include <string.h>

#include "base/file_text.h"
#include "base/number_loose.h"
#include "base/time_fields.h"

static char *fold(const char *text, size_t size)
{
    wp_buffer out = {0};
    bool gap = false;
    for (size_t at = 0; at < size;) {
        unsigned char c = (unsigned char)text[at];
        size_t space = wp_space_length(text + at, size - at);
        at += space ? space : 1;
        if (space || (c < 0x80 && !isalnum(c))) {
            gap = out.size > 0;
            continue;
        }
        char lower = (char)tolower(c);
        wp_buffer_append(&out, "_", gap);
        wp_buffer_append(&out, &lower, 1);
        gap = false;
    }
    return wp_buffer_take(&out);
}

/* Where the unit starts in "Life (h)", "Life [h]" or "Life / h"; the text's size without one. */
static size_t unit_start(const char *text)
{
    size_t size = strlen(text);
    const char *start = strstr(text, " / ");
    if (size && (text[size - 1] == ')' || text[size - 1] == ']'))
        start = strchr(text, text[size - 1] == ')' ? '(' : '[');
    return start && start > text ? (size_t)(start - text) : size;
}

wp_heading wp_heading_read(const char *text)
{
    size_t size = strlen(text), unit = unit_start(text);
    return (wp_heading){.text = wp_strdup(text),
                        .whole = fold(text, size),
                        .name = fold(text, unit),
                        .unit = fold(text + unit, size - unit)};
}

void wp_heading_free(wp_heading *heading)
{
    free(heading->text);
    free(heading->whole);
    free(heading->name);
    free(heading->unit);
}

const char *wp_heading_last_word(const wp_heading *heading)
{
    const char *gap = strrchr(heading->whole, '_');
    return gap ? gap + 1 : heading->whole;
}

/* What follows `start` in `words`, wherever either has its gaps; NULL if it starts otherwise. */
static const char *after(const char *words, const char *start)
{
    for (; *start; start++) {
        if (*start == '_')
            continue;
        words += *words == '_';
        if (*words++ != *start)
            return NULL;
    }
    return words;
}

/* As in lead_time_days, "Life in hours", "Price EUR" and time_utc. */
static bool is_trailing_unit(const char *rest)
{
    if (*rest++ != '_')
        return false;
    if (strncmp(rest, "in_", 3) == 0)
        rest += 3;
    return wp_duration_unit(rest, strlen(rest)) || wp_is_currency(rest, strlen(rest)) ||
           strcmp(rest, "utc") == 0;
}

int wp_heading_match(const wp_heading *heading, const char *name, size_t size)
{
    if (size && strlen(heading->text) == size && memcmp(heading->text, name, size) == 0)
        return 4;
    char *wanted = fold(name, size);
    const char *rest = *wanted ? after(heading->whole, wanted) : NULL;
    const char *rest_of_name = rest ? after(heading->name, wanted) : NULL;
    free(wanted);
    if (!rest)
        return 0;
    if (!*rest)
        return 3;
    return !rest_of_name ? 0 : !*rest_of_name ? 2 : is_trailing_unit(rest_of_name);
}
