#include "testing.h"

#include "base/bytes.h"
#include "base/number.h"
#include "base/text.h"

static void terminal_escapes_and_bad_utf8_are_not_printable(void **state)
{
    (void)state;
    char text[] = "Fr\xC3\xA4se \x1B[2J \xC2\x9B \xFF \xED\xA0\x80";
    assert_false(wp_is_printable(text));
    wp_make_printable(text);
    assert_string_equal(text, "Fr\xC3\xA4se ?[2J ?? ? ???");
    assert_true(wp_is_printable(text));
}

static void only_close_words_are_suggested(void **state)
{
    (void)state;
    wp_suggestion close = {.word = "sttaus"}, far = {.word = "banana"};
    const char *known[] = {"parts", "status", "schedule"};
    for (size_t i = 0; i < WP_COUNT(known); i++) {
        wp_suggestion_offer(&close, known[i]);
        wp_suggestion_offer(&far, known[i]);
    }
    assert_string_equal(close.best, "status");
    assert_null(far.best);
}

static void numbers_are_decimal_and_finite(void **state)
{
    (void)state;
    double value = 0;
    assert_true(wp_number_parse(" -1.5e2\n", &value));
    assert_near(value, -150, 0);
    const char *bad[] = {"", "0x10", "nan", "1e999", "46,75", "1.2.3", "3 kW"};
    for (size_t i = 0; i < WP_COUNT(bad); i++)
        assert_false(wp_number_parse(bad[i], &value));
    assert_string_equal(wp_number_format(0.1).text, "0.1");
    assert_string_equal(wp_number_format(0.1 + 0.2).text, "0.30000000000000004");
}

static void every_cut_of_stored_bytes_is_noticed(void **state)
{
    (void)state;
    wp_buffer out = {0};
    wp_put_i64(&out, -2);
    wp_put_text(&out, "belt");
    wp_put_f64(&out, 0.25);
    for (size_t size = 0; size <= out.size; size++) {
        wp_reader in = {.next = (unsigned char *)out.data, .left = size};
        bool same = wp_get_i64(&in) == -2;
        same &= strcmp(wp_get_text(&in), "belt") == 0;
        same &= wp_get_f64(&in) == 0.25;
        assert_int_equal(in.failed, size < out.size);
        assert_int_equal(same, size == out.size);
    }
    wp_buffer_free(&out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(terminal_escapes_and_bad_utf8_are_not_printable),
        cmocka_unit_test(only_close_words_are_suggested),
        cmocka_unit_test(numbers_are_decimal_and_finite),
        cmocka_unit_test(every_cut_of_stored_bytes_is_noticed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
