#include "testing.h"

#include "view/glyphs.h"
#include "view/grid.h"

static const wp_grid_column columns[] = {
    {"NAME", WP_COLUMN_TEXT}, {"NOTE", WP_COLUMN_TEXT}, {"HOURS", WP_COLUMN_NUMBER}, {0}};

static void expect_text(wp_screen *screen, const char *text)
{
    assert_string_equal(screen->text.data, text);
    wp_buffer_free(&screen->text);
}

static void widths_are_terminal_columns(void **state)
{
    (void)state;
    assert_int_equal(wp_glyphs_width("belt"), 4);
    assert_int_equal(wp_glyphs_width("Öl"), 2);
    assert_int_equal(wp_glyphs_width("主軸"), 4);
    assert_int_equal(wp_glyphs_width("e\u0301"), 1);
    assert_int_equal(wp_glyphs_width("\U0001F527"), 2);
}

static void columns_line_up_and_empty_ones_go(void **state)
{
    (void)state;
    wp_screen screen = {.width = 80};
    wp_grid *grid = wp_grid_new(columns);
    const char *cells[] = {"主軸受", "", "7", "belt", "", "1200"};
    for (size_t i = 0; i < WP_COUNT(cells); i++)
        wp_grid_text(grid, cells[i]);
    wp_grid_finish(grid, &screen);
    expect_text(&screen, "NAME    HOURS\n"
                         "主軸受      7\n"
                         "belt     1200\n");
}

static void controls_never_reach_the_terminal(void **state)
{
    (void)state;
    wp_screen screen = {.width = 80};
    wp_screen_line(&screen, WP_TONE_BAD, "%s",
                   "a\033[2Jb\r\nc\xC2\x9B"
                   "d\xE2\x80\xAE"
                   "e\xFF");
    expect_text(&screen, "a?[2Jb??c??d???e?\n");
}

static void colour_takes_no_room(void **state)
{
    (void)state;
    wp_screen screen = {.width = 40, .colour = true};
    wp_screen_item(&screen, "Store", WP_TONE_BAD, "the disk is full, so nothing is stored");
    expect_text(&screen, "Store       \033[1;31mthe disk is full, so nothing\033[0m\n"
                         "            \033[1;31mis stored\033[0m\n");
}

static size_t occurrences(const char *text, const char *piece)
{
    require(text);
    size_t count = 0;
    for (; (text = strstr(text, piece)); text++)
        count++;
    return count;
}

static void any_table_fits_and_loses_nothing(void **state)
{
    (void)state;
    static const char *const pieces[] = {"x", "x", "軸", "e\u0301", " "};
    unsigned seed = 1;
    for (int round = 0; round < 200; round++) {
        wp_screen screen = {.width = WP_NARROWEST_SCREEN + (size_t)rand_r(&seed) % 60};
        wp_grid *grid = wp_grid_new(columns);
        size_t narrow = 0, wide = 0;
        for (int i = 0; i < 9; i++) {
            wp_buffer cell = {0};
            for (int left = 1 + rand_r(&seed) % (i % 3 == 2 ? 40 : 90); left > 0; left--)
                wp_buffer_puts(&cell, pieces[(size_t)rand_r(&seed) % WP_COUNT(pieces)]);
            narrow += occurrences(cell.data, "x");
            wide += occurrences(cell.data, "軸");
            wp_grid_text(grid, cell.data);
            wp_buffer_free(&cell);
        }
        wp_grid_finish(grid, &screen);
        assert_int_equal(occurrences(screen.text.data, "x"), narrow);
        assert_int_equal(occurrences(screen.text.data, "軸"), wide);
        for (char *rest = screen.text.data; rest;) {
            const char *line = strsep(&rest, "\n");
            require(wp_is_printable(line) && wp_glyphs_width(line) <= screen.width);
        }
        wp_buffer_free(&screen.text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(widths_are_terminal_columns),
        cmocka_unit_test(columns_line_up_and_empty_ones_go),
        cmocka_unit_test(controls_never_reach_the_terminal),
        cmocka_unit_test(colour_takes_no_room),
        cmocka_unit_test(any_table_fits_and_loses_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
