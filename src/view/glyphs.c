#include "view/glyphs.h"

#include <locale.h>
#include <stdio.h>
#include <string.h>
#include <wchar.h>

static wchar_t code_point(const char *text, size_t size)
{
    unsigned code = (unsigned char)text[0] & (size == 1 ? 0x7FU : 0x7FU >> size);
    for (size_t i = 1; i < size; i++)
        code = code << 6 | ((unsigned char)text[i] & 0x3FU);
    return (wchar_t)code;
}

static size_t character_size(const char *text)
{
    return wp_utf8_length(text, strnlen(text, 4));
}

/* Line and paragraph separators, and the controls of writing direction. */
static bool upsets_layout(wchar_t code)
{
    return (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}

char *wp_glyphs_format(const char *format, va_list arguments)
{
    char *text;
    if (vasprintf(&text, format, arguments) < 0)
        abort();
    wp_make_printable(text);
    for (char *next = text; *next;) {
        size_t size = character_size(next);
        if (upsets_layout(code_point(next, size)))
            memset(next, '?', size);
        next += size;
    }
    return text;
}

/* The programs run in the C locale, which knows no widths. `*utf8` is loaded on first need. */
static size_t character_width(wchar_t code, locale_t *utf8)
{
    if (code < 0x300)
        return 1;
    if (!*utf8)
        *utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    locale_t before = uselocale(*utf8);
    int width = wcwidth(code);
    uselocale(before);
    return width < 0 ? 2 : (size_t)width;
}

wp_glyph_run wp_glyphs_take(const char **rest, size_t width)
{
    wp_glyph_run run = {.text = *rest};
    wp_glyph_run whole_words = run;
    locale_t utf8 = (locale_t)0;
    for (const char *next = run.text; *next; next = run.text + run.size) {
        if (*next == ' ')
            whole_words = run;
        size_t size = character_size(next);
        size_t columns = character_width(code_point(next, size), &utf8);
        if (run.size > 0 && columns > 0 && run.width + columns > width) {
            if (whole_words.size > 0)
                run = whole_words;
            break;
        }
        run.size += size;
        run.width += columns;
    }
    if (utf8)
        freelocale(utf8);
    *rest += run.size;
    *rest += strspn(*rest, " ");
    return run;
}

size_t wp_glyphs_width(const char *text)
{
    return wp_glyphs_take(&text, (size_t)-1).width;
}
