/* A text file as UTF-8, whichever way it was saved. */
#ifndef WEARPLAN_BASE_FILE_TEXT_H
#define WEARPLAN_BASE_FILE_TEXT_H

#include "base/file.h"

/* Start from {0}, and free it after a failure too. */
typedef struct {
    const char *data; /* valid UTF-8 without a byte-order mark; holds no NUL, and ends in none */
    size_t size;
    bool guessed; /* some bytes were not UTF-8, and were read as Windows-1252 */
    wp_buffer owned;
    void *mapping; /* of a large file, which then takes no memory of ours */
    size_t mapping_size;
} wp_file_text;

/* `limit` bounds the bytes that are read into memory. */
bool wp_file_text_load(wp_file_text *text, const char *path, size_t limit, wp_error *error);

/* From a copy of `source`. `file` is the name that errors use. */
bool wp_file_text_copy(wp_file_text *text, const char *source, const char *file, wp_error *error);
void wp_file_text_free(wp_file_text *text);

/* The size of the line at `*next` without its end (LF, CR LF or CR); moves `*next` past both. */
size_t wp_take_line(const char **next, const char *end);

/* Bytes in the space at `text`: a blank, a tab, or a no-break, thin or zero-width one; else 0. */
size_t wp_space_length(const char *text, size_t size);

/* Narrows a piece of text to what lies between such spaces. */
void wp_trim(const char **text, size_t *size);

#endif
