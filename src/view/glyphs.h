/* How much of a terminal's line text takes: a Chinese character two columns, an accent none. */
#ifndef WEARPLAN_VIEW_GLYPHS_H
#define WEARPLAN_VIEW_GLYPHS_H

#include <stdarg.h>

#include "base/text.h"

/* Formats text, with '?' for control characters and for those that turn the rest of a line round.
 * The caller frees it. The functions below take only such text. */
char *wp_glyphs_format(const char *format, va_list arguments)
    __attribute__((format(printf, 1, 0))) WP_NEVER_NULL;

size_t wp_glyphs_width(const char *text);

typedef struct {
    const char *text; /* borrowed */
    size_t size;      /* bytes */
    size_t width;     /* columns */
} wp_glyph_run;

/* Takes from `*rest` what fits in `width` columns, ending at a space where it can. It takes at
 * least one character, if there is one. */
wp_glyph_run wp_glyphs_take(const char **rest, size_t width);

#endif
