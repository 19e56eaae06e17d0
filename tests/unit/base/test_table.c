/* How files are split into a header and rows. */
#include "testing.h"

#include <iconv.h>

#include "base/csv.h"
#include "base/table.h"
#include "base/text.h"
#include "seeded.h"

/* "name|name\nLINE:cell|cell\n...", or the error. Frees the table. */
static const char *outline(wp_table *table, wp_error *error)
{
    wp_buffer out = {0};
    size_t columns = table ? wp_table_column_count(table) : 0;
    for (size_t i = 0; i < columns; i++)
        wp_buffer_printf(&out, "%s%s", i ? "|" : "", wp_table_name(table, i));
    while (table && wp_table_next(table)) {
        wp_buffer_printf(&out, "\n%zu:", wp_table_line(table));
        for (size_t i = 0; i < columns; i++)
            wp_buffer_printf(&out, "%s%s", i ? "|" : "", wp_table_text(table, i));
    }
    if (table && wp_table_finished(table, error))
        snprintf(error->message, sizeof error->message, "%s", out.data);
    wp_buffer_free(&out);
    wp_table_close(table);
    return error->message;
}

static void expect_outline(const char *expect, const char *text, const char *wanted)
{
    wp_error error;
    wp_table_options options = {.expect = expect};
    assert_string_equal(outline(wp_table_open_text(text, "f", &options, &error), &error), wanted);
}

/* With and without knowing a heading. */
static void expect_either_way(const char *text, const char *wanted)
{
    expect_outline("time", text, wanted);
    expect_outline(NULL, text, wanted);
}

static void delimiters_and_line_ends_are_found(void **state)
{
    (void)state;
    const char *wanted = "time|v\n2:1|2\n3:3|4";
    expect_either_way("time,v\n1,2\n3,4\n", wanted);
    expect_either_way("time;v\r\n1;2\r\n3;4", wanted);
    expect_either_way("time\tv\r1\t2\r3\t4\r", wanted);
    expect_either_way("\xEF\xBB\xBF time | v\n 1 | 2\n\"3\"|\"4\"\n", wanted);
    expect_either_way("time,v,,\n1,2,,\n3,4,,\n,,,\n", wanted);
    expect_either_way("sep=;\ntime;v\n1;2\n", "time|v\n3:1|2");
    expect_either_way("time;t, C;v, mm\n1;1,5;2,5\n2;1,5;2,5\n",
                      "time|t_c|v_mm\n2:1|1,5|2,5\n3:2|1,5|2,5");
    expect_either_way("time\n1,5\n2,5\n", "time\n2:1,5\n3:2,5");
    expect_either_way("time,note\n1,a;b\n2,c;d\n", "time|note\n2:1|a;b\n3:2|c;d");
}

static void titles_and_comments_are_passed_over(void **state)
{
    (void)state;
    expect_either_way("Export, plant 2\n\ntime,a,b\n\n1,2,3\n", "time|a|b\n5:1|2|3");
    expect_either_way("Export;;\n;;\ntime;a;b\n1;2;3\n", "time|a|b\n4:1|2|3");
    expect_either_way("Bearing lives\ntime\n100\n200\n", "time\n3:100\n4:200");
    expect_either_way("Time,08:00\nMachine,mill 1\ntime,a,b\n1,2,3\n", "time|a|b\n4:1|2|3");
    expect_either_way("# time, \"a\ntime,a\n# no, never\n1,2\n#\n", "time|a\n4:1|2");
    expect_either_way("# time,a\n1,2\n", "time|a\n2:1|2");
    expect_either_way("time,a\n1,2\ntime,a\n3,4\n", "time|a\n2:1|2\n4:3|4");
    expect_outline("time", "Export\ntime,a\n", "time|a");
    expect_either_way("# none yet\ntime,a\n", "time|a");
    expect_outline("time", "time,1,2,3\n0,5,6,7\n", "time|1|2|3\n2:0|5|6|7");
}

static void a_row_of_units_joins_the_headings(void **state)
{
    (void)state;
    expect_either_way("time,a,a\n,°C,m/s2\n1,2,3\n", "time|a_°c|a_m_s2\n3:1|2|3");
    expect_either_way("time,a\n[s],[-]\n1,2\n", "time|a\n3:1|2");
    expect_either_way("time,a\n,NaN\n,5\n", "time|a\n2:|NaN\n3:|5");
    expect_either_way("time,a\nsoon,x\n1,5\n", "time|a\n2:soon|x\n3:1|5");
}

static void a_full_row_that_starts_with_a_hash_is_data(void **state)
{
    (void)state;
    expect_either_way("id,time\n#17,1\n#N/A,2\n", "id|time\n2:#17|1\n3:#N/A|2");
    expect_either_way("#,time\n1,5\n", "|time\n2:1|5");
}

static void rows_may_be_short_but_not_long(void **state)
{
    (void)state;
    expect_either_way("time,a,b\n1\n2,3\n4,5\n", "time|a|b\n2:1||\n3:2|3|\n4:4|5|");
    const char *refusal = "f:2: this row has 3 cells, and the header 2; put a cell that holds the "
                          "delimiter in quotes, as in \"1,5\"";
    expect_outline("time", "time,a\n1,2,5\n2,3,5\n3,4,5\n", refusal);
    expect_outline("time|part", "time,part\n1,a,b\n2,c\n", refusal);
}

static void quotes_never_swallow_a_row(void **state)
{
    (void)state;
    expect_either_way("time,a\n1,\"x\r\n\"\"y\"\"\"\n2,12\" saw\n3,=\"007\"\n",
                      "time|a\n2:1|x\n\"y\"\n4:2|12\" saw\n5:3|007");
    const char *refusal =
        "f:2: a quoted cell is not closed; end it with \", and double each \" inside it";
    expect_either_way("time,a\n1,\"x\n2,y\n", refusal);
    expect_either_way("time,a\n1,\"x\n2,\"y\"\n", refusal);
}

static void a_file_without_a_header_is_refused(void **state)
{
    (void)state;
    expect_either_way("", "f:1: the file is empty; start it with a row that names the columns");
    const char *refusal = "f:1: the file has no header; start it with a row that names the columns";
    expect_either_way("1,2\n3,4\n", refusal);
    expect_either_way("2026-12-14 08:00,2.5\n2026-12-14 09:00,2.5\n", refusal);
    expect_either_way("time,a,a\n1,2,3\n",
                      "f:1: columns 2 and 3 are both headed \"a\"; rename or remove one");
}

static void headings_are_found_in_any_spelling(void **state)
{
    (void)state;
    wp_error error;
    wp_table *table = wp_table_open_text("MachineID,Expected Life (h),lead_time_days,Price €,"
                                         "T1 / °C,Flow [l/s],Flow [m3/h],time zone\n",
                                         "f", NULL, &error);
    require_ok(table, error);
    const char *names[] = {"asset|machine_id", "expected_life", "lead_time", "price", "t1"};
    for (size_t i = 0; i < WP_COUNT(names); i++)
        assert_int_equal(wp_table_find(table, names[i]), i);
    assert_int_equal(wp_table_find(table, "Flow [m3/h]"), 6);
    assert_string_equal(wp_table_name(table, 1), "expected_life");
    assert_string_equal(wp_table_name(table, 5), "flow_l_s");
    assert_int_equal(wp_table_find(table, "time|machine|lead|"), WP_NO_COLUMN);
    size_t column;
    assert_false(wp_table_require(table, "part|comp", &column, &error));
    assert_contains(error.message,
                    "f:1: no column is headed \"part\"; the header has \"MachineID\"");
    wp_table_close(table);
}

static const char *write_encoded(const char *encoding, const char *text)
{
    char bytes[512], *in = (char *)text, *end = bytes;
    size_t left = strlen(text), room = sizeof bytes;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    assert_int_equal(iconv(converter, &in, &left, &end, &room), 0);
    iconv_close(converter);
    return test_write_bytes("encoded.csv", bytes, (size_t)(end - bytes));
}

static void every_encoding_gives_the_same_text(void **state)
{
    (void)state;
    const char *encodings[] = {"UTF-8", "UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32", "WINDOWS-1252"};
    wp_error error;
    for (size_t i = 0; i < WP_COUNT(encodings); i++) {
        const char *path = write_encoded(encodings[i], "part\tprice\r\nFräse\t5 €\r\n");
        assert_string_equal(outline(wp_table_open(path, NULL, &error), &error),
                            "part|price\n2:Fräse|5 €");
    }
    assert_null(wp_table_open(write_encoded("WINDOWS-1251", "a,b\nРемень,5\n"), NULL, &error));
    assert_contains(error.message, ":2: this is not UTF-8 or Windows-1252 text");
    assert_null(wp_table_open(test_write("book.xlsx", "PK\3\4..."), NULL, &error));
    assert_contains(error.message, "save the sheet as CSV");
    assert_null(wp_table_open(test_write_bytes("nul.csv", "a,b\n1,2\n3\0,4\n", 13), NULL, &error));
    assert_contains(error.message, "nul.csv:3: a NUL byte");
}

static void a_large_file_is_read_to_its_last_byte_twice(void **state)
{
    (void)state;
    wp_buffer text = {0};
    wp_buffer_puts(&text, "number,padding");
    size_t rows = 0;
    while (text.size < 17 << 20)
        wp_buffer_printf(&text, "\n%zu,%01000d", rows++, 7);
    wp_error error;
    wp_table *table = wp_table_open(test_write("large.csv", text.data), NULL, &error);
    wp_buffer_free(&text);
    require_ok(table, error);
    for (int pass = 0; pass < 2; pass++, wp_table_rewind(table)) {
        size_t count = 0;
        for (; wp_table_next(table); count++)
            require(strtoul(wp_table_text(table, 0), NULL, 10) == count &&
                    strlen(wp_table_text(table, 1)) == 1000);
        assert_int_equal(count, rows);
        assert_near(wp_table_progress(table), 1, 0);
    }
    wp_table_close(table);
}

static void draw_text(gsl_rng *random, const char *alphabet, char *text, size_t most)
{
    size_t size = gsl_rng_uniform_int(random, most);
    for (size_t i = 0; i < size; i++)
        text[i] = alphabet[gsl_rng_uniform_int(random, strlen(alphabet))];
    text[size] = '\0';
}

static void what_we_write_is_read_back(void **state)
{
    for (int round = 0; round < 300; round++) {
        char cells[4][16], *text;
        double numbers[4];
        size_t size;
        wp_csv csv = {.out = open_memstream(&text, &size)};
        fputs("name,value\n", csv.out);
        for (size_t i = 0; i < 4; i++) {
            draw_text(*state, "ab1 ,;|\"'=+-@#", cells[i], 10);
            memcpy(cells[i] + strlen(cells[i]), "z", 2);
            if (cells[i][0] == ' ')
                cells[i][0] = '=';
            numbers[i] = round % 2 ? exp(80 * gsl_rng_uniform(*state) - 40) : 1.234;
            wp_csv_text(&csv, cells[i]);
            wp_csv_number(&csv, numbers[i]);
            wp_csv_end_row(&csv);
        }
        fclose(csv.out);
        wp_error error;
        wp_table *table =
            wp_table_open_text(text, "f", &(wp_table_options){.expect = "name"}, &error);
        require_ok(table, error);
        for (size_t i = 0; i < 4; i++) {
            double number;
            require(wp_table_next(table));
            assert_string_equal(wp_table_text(table, 0), cells[i]);
            require_ok(wp_table_number(table, 1, &number, &error), error);
            assert_near(number, numbers[i], 0);
        }
        wp_table_close(table);
        free(text);
    }
}

static void any_text_gives_values_or_an_error_with_its_line(void **state)
{
    size_t values = 0;
    for (int round = 0; round < 3000; round++) {
        char text[80] = "a;b\n";
        draw_text(*state, "0011223,,..;;\t\"\n\n\r#-/: eh%(\xE2\x82\xAC",
                  round % 2 ? text + 4 : text, 70);
        wp_error error = {0};
        wp_table *table = wp_table_open_text(text, "f", NULL, &error);
        while (table && wp_table_next(table)) {
            double number = 0;
            wp_duration duration = 0;
            values += wp_table_number(table, 0, &number, &error);
            values += wp_table_duration(table, 1, &duration, &error);
            values += wp_table_time(table, 0, &(wp_time){0}, &error);
            require(isfinite(number) && duration >= 0);
        }
        if (table)
            wp_table_finished(table, &error);
        require(!error.code ||
                (error.code == WP_BAD_INPUT && strncmp(error.message, "f:", 2) == 0));
        wp_table_close(table);
    }
    assert_true(values > 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(delimiters_and_line_ends_are_found),
        cmocka_unit_test(titles_and_comments_are_passed_over),
        cmocka_unit_test(a_row_of_units_joins_the_headings),
        cmocka_unit_test(a_full_row_that_starts_with_a_hash_is_data),
        cmocka_unit_test(rows_may_be_short_but_not_long),
        cmocka_unit_test(quotes_never_swallow_a_row),
        cmocka_unit_test(a_file_without_a_header_is_refused),
        cmocka_unit_test(headings_are_found_in_any_spelling),
        cmocka_unit_test(every_encoding_gives_the_same_text),
        cmocka_unit_test(a_large_file_is_read_to_its_last_byte_twice),
        seeded(what_we_write_is_read_back),
        seeded(any_text_gives_values_or_an_error_with_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
