/* Building and checking UTF-8 text. */
#ifndef WEARPLAN_BASE_TEXT_H
#define WEARPLAN_BASE_TEXT_H

#include <stdbool.h>
#include <stddef.h>

#include "base/memory.h"

/* A growing buffer, for text or bytes. Start from {0}. `data` is NULL until the first append, and
 * then always followed by a NUL. */
typedef struct {
    char *data;
    size_t size;
    size_t capacity;
} wp_buffer;

void wp_buffer_append(wp_buffer *buffer, const void *bytes, size_t size);
void wp_buffer_puts(wp_buffer *buffer, const char *text);
void wp_buffer_printf(wp_buffer *buffer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Hands the text to the caller, who frees it, and leaves the buffer empty. */
char *wp_buffer_take(wp_buffer *buffer) WP_NEVER_NULL;
void wp_buffer_free(wp_buffer *buffer);

/* The caller frees the result. */
char *wp_format(const char *format, ...) __attribute__((format(printf, 1, 2))) WP_NEVER_NULL;

/* Bytes in the valid UTF-8 character at `text`, of which `size` may be read; 0 if there is none. */
size_t wp_utf8_length(const char *text, size_t size);

/* Whether the text is UTF-8 without control characters, so that a terminal or log shows it as is.
 */
bool wp_is_printable(const char *text);

/* Replaces each byte that breaks that rule with '?'. */
void wp_make_printable(char *text);

/* Finds the known word that a misspelt one most resembles. Start from {.word = misspelt}, offer
 * every known word, then read `best`: NULL if none is close. Words are borrowed. */
typedef struct {
    const char *word;
    const char *best;
    size_t distance;
} wp_suggestion;

void wp_suggestion_offer(wp_suggestion *suggestion, const char *known);

#endif
