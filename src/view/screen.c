#include "view/screen.h"

#include <stdarg.h>
#include <string.h>

#include "view/glyphs.h"

enum {
    LABEL_COLUMNS = 12
};

void wp_screen_put(wp_screen *screen, wp_tone tone, const char *text, size_t size)
{
    static const char *const codes[] = {[WP_TONE_STRONG] = "1",
                                        [WP_TONE_GOOD] = "32",
                                        [WP_TONE_WARNING] = "33",
                                        [WP_TONE_BAD] = "1;31"};
    bool painted = screen->colour && tone != WP_TONE_PLAIN && size > 0;
    if (painted)
        wp_buffer_printf(&screen->text, "\033[%sm", codes[tone]);
    wp_buffer_append(&screen->text, text, size);
    if (painted)
        wp_buffer_puts(&screen->text, "\033[0m");
}

void wp_screen_end_line(wp_screen *screen)
{
    while (screen->text.size > 0 && screen->text.data[screen->text.size - 1] == ' ')
        screen->text.size--;
    wp_buffer_puts(&screen->text, "\n");
}

/* Frees `text`. */
static void put_paragraph(wp_screen *screen, const char *label, int indent, wp_tone tone,
                          char *text)
{
    const char *rest = text;
    do {
        wp_buffer_printf(&screen->text, "%-*s", indent, rest == text ? label : "");
        wp_glyph_run run = wp_glyphs_take(&rest, screen->width - (size_t)indent);
        wp_screen_put(screen, tone, run.text, run.size);
        wp_screen_end_line(screen);
    } while (*rest);
    free(text);
}

void wp_screen_line(wp_screen *screen, wp_tone tone, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_paragraph(screen, "", 0, tone, wp_glyphs_format(format, arguments));
    va_end(arguments);
}

void wp_screen_item(wp_screen *screen, const char *label, wp_tone tone, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_paragraph(screen, label, LABEL_COLUMNS, tone, wp_glyphs_format(format, arguments));
    va_end(arguments);
}

void wp_screen_gap(wp_screen *screen)
{
    size_t size = screen->text.size;
    if (size >= 2 && screen->text.data[size - 2] != '\n')
        wp_buffer_puts(&screen->text, "\n");
}
