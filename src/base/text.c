#include "base/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void wp_buffer_append(wp_buffer *buffer, const void *bytes, size_t size)
{
    WP_RESERVE(buffer->data, buffer->capacity, buffer->size + size + 1);
    if (size)
        memcpy(buffer->data + buffer->size, bytes, size);
    buffer->size += size;
    buffer->data[buffer->size] = '\0';
}

void wp_buffer_puts(wp_buffer *buffer, const char *text)
{
    wp_buffer_append(buffer, text, strlen(text));
}

__attribute__((format(printf, 2, 0))) static void
append_formatted(wp_buffer *buffer, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (length < 0)
        return;
    WP_RESERVE(buffer->data, buffer->capacity, buffer->size + (size_t)length + 1);
    vsnprintf(buffer->data + buffer->size, (size_t)length + 1, format, arguments);
    buffer->size += (size_t)length;
}

void wp_buffer_printf(wp_buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append_formatted(buffer, format, arguments);
    va_end(arguments);
}

char *wp_buffer_take(wp_buffer *buffer)
{
    char *text = buffer->data ? buffer->data : wp_strdup("");
    *buffer = (wp_buffer){0};
    return text;
}

void wp_buffer_free(wp_buffer *buffer)
{
    free(buffer->data);
    *buffer = (wp_buffer){0};
}

char *wp_format(const char *format, ...)
{
    wp_buffer buffer = {0};
    va_list arguments;
    va_start(arguments, format);
    append_formatted(&buffer, format, arguments);
    va_end(arguments);
    return wp_buffer_take(&buffer);
}

size_t wp_utf8_length(const char *text, size_t size)
{
    const unsigned char *byte = (const unsigned char *)text;
    if (size == 0)
        return 0;
    if (byte[0] < 0x80)
        return 1;
    size_t length = byte[0] >= 0xF0 ? 4 : byte[0] >= 0xE0 ? 3 : 2;
    if (byte[0] < 0xC2 || byte[0] > 0xF4 || length > size)
        return 0;
    unsigned code = byte[0] & (0x7Fu >> length);
    for (size_t i = 1; i < length; i++) {
        if ((byte[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (byte[i] & 0x3Fu);
    }
    bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return overlong || surrogate || code > 0x10FFFF ? 0 : length;
}

static size_t printable_length(const char *text)
{
    const unsigned char *byte = (const unsigned char *)text;
    if (byte[0] < 0x80)
        return byte[0] >= 0x20 && byte[0] != 0x7F;
    bool c1_control = byte[0] == 0xC2 && byte[1] < 0xA0;
    return c1_control ? 0 : wp_utf8_length(text, strnlen(text, 4));
}

bool wp_is_printable(const char *text)
{
    for (size_t length; *text; text += length) {
        length = printable_length(text);
        if (length == 0)
            return false;
    }
    return true;
}

void wp_make_printable(char *text)
{
    while (*text) {
        size_t length = printable_length(text);
        if (length == 0)
            *text = '?';
        text += length ? length : 1;
    }
}

enum {
    LONGEST_COMPARED = 128
};

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Edits from one word to the other, ignoring case; swapping two neighbours is one edit. */
static size_t edit_distance(const char *a, size_t a_size, const char *b, size_t b_size)
{
    size_t rows[3][LONGEST_COMPARED + 1] = {{0}};
    for (size_t j = 0; j <= b_size; j++)
        rows[0][j] = j;
    for (size_t i = 1; i <= a_size; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        row[0] = i;
        for (size_t j = 1; j <= b_size; j++) {
            bool differ = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            row[j] = least(least(row[j - 1], above[j]) + 1, above[j - 1] + differ);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = least(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a_size % 3][b_size];
}

void wp_suggestion_offer(wp_suggestion *suggestion, const char *known)
{
    size_t size = strnlen(suggestion->word, LONGEST_COMPARED);
    size_t distance =
        edit_distance(suggestion->word, size, known, strnlen(known, LONGEST_COMPARED));
    if (distance <= least(1 + size / 4, 3) &&
        (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = known;
        suggestion->distance = distance;
    }
}
