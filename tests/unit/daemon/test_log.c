#include "testing.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "daemon/log.h"

static int capture_stderr(void)
{
    int saved = dup(STDERR_FILENO);
    int file = open(test_path("log"), O_WRONLY | O_CREAT | O_TRUNC, 0600);
    require(saved >= 0 && file >= 0 && dup2(file, STDERR_FILENO) >= 0);
    close(file);
    return saved;
}

static char *captured(int saved)
{
    dup2(saved, STDERR_FILENO);
    close(saved);
    wp_buffer text = {0};
    wp_error error;
    require_ok(wp_file_read(test_path("log"), 1 << 20, &text, &error), error);
    return wp_buffer_take(&text);
}

static void journal_gets_priorities_and_no_forged_lines(void **state)
{
    (void)state;
    int saved = capture_stderr();
    struct stat status;
    fstat(STDERR_FILENO, &status);
    char *stream = wp_format("%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    setenv("JOURNAL_STREAM", stream, 1);
    wp_log log;
    wp_log_init(&log, NULL, NULL);
    wp_log_warning(&log, "topic %s", "a\n<0>b\x1b[2J\xff");
    wp_log_debug(&log, "unseen");
    wp_log_info(&log, "Fräse");
    char *text = captured(saved);
    assert_string_equal(text, "<4>topic a?<0>b?[2J?\n<6>Fräse\n");
    free(text);
    free(stream);
}

static void an_inherited_journal_variable_is_not_believed(void **state)
{
    (void)state;
    setenv("JOURNAL_STREAM", "8:123456789", 1);
    int saved = capture_stderr();
    wp_log log;
    wp_log_init(&log, "error", NULL);
    wp_log_warning(&log, "unseen");
    wp_log_error(&log, "%5000s", "cut");
    char *text = captured(saved);
    assert_memory_equal(text + strlen("2026-12-14T08:00:00"), "Z error:  ", 10);
    assert_in_range(strlen(text), 2000, 2100);
    assert_contains(text, " ...\n");
    free(text);

    wp_error error;
    assert_false(wp_log_init(&log, "loud", &error));
    assert_contains(error.message, "use error, warning, info or debug");
}

static void a_flood_is_a_burst_then_a_trickle(void **state)
{
    (void)state;
    wp_log_limit limit = {0};
    int written = 0;
    for (uint64_t now = 5; now < 60000; now++)
        written += wp_log_limit_admits(&limit, now);
    assert_int_equal(written, 10 + 5);
    written = 0;
    for (int i = 0; i < 100; i++)
        written += wp_log_limit_admits(&limit, 86400000);
    assert_int_equal(written, 10);

    int saved = capture_stderr();
    limit = (wp_log_limit){.held_back = 7};
    wp_log_limited(&(wp_log){WP_LOG_INFO, true}, &limit, WP_LOG_WARNING, "bad");
    wp_log_limited(&(wp_log){WP_LOG_INFO, true}, &limit, WP_LOG_WARNING, "worse");
    char *text = captured(saved);
    assert_string_equal(text, "<4>bad (and 7 more like it, not shown)\n<4>worse\n");
    free(text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(journal_gets_priorities_and_no_forged_lines),
        cmocka_unit_test(an_inherited_journal_variable_is_not_believed),
        cmocka_unit_test(a_flood_is_a_burst_then_a_trickle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
