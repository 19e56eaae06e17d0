/* parts.csv. */
#include "testing.h"

#include "base/text.h"
#include "plant/line.h"
#include "seeded.h"

#define CONFIG "[line]\nname = a\ntimezone = Europe/Paris\n[plan]\ncrew_hours = 8\n"
#define HEADER "machine,part,price,expected_life"

static wp_line *load(const char *parts)
{
    wp_error error;
    wp_line *line = wp_line_parse(CONFIG, parts, &error);
    require_ok(line, error);
    return line;
}

static void every_column_reaches_the_part(void **state)
{
    (void)state;
    wp_line *line = load(HEADER ",type,group,change_cost,repair_cost,repair_restores,failure_cost,"
                                "last_maintained,work_hours,lead_time,notes\n"
                                "m,a,1,2w,6205/C3,x + y+x,2,0,60%,4,2026-12-14,90m,3d,ours\n"
                                "m,b,1,5,,-,,n/a\n");
    const wp_part *a = &line->parts[0], *b = &line->parts[1];
    assert_true(a->price == 1 && a->change_cost == 2 && a->failure_cost == 4);
    assert_true(a->repairable && a->repair_cost == 0 && a->repair_restores == 0.6);
    assert_true(a->expected_life == 336 && a->work_hours == 1.5 && a->lead_time == 3 * WP_DAY);
    assert_string_equal(wp_time_format(a->last_maintained).text, "2026-12-13T23:00:00Z");
    assert_string_equal(line->types[a->type].name, "6205/C3");
    require(a->group_count == 2);
    assert_string_equal(line->groups[a->groups[1]].name, "y");
    assert_true(!b->repairable && b->group_count == 0 && b->last_maintained == WP_NO_TIME);
    assert_string_equal(line->types[b->type].name, "b");
    assert_int_equal(line->warning_count, 0);
    wp_line_free(line);
}

static void a_spreadsheets_export_gives_the_same_line(void **state)
{
    (void)state;
    wp_line *plain = load(HEADER ",last_maintained\nFräse,belt,1250.5,480,2026-04-03\n"
                                 "Fräse,pump,1200,36,\n");
    wp_line *saved = load("Parts list 2026;;;;\r\n;;;;\r\n"
                          "Part;MACHINE;Price (EUR);Expected life [days];Last maintained\r\n"
                          "belt ;Fr\xE4se;1.250,50 \x80;20;03.04.2026\r\n;;;;\r\n"
                          "pump;Fr\xE4se;1.200;1,5;\r\n");
    assert_int_equal(saved->fingerprint, plain->fingerprint);
    wp_line_free(plain);
    wp_line_free(saved);
}

static void mistakes_are_refused_with_line_and_mend(void **state)
{
    (void)state;
    const char *cases[][2] = {
        {"machine,part,price\nm,a,1", "parts.csv:1: no column is headed \"expected_life\""},
        {HEADER "\n", "parts.csv:1: there are no parts"},
        {HEADER "\nm,a,1,3 weks",
         "parts.csv:2: expected_life \"3 weks\" is not a duration; write it as 500h, 21d or 3w"},
        {HEADER "\nm,a,1,0", ":2: expected_life \"0\" is no life"},
        {HEADER "\nm,a,,5", ":2: price is empty"},
        {HEADER "\nm,a,-1,5", ":2: price \"-1\" is negative"},
        {HEADER "\nm,a,1e13,5", ":2: price \"1e13\" is too large"},
        {HEADER "\nm,a,1,5\n,b,1,5", ":3: machine is empty"},
        {HEADER "\nm,a/b,1,5", ":2: part \"a/b\" holds a /"},
        {HEADER "\nm,a\x1B,1,5", ":2: part \"a?\" holds a control character"},
        {HEADER "\nm\xEF\xBF\xBF,a,1,5", "holds a control character"},
        {HEADER "\nm,a,1,5\n\nm,a,2,6", ":4: part \"a\" of m is on line 2 too"},
        {HEADER "\nm,a,1,250,5", ":2: this row has 5 cells"},
        {HEADER ",repair_cost\nm,a,1,5,40%", ":2: repair_cost \"40%\" is a share"},
        {HEADER ",repair_restores\nm,a,1,5,80", ":2: repair_restores \"80\" is not a share"},
        {HEADER ",group\nm,a,1,5,1+2+3+4+5+6+7+8+9", "has more than 8 groups"},
        {HEADER ",last_maintained\nm,a,1,5,03/04/2026", "month first; write it as 2026-12-14"},
    };
    for (size_t i = 0; i < WP_COUNT(cases); i++) {
        wp_error error = {0};
        wp_line_free(wp_line_parse(CONFIG, cases[i][0], &error));
        assert_contains(error.message, cases[i][1]);
    }
}

static void likely_slips_are_warnings(void **state)
{
    (void)state;
    wp_line *line = load(HEADER ",repair_cots,work_hours\nm,a,1,5,3,9\n");
    require(line->warning_count == 2);
    assert_contains(line->warnings[0],
                    "\"repair_cots\" is not used; did you mean \"repair_cost\"?");
    assert_contains(line->warnings[1], "parts.csv:2: m/a takes 9 hours of work");
    wp_line_free(line);
}

static void names_that_look_alike_are_a_warning(void **state)
{
    (void)state;
    wp_line *line = load(HEADER ",group\nFräse,a,1,5,x-axis\nFra\u0308se,b,1,5,X Axis.\n"
                                "m1.1,c,1,5,ｘ－axis2\nm11,d,1,5,ｙ\nm11,e,1,5,y\n");
    require(line->warning_count == 3);
    assert_contains(line->warnings[1], ":3: \"X Axis.\" and \"x-axis\" count as two");
    assert_contains(line->warnings[2], ":6: \"y\" and \"ｙ\" count as two");
    wp_line_free(line);
}

static void a_misspelt_address_gets_a_suggestion(void **state)
{
    (void)state;
    wp_line *line = load(HEADER "\nmill1,bearing,1,5\n");
    const char *cases[][2] = {{"mil1/bearing", "did you mean \"mill1\"?"},
                              {"mill1/baering", "did you mean \"mill1/bearing\"?"},
                              {"bearing", "did you mean \"mill1/bearing\"?"},
                              {"mill1/", "`wearplan parts` lists them"}};
    for (size_t i = 0; i < WP_COUNT(cases); i++) {
        wp_error error;
        assert_false(wp_line_require_part(line, cases[i][0], &(size_t){0}, &error));
        assert_contains(error.message, cases[i][1]);
    }
    assert_int_equal(wp_line_find_part(line, WP_NOT_FOUND, "bearing"), WP_NOT_FOUND);
    wp_line_free(line);
}

static void rows_in_any_order_are_found_and_listed_once(void **state)
{
    const size_t count = 2400;
    wp_buffer text = {0};
    wp_buffer_puts(&text, HEADER ",type\n");
    for (size_t i = 0; i < count; i++)
        wp_buffer_printf(&text, "m%lu,p%zu,1,5,t%lu\n", gsl_rng_uniform_int(*state, 100), i,
                         gsl_rng_uniform_int(*state, 30));
    wp_line *line = load(text.data);
    size_t on_machines = 0, of_types = 0;
    for (size_t m = 0; m < line->machine_count; m++) {
        const wp_machine *machine = &line->machines[m];
        require(wp_line_find_machine(line, machine->name) == m);
        for (size_t i = 0; i < machine->part_count; i++, on_machines++) {
            size_t part = machine->parts[i];
            require(wp_line_find_part(line, m, line->parts[part].name) == part);
            require(i == 0 || machine->parts[i - 1] < part);
        }
    }
    for (size_t t = 0; t < line->type_count; t++)
        for (size_t i = 0; i < line->types[t].part_count; i++, of_types++)
            require(line->parts[line->types[t].parts[i]].type == t);
    assert_true(on_machines == count && of_types == count);
    wp_line_free(line);
    wp_buffer_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_column_reaches_the_part),
        cmocka_unit_test(a_spreadsheets_export_gives_the_same_line),
        cmocka_unit_test(mistakes_are_refused_with_line_and_mend),
        cmocka_unit_test(likely_slips_are_warnings),
        cmocka_unit_test(names_that_look_alike_are_a_warning),
        cmocka_unit_test(a_misspelt_address_gets_a_suggestion),
        seeded(rows_in_any_order_are_found_and_listed_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
