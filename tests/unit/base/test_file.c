#include "testing.h"

#include <dirent.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"

static void expect_content(const char *path, const char *wanted)
{
    wp_buffer text = {0};
    wp_error error;
    require_ok(wp_file_read(path, 100, &text, &error), error);
    assert_string_equal(text.data, wanted);
    wp_buffer_free(&text);
}

static void expect_no_drafts(void)
{
    DIR *folder = opendir(test_path("."));
    require(folder);
    for (const struct dirent *entry; (entry = readdir(folder));)
        assert_null(strstr(entry->d_name, ".tmp"));
    closedir(folder);
}

static void a_file_is_replaced_only_on_commit(void **state)
{
    (void)state;
    const char *path = test_write("replaced", "old"), *link = test_path("link");
    require(chmod(path, 0600) == 0 && symlink(path, link) == 0);
    wp_error error;
    wp_file_draft *draft = wp_file_begin(path, WP_FILE_REPLACE, 0666, &error);
    require_ok(draft && wp_file_append(draft, "half", 4, &error), error);
    wp_file_discard(draft);
    expect_content(path, "old");
    require_ok(wp_file_write(link, "new", 3, &error), error);
    expect_content(path, "new");
    struct stat file;
    require(stat(path, &file) == 0);
    assert_int_equal(file.st_mode & 0777, 0600);
    expect_no_drafts();
}

static void a_new_file_yields_to_one_that_appears_meanwhile(void **state)
{
    (void)state;
    wp_error error;
    wp_file_draft *draft = wp_file_begin(test_path("raced"), WP_FILE_NEW, 0666, &error);
    require_ok(draft, error);
    const char *path = test_write("raced", "theirs");
    assert_false(wp_file_commit(draft, &error));
    assert_int_equal(error.code, WP_BAD_INPUT);
    assert_null(wp_file_begin(path, WP_FILE_NEW, 0666, &error));
    expect_content(path, "theirs");
    expect_no_drafts();
}

static void faults_name_the_file_and_the_cause(void **state)
{
    (void)state;
    wp_error error;
    wp_buffer text = {0};
    assert_false(wp_file_read(test_write("big", "12345"), 4, &text, &error));
    assert_contains(error.message, "big is larger than 4 bytes");
    assert_false(wp_file_read(test_path("absent"), 4, &text, &error));
    assert_contains(error.message, "absent: No such file");
    assert_false(wp_file_write(test_path("absent/file"), "x", 1, &error));
    assert_int_equal(error.code, WP_FAILED);
    wp_buffer_free(&text);
}

static void relative_paths_start_beside_the_file(void **state)
{
    (void)state;
    const char *cases[][3] = {{"a/b.conf", "c", "a/c"},
                              {"b.conf", "c", "c"},
                              {"/b.conf", "c", "/c"},
                              {"a/b", "/c", "/c"}};
    for (size_t i = 0; i < WP_COUNT(cases); i++) {
        char *path = wp_path_beside(cases[i][0], cases[i][1]);
        assert_string_equal(path, cases[i][2]);
        free(path);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_is_replaced_only_on_commit),
        cmocka_unit_test(a_new_file_yields_to_one_that_appears_meanwhile),
        cmocka_unit_test(faults_name_the_file_and_the_cause),
        cmocka_unit_test(relative_paths_start_beside_the_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
