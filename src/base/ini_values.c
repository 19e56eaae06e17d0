/* The keys of a section, and their values as numbers, durations and choices. */
#include "base/ini.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"
#include "base/text.h"

const wp_ini_entry *wp_ini_find(const wp_ini_section *section, const char *key)
{
    for (size_t i = 0; i < section->entry_count; i++)
        if (strcmp(section->entries[i].key, key) == 0)
            return &section->entries[i];
    return NULL;
}

void wp_ini_error(const wp_ini_entry *entry, wp_error *error, const char *format, ...)
{
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    wp_error_set(error, WP_BAD_INPUT, "%s:%d: %s \"%.120s\" %s", entry->file, entry->line,
                 entry->key, entry->value, message);
}

static int index_of(const char *const *words, const char *word)
{
    for (int i = 0; words && words[i]; i++)
        if (strcasecmp(words[i], word) == 0)
            return i;
    return -1;
}

/* "a, b or c". The caller frees it. */
static char *list_words(const char *const *words)
{
    wp_buffer list = {0};
    for (size_t i = 0; words[i]; i++)
        wp_buffer_printf(&list, "%s%s", i == 0 ? "" : words[i + 1] ? ", " : " or ", words[i]);
    return wp_buffer_take(&list);
}

static bool refuse_key(const wp_ini_section *section, const wp_ini_entry *entry,
                       const char *const *known, wp_error *error)
{
    wp_suggestion suggestion = {.word = entry->key};
    for (size_t i = 0; known[i]; i++)
        wp_suggestion_offer(&suggestion, known[i]);
    char *list = list_words(known);
    if (suggestion.best)
        wp_error_set(error, WP_BAD_INPUT, "did you mean \"%s\"?", suggestion.best);
    else
        wp_error_set(error, WP_BAD_INPUT, "it takes %s", list);
    free(list);
    if (*section->kind)
        wp_error_prefix(error, " in [%s]; ", section->kind);
    else
        wp_error_prefix(error, " in this file; ");
    wp_error_prefix(error, "%s:%d: unknown key \"%.80s\"", entry->file, entry->line, entry->key);
    return false;
}

bool wp_ini_check_keys(const wp_ini_section *section, const char *const *known,
                       const char *const *repeatable, wp_error *error)
{
    for (size_t i = 0; i < section->entry_count; i++) {
        const wp_ini_entry *entry = &section->entries[i], *first = wp_ini_find(section, entry->key);
        if (index_of(known, entry->key) < 0)
            return refuse_key(section, entry, known, error);
        if (first != entry && index_of(repeatable, entry->key) < 0)
            return wp_fail(error, WP_BAD_INPUT, "%s:%d: %s is set on line %d too; keep one of them",
                           entry->file, entry->line, entry->key, first->line);
    }
    return true;
}

bool wp_ini_number(const wp_ini_entry *entry, double min, double max, double *value,
                   wp_error *error)
{
    double number;
    if (!entry)
        return true;
    if (!wp_number_parse(entry->value, &number))
        return wp_ini_fail(entry, error, "is not a number; write it like 1200 or 0.5");
    if (number < min && max >= 1e12)
        return wp_ini_fail(entry, error, "is out of range; give %g or more", min);
    if (number < min || number > max)
        return wp_ini_fail(entry, error, "is out of range; give %g to %g", min, max);
    *value = number;
    return true;
}

bool wp_ini_integer(const wp_ini_entry *entry, long min, long max, long *value, wp_error *error)
{
    const double exact = 9007199254740992.0; /* 2^53 */
    double number;
    if (!entry)
        return true;
    if (!wp_number_parse(entry->value, &number) || number != floor(number))
        return wp_ini_fail(entry, error, "is not a whole number; write it in digits only");
    if (!wp_ini_number(entry, fmax((double)min, -exact), fmin((double)max, exact), &number, error))
        return false;
    *value = (long)number;
    return true;
}

bool wp_ini_duration(const wp_ini_entry *entry, wp_duration *value, wp_error *error)
{
    if (!entry || wp_duration_parse(entry->value, value, error))
        return true;
    wp_error_prefix(error, "%s:%d: %s ", entry->file, entry->line, entry->key);
    return false;
}

bool wp_ini_share(const wp_ini_entry *entry, double *value, wp_error *error)
{
    if (!entry)
        return true;
    char *digits = wp_strdup(entry->value);
    size_t size = strlen(digits);
    bool percent = size && digits[size - 1] == '%';
    digits[size - percent] = '\0';
    double number, whole = percent ? 100 : 1;
    bool valid = wp_number_parse(digits, &number) && number >= 0 && number <= whole;
    free(digits);
    if (!valid)
        return wp_ini_fail(entry, error, "is not a share from 0 to 1; write it as 0.8 or 80%%");
    *value = number / whole;
    return true;
}

bool wp_ini_switch(const wp_ini_entry *entry, bool *value, wp_error *error)
{
    static const char *const words[] = {"off", "on", "no", "yes", "false", "true", "0", "1", NULL};
    if (!entry)
        return true;
    int index = index_of(words, entry->value);
    if (index < 0)
        return wp_ini_fail(entry, error, "is not understood; write on or off");
    *value = index % 2;
    return true;
}

bool wp_ini_choice(const wp_ini_entry *entry, const char *const *words, int *value, wp_error *error)
{
    if (!entry)
        return true;
    int index = index_of(words, entry->value);
    if (index >= 0) {
        *value = index;
        return true;
    }
    char *list = list_words(words);
    wp_ini_error(entry, error, "is not understood; write %s", list);
    free(list);
    return false;
}
