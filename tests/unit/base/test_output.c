/* What goes out: CSV, JSON, progress, and the answers to a command line. */
#include "testing.h"

#include <fcntl.h>
#include <unistd.h>

#include "base/command.h"
#include "base/csv.h"
#include "base/file.h"
#include "base/json.h"
#include "base/progress.h"

static void csv_never_holds_a_formula(void **state)
{
    (void)state;
    char *text;
    size_t size;
    wp_csv csv = {.out = open_memstream(&text, &size)};
    wp_csv_text(&csv, "=SUM(A1)");
    wp_csv_text(&csv, "a;\"b\"");
    wp_csv_number(&csv, -0.1);
    wp_csv_number(&csv, NAN);
    wp_csv_time(&csv, WP_DAY);
    wp_csv_end_row(&csv);
    fclose(csv.out);
    assert_string_equal(text, "'=SUM(A1),\"a;\"\"b\"\"\",-0.1,,1970-01-02T00:00:00Z\n");
    free(text);
}

static void json_has_no_noise_and_null_for_the_unknown(void **state)
{
    (void)state;
    json_t *list =
        json_pack("[ooooo]", wp_json_number(0.1), wp_json_rounded(2.0 / 3, 2),
                  wp_json_number(INFINITY), wp_json_time(WP_NO_TIME), wp_json_text(NULL));
    char *text = wp_json_dump(list);
    assert_string_equal(text, "[0.1,0.67,null,null,null]");
    free(text);
    json_decref(list);
}

static int capture_errors(void)
{
    int saved = dup(STDERR_FILENO);
    int file = open(test_path("errors"), O_WRONLY | O_CREAT | O_TRUNC, 0600);
    dup2(file, STDERR_FILENO);
    close(file);
    return saved;
}

static void expect_errors(int saved, const char *wanted)
{
    dup2(saved, STDERR_FILENO);
    close(saved);
    wp_buffer text = {0};
    require(wp_file_read(test_path("errors"), 1000, &text, NULL));
    assert_string_equal(text.data, wanted);
    wp_buffer_free(&text);
}

static void progress_is_drawn_only_when_it_is_due(void **state)
{
    (void)state;
    int saved = capture_errors();
    wp_progress progress = wp_progress_start("Work");
    progress.next_draw += 1e6;
    wp_progress_update(&progress, 1, 1000);
    progress.next_draw = 0;
    wp_progress_update(&progress, 15, 1000);
    wp_progress_end(&progress);
    expect_errors(saved, "Work: 1%\n");
}

/* Reports what it was given as its error. */
static bool echo(const wp_command *command, wp_error *error)
{
    long count = 1;
    const char *second = wp_command_nth(command, "tag", 1);
    return wp_command_integer(command, "count", 0, 9, &count, error) &&
           wp_fail(error, WP_FAILED, "%s %ld %s", wp_command_operand(command, 0), count,
                   second ? second : "-");
}

static void expect_answer(const char *words, int status, const char *wanted)
{
    static const wp_flag own[] = {{"count", 'n', "N", ""}, {"quiet", 0, NULL, ""}, {0}};
    static const wp_flag common[] = {{"tag", 0, "TAG", ""}, {0}};
    static const wp_verb verb = {"echo", "WORD", 1, 1, "", NULL, own, echo};
    const wp_program program = {"p", "", common, (const wp_verb *[]){&verb, NULL}};
    char *copy = wp_strdup(words), *rest = copy, *argv[12] = {"p"};
    int argc = 1;
    while ((argv[argc] = strsep(&rest, " ")))
        argc++;
    int saved = capture_errors(), got = wp_program_run(&program, argc, argv);
    expect_errors(saved, wanted);
    assert_int_equal(got, status);
    free(copy);
}

static void flags_stand_anywhere_and_mistakes_get_a_mend(void **state)
{
    (void)state;
    expect_answer("--tag a echo -n 3 x --tag=b", 1, "p: x 3 b\n");
    expect_answer("echo -- --x", 1, "p: --x 1 -\n");
    expect_answer("echo -5", 1, "p: -5 1 -\n");
    expect_answer("ehco", 2, "p: unknown verb \"ehco\"; did you mean \"echo\"?\n");
    expect_answer("echo x --cuont 1", 2, "p: unknown option --cuont; did you mean --count?\n");
    expect_answer("echo x --count", 2, "p: --count needs a value: --count N\n");
    expect_answer("echo x --count 10", 2, "p: --count 10 is out of range; give 0 to 9\n");
    expect_answer("echo x --quiet=1", 2, "p: --quiet takes no value\n");
    expect_answer("echo", 2, "p: echo needs WORD\n");
    expect_answer("echo x y", 2, "p: unexpected \"y\"; --help shows the usage\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(csv_never_holds_a_formula),
        cmocka_unit_test(json_has_no_noise_and_null_for_the_unknown),
        cmocka_unit_test(progress_is_drawn_only_when_it_is_due),
        cmocka_unit_test(flags_stand_anywhere_and_mistakes_get_a_mend),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
