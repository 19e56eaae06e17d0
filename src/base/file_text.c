#include "base/file_text.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    LEAST_MAPPED = 16 << 20
};

static bool starts_with(const wp_file_text *text, const char *bytes, size_t size)
{
    return text->size >= size && memcmp(text->data, bytes, size) == 0;
}

static const char *binary_kind(const wp_file_text *text)
{
    if (starts_with(text, "PK\3\4", 4) || starts_with(text, "\xD0\xCF\x11\xE0", 4))
        return "a workbook or an archive; save the sheet as CSV";
    if (starts_with(text, "\x1F\x8B", 2))
        return "compressed; unpack it first";
    return NULL;
}

/* By the byte-order mark, or else by where the zero bytes of ASCII characters fall. */
static const char *wide_encoding(const wp_file_text *text)
{
    if (starts_with(text, "\xFF\xFE\0\0", 4) || starts_with(text, "\0\0\xFE\xFF", 4))
        return "UTF-32";
    if (starts_with(text, "\xFF\xFE", 2) || starts_with(text, "\xFE\xFF", 2))
        return "UTF-16";
    size_t sample = text->size < 256 ? text->size : 256, zeros[2] = {0};
    for (size_t i = 0; i < sample; i++)
        zeros[i % 2] += text->data[i] == '\0';
    if (zeros[1] > sample / 4 && zeros[0] < zeros[1] / 4)
        return "UTF-16LE";
    return zeros[0] > sample / 4 && zeros[1] < zeros[0] / 4 ? "UTF-16BE" : NULL;
}

static bool append_converted(iconv_t converter, const char *bytes, size_t size, wp_buffer *out)
{
    char *in = (char *)bytes; /* iconv does not write to it */
    while (size) {
        char piece[4096], *end = piece;
        size_t room = sizeof piece;
        bool failed = iconv(converter, &in, &size, &end, &room) == (size_t)-1 && errno != E2BIG;
        wp_buffer_append(out, piece, (size_t)(end - piece));
        if (failed)
            return false;
    }
    return true;
}

static size_t utf8_span(const char *bytes, size_t size)
{
    size_t at = 0;
    for (size_t length = 1; at < size && length; at += length)
        length = (unsigned char)bytes[at] < 0x80 ? 1 : wp_utf8_length(bytes + at, size - at);
    return at;
}

/* Cyrillic, Greek and East Asian code pages put letters in a row where Western text has single
 * accents, and Shift JIS starts its katakana with a byte that Western text has no use for. */
static bool is_other_code_page(const char *bytes, size_t size)
{
    size_t run = 0;
    while (run < size && run < 4 && (unsigned char)bytes[run] > 0xA0)
        run++;
    return run == 4 || bytes[0] == '\x83';
}

/* Keeps what is UTF-8, since files that several programs wrote to hold both encodings. */
static bool append_mended(iconv_t converter, const char *bytes, size_t size, wp_buffer *out)
{
    for (size_t at = 0; at < size; at++) {
        size_t span = utf8_span(bytes + at, size - at);
        wp_buffer_append(out, bytes + at, span);
        at += span;
        if (at < size && (is_other_code_page(bytes + at, size - at) ||
                          !append_converted(converter, bytes + at, 1, out)))
            return false;
    }
    return true;
}

/* After a failure the text ends where the conversion stopped. */
static bool convert(wp_file_text *text, const char *wide)
{
    iconv_t converter = iconv_open("UTF-8", wide ? wide : "WINDOWS-1252");
    if ((intptr_t)converter == -1)
        return false;
    wp_buffer out = {0};
    wp_buffer_puts(&out, "");
    bool done = wide ? append_converted(converter, text->data, text->size, &out)
                     : append_mended(converter, text->data, text->size, &out);
    iconv_close(converter);
    wp_file_text_free(text);
    *text = (wp_file_text){.data = out.data, .size = out.size, .guessed = !wide, .owned = out};
    return done;
}

static size_t line_of(const wp_file_text *text, const char *place)
{
    size_t line = 1;
    for (const char *next = text->data; next < place;) {
        const char *start = next;
        line += wp_take_line(&next, place) < (size_t)(next - start);
    }
    return line;
}

static bool decode(wp_file_text *text, const char *file, wp_error *error)
{
    const char *kind = binary_kind(text), *wide = wide_encoding(text);
    if (kind)
        return wp_fail(error, WP_BAD_INPUT, "%s is %s", file, kind);
    if ((wide || utf8_span(text->data, text->size) < text->size) && !convert(text, wide))
        return wp_fail(error, WP_BAD_INPUT, "%s:%zu: this is not %s text; save the file as UTF-8",
                       file, line_of(text, text->data + text->size),
                       wide ? wide : "UTF-8 or Windows-1252");
    while (starts_with(text, "\xEF\xBB\xBF", 3)) {
        text->data += 3;
        text->size -= 3;
    }
    /* Loggers pad their files with NULs, and DOS programs end them with Ctrl-Z. */
    while (text->size && (text->data[text->size - 1] == 0 || text->data[text->size - 1] == 0x1A))
        text->size--;
    const char *nul = memchr(text->data, 0, text->size);
    return !nul || wp_fail(error, WP_BAD_INPUT,
                           "%s:%zu: a NUL byte; the file is damaged, or is not a text file", file,
                           line_of(text, nul));
}

static bool map(wp_file_text *text, const char *path, size_t limit)
{
    struct stat file;
    if (limit < LEAST_MAPPED || stat(path, &file) != 0 || !S_ISREG(file.st_mode) ||
        file.st_size < LEAST_MAPPED)
        return false;
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    size_t size = (size_t)file.st_size;
    void *mapping = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0);
    close(fd);
    if (mapping == MAP_FAILED)
        return false;
    *text = (wp_file_text){.data = mapping, .size = size, .mapping = mapping, .mapping_size = size};
    return true;
}

static bool decode_owned(wp_file_text *text, const char *file, wp_error *error)
{
    text->data = text->owned.data;
    text->size = text->owned.size;
    return decode(text, file, error);
}

bool wp_file_text_load(wp_file_text *text, const char *path, size_t limit, wp_error *error)
{
    if (map(text, path, limit))
        return decode(text, path, error);
    return wp_file_read(path, limit, &text->owned, error) && decode_owned(text, path, error);
}

bool wp_file_text_copy(wp_file_text *text, const char *source, const char *file, wp_error *error)
{
    wp_buffer_puts(&text->owned, source);
    return decode_owned(text, file, error);
}

void wp_file_text_free(wp_file_text *text)
{
    if (text->mapping)
        munmap(text->mapping, text->mapping_size);
    wp_buffer_free(&text->owned);
    *text = (wp_file_text){0};
}

size_t wp_take_line(const char **next, const char *end)
{
    const char *start = *next, *at = start;
    while (at < end && *at != '\n' && *at != '\r')
        at++;
    size_t size = (size_t)(at - start);
    if (at < end && *at == '\r')
        at++;
    if (at < end && *at == '\n')
        at++;
    *next = at;
    return size;
}

size_t wp_space_length(const char *text, size_t size)
{
    static const char *const spaces[] = {"\u00A0", "\u202F", "\u2009",
                                         "\u200B", "\u3000", "\uFEFF"};
    if (size == 0 || (unsigned char)text[0] < 0x80)
        return size && (text[0] == ' ' || text[0] == '\t');
    for (size_t i = 0; i < WP_COUNT(spaces); i++) {
        size_t length = strlen(spaces[i]);
        if (length <= size && memcmp(text, spaces[i], length) == 0)
            return length;
    }
    return 0;
}

void wp_trim(const char **text, size_t *size)
{
    for (size_t length; (length = wp_space_length(*text, *size)); *size -= length)
        *text += length;
    while (*size) {
        size_t length = 1;
        while (length < *size && ((*text)[*size - length] & 0xC0) == 0x80)
            length++;
        if (wp_space_length(*text + *size - length, length) != length)
            return;
        *size -= length;
    }
}
