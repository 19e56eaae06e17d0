/* Text for a terminal. Whatever goes in comes out printable and within the screen's width, counted
 * in terminal columns; what is too long is wrapped and never cut. */
#ifndef WEARPLAN_VIEW_SCREEN_H
#define WEARPLAN_VIEW_SCREEN_H

#include "base/text.h"
#include "base/time.h"

/* Colour only repeats what the words say. */
typedef enum {
    WP_TONE_PLAIN,
    WP_TONE_STRONG,
    WP_TONE_GOOD,
    WP_TONE_WARNING,
    WP_TONE_BAD,
} wp_tone;

typedef struct {
    wp_buffer text; /* the caller frees it */
    size_t width;   /* at least WP_NARROWEST_SCREEN */
    bool colour;
    const wp_zone *zone; /* for dates */
} wp_screen;

enum {
    WP_NARROWEST_SCREEN = 40,
    WP_USUAL_SCREEN = 80,
};

void wp_screen_line(wp_screen *screen, wp_tone tone, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* A label of at most 11 ASCII characters, or "", with a paragraph beside it. */
void wp_screen_item(wp_screen *screen, const char *label, wp_tone tone, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* An empty line, unless there is one already. */
void wp_screen_gap(wp_screen *screen);

/* Appends `size` bytes of text that is printable and known to fit. */
void wp_screen_put(wp_screen *screen, wp_tone tone, const char *text, size_t size);

/* Ends the line, without its trailing spaces. */
void wp_screen_end_line(wp_screen *screen);

#endif
