#include "testing.h"

#include "plant/line.h"

static void the_example_is_a_mill_of_24_parts_in_5_groups(void **state)
{
    (void)state;
    wp_error error;
    wp_line *line = wp_line_load(WEARPLAN_SOURCE_DIR "/conf/wearplan.conf", &error);
    require_ok(line, error);
    assert_int_equal(line->machine_count, 1);
    assert_int_equal(line->part_count, 24);
    assert_int_equal(line->group_count, 5);
    assert_int_equal(line->warning_count, 0);
    assert_string_equal(line->machines[0].running.signal, "energy");
    for (size_t i = 0; i < line->group_count; i++)
        assert_true(line->groups[i].setup_cost > 0);
    for (size_t i = 0; i < line->type_count; i++)
        assert_true(line->types[i].signals_given);
    wp_line_free(line);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_example_is_a_mill_of_24_parts_in_5_groups),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
