#include "testing.h"

#include "base/ini.h"
#include "base/text.h"
#include "seeded.h"

/* `wanted` is "[kind|name]LINE:key=value|..." or the error. */
static void expect(const char *text, const char *wanted)
{
    wp_error error;
    wp_ini *ini = wp_ini_parse(text, "f", &error);
    wp_buffer out = {0};
    wp_buffer_puts(&out, ini ? "" : error.message);
    for (size_t i = 0; ini && i < ini->section_count; i++) {
        const wp_ini_section *section = &ini->sections[i];
        wp_buffer_printf(&out, "[%s|%s]", section->kind, section->name);
        for (size_t j = 0; j < section->entry_count; j++)
            wp_buffer_printf(&out, "%d:%s=%s|", section->entries[j].line, section->entries[j].key,
                             section->entries[j].value);
    }
    assert_string_equal(out.data, wanted);
    wp_buffer_free(&out);
    wp_ini_free(ini);
}

static void layout_case_and_comments_do_not_matter(void **state)
{
    (void)state;
    expect("\xEF\xBB\xBF; c\r\n[ Type  My Part ] ; c\r\n  A = 1 ; c\r\n\tb:2 # c\r[x]\nk =\n",
           "[type|My Part]3:a=1|4:b=2|[x|]6:k=|");
    expect("a = 1\u00A0;\u00A0c\n[empty]\n", "[|]1:a=1|[empty|]");
}

static void values_keep_their_marks(void **state)
{
    (void)state;
    expect(
        "[s]\na = x/#\nb = # ; all\nc = @.id == 'a ; b' ; c\nd = \" x \"\ne = a;b\nf = it's ; c\n",
        "[s|]2:a=x/#|3:b=#|4:c=@.id == 'a ; b'|5:d= x |6:e=a;b|7:f=it's|");
}

static void long_lines_are_whole_or_refused(void **state)
{
    (void)state;
    char *text = wp_format("[t %0100d]\na = %05000d\n", 1, 2);
    char *wanted = wp_format("[t|%0100d]2:a=%05000d|", 1, 2), *too_long = wp_format("a=%09000d", 1);
    expect(text, wanted);
    expect(too_long, "f:1: this line is too long; keep it under 8,000 bytes");
    free(text);
    free(wanted);
    free(too_long);
}

static void a_bad_line_is_named_but_not_quoted(void **state)
{
    (void)state;
    expect("[a]\n\nhunter2\nb = 1\n",
           "f:3: this is not `key = value` or a [section]; start a comment with ;");
    expect("[a\nb = 1\n", "f:1: write a section as [kind] or [kind NAME], alone on its line");
}

static void values_are_checked_against_their_kind(void **state)
{
    (void)state;
    wp_error error;
    wp_ini_entry entry = {"key", "80 %", "f", 7};
    double number = 0;
    bool on = false;
    require_ok(wp_ini_share(&entry, &number, &error), error);
    assert_true(wp_ini_number(NULL, 0, 1, &number, &error));
    assert_near(number, 0.8, 0);
    entry.value = "80";
    assert_false(wp_ini_share(&entry, &number, &error));
    assert_false(wp_ini_number(&entry, 0, 10, &number, &error));
    assert_string_equal(error.message, "f:7: key \"80\" is out of range; give 0 to 10");
    entry.value = "2.5";
    assert_false(wp_ini_integer(&entry, 0, 10, &(long){0}, &error));
    assert_false(wp_ini_choice(&entry, (const char *[]){"a", "b", "c", NULL}, &(int){0}, &error));
    assert_contains(error.message, "write a, b or c");
    entry.value = "Yes";
    assert_true(wp_ini_switch(&entry, &on, &error) && on);
}

static void any_text_parses_or_gives_its_line(void **state)
{
    static const char alphabet[] = "ab[]==:;#\"'\\ \t\n\n\r\xC2\xA0";
    size_t parsed = 0;
    for (int round = 0; round < 5000; round++) {
        char text[16] = "";
        for (size_t i = gsl_rng_uniform_int(*state, sizeof text); i-- > 0;)
            text[i] = alphabet[gsl_rng_uniform_int(*state, sizeof alphabet - 1)];
        wp_error error;
        wp_ini *ini = wp_ini_parse(text, "f", &error);
        require(ini || (strncmp(error.message, "f:", 2) == 0 && error.code == WP_BAD_INPUT));
        parsed += ini != NULL;
        wp_ini_free(ini);
    }
    assert_in_range(parsed, 500, 4500);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layout_case_and_comments_do_not_matter),
        cmocka_unit_test(values_keep_their_marks),
        cmocka_unit_test(long_lines_are_whole_or_refused),
        cmocka_unit_test(a_bad_line_is_named_but_not_quoted),
        cmocka_unit_test(values_are_checked_against_their_kind),
        seeded(any_text_parses_or_gives_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
