/* INI files, in any encoding that base/table.h takes.
 *
 *     [kind]  or  [kind NAME]
 *     key = value      ; a comment
 *
 * Lines may be indented and up to 8,000 bytes long. A comment is a line that starts with ; or #,
 * or the rest of a line from " ;" or " # " outside quotes. A value or NAME that is one quoted
 * string loses its quotes. Kinds and keys are folded to lower case. Sections and keys may repeat:
 * whether that is allowed is for the caller to say. */
#ifndef WEARPLAN_BASE_INI_H
#define WEARPLAN_BASE_INI_H

#include <stddef.h>

#include "base/time.h"

typedef struct {
    const char *key;
    const char *value; /* may be empty */
    const char *file;
    int line;
} wp_ini_entry;

typedef struct {
    const char *kind; /* "" for keys that stand before any section */
    const char *name; /* "" if there is none */
    const char *file;
    int line;
    const wp_ini_entry *entries; /* in the file's order */
    size_t entry_count;
} wp_ini_section;

typedef struct {
    const char *file;
    const wp_ini_section *sections; /* in the file's order, empty ones too */
    size_t section_count;
} wp_ini;

wp_ini *wp_ini_load(const char *path, wp_error *error);

/* `file` is the name that errors use. */
wp_ini *wp_ini_parse(const char *text, const char *file, wp_error *error);
void wp_ini_free(wp_ini *ini);

/* The first entry with that key, or NULL. */
const wp_ini_entry *wp_ini_find(const wp_ini_section *section, const char *key);

/* All that follows fails with WP_BAD_INPUT and "FILE:LINE: ...". */

/* Refuses a key that is not `known`, with a suggestion, and a second use of one that is not
 * `repeatable`. The lists end with NULL; `repeatable` may be NULL. */
bool wp_ini_check_keys(const wp_ini_section *section, const char *const *known,
                       const char *const *repeatable, wp_error *error);

/* These leave `value` alone where `entry` is NULL, so that they can take wp_ini_find's result. */
bool wp_ini_number(const wp_ini_entry *entry, double min, double max, double *value,
                   wp_error *error);
bool wp_ini_integer(const wp_ini_entry *entry, long min, long max, long *value, wp_error *error);
bool wp_ini_duration(const wp_ini_entry *entry, wp_duration *value, wp_error *error);

/* From 0 to 1, written as 0.8 or 80%. */
bool wp_ini_share(const wp_ini_entry *entry, double *value, wp_error *error);

/* on or off; also yes, no, true, false, 1, 0. */
bool wp_ini_switch(const wp_ini_entry *entry, bool *value, wp_error *error);

/* The index of the value, in any case, among `words`, which end with NULL. */
bool wp_ini_choice(const wp_ini_entry *entry, const char *const *words, int *value,
                   wp_error *error);

/* Sets `FILE:LINE: KEY "VALUE" ` followed by the message, such as "is odd; write an even one". */
void wp_ini_error(const wp_ini_entry *entry, wp_error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
#define wp_ini_fail(...) (wp_ini_error(__VA_ARGS__), false)

#endif
