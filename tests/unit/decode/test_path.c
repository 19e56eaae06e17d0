#include "testing.h"

#include "base/json.h"
#include "base/text.h"
#include "decode/path/path.h"

static const char document[] =
    "{\"a\":[10,11,12,13],\"o\":{\"k\":1,\"é "
    "x\":2,\"it's\":3},\"r\":[{\"id\":\"T1\",\"q\":true,\"v\":1.0},{\"id\":\"T2\",\"q\":false,"
    "\"v\":2,\"l\":[1,{\"v\":3}]},{\"id\":\"Ü\",\"v\":null,\"l\":[1.0,{\"v\":3}]}],\"n\":2}";

static bool gather(const wp_node *node, void *list)
{
    return json_array_append(list, node->value) == 0;
}

static char *select_text(const char *text, long *steps)
{
    wp_error error;
    wp_path *path = wp_path_parse(text, &error);
    require_ok(path, error);
    wp_path_run run = {json_loads(document, 0, NULL), *steps};
    json_t *list = json_array();
    wp_path_select(path, &run, &(wp_node){.value = run.root}, gather, list);
    char *found = wp_json_dump(list);
    *steps = run.steps_left;
    json_decref(list);
    json_decref(run.root);
    wp_path_free(path);
    return found;
}

static void paths_select_in_order(void **state)
{
    static const char *const cases[][2] = {
        {"$.n", "[2]"},
        {"@.n.x", "[]"},
        {"$.a[0,-1,4,-5]", "[10,13]"},
        {"$.o.*", "[1,2,3]"},
        {"$.o['é x', \"it's\", 'it\\'s', '\\u006b']", "[2,3,3,1]"},
        {"$.a[1:3]", "[11,12]"},
        {"$.a[::-2]", "[13,11]"},
        {"$.a[-9:9:3]", "[10,13]"},
        {"$.a[::0]", "[]"},
        {"$..v", "[1.0,2,3,null,3]"},
        {"$..[1].v", "[2,3,3]"},
        {"$.a[?@ > 10 && @ <= 12]", "[11,12]"},
        {"$.r[?@.q].id", "[\"T1\",\"T2\"]"},
        {"$.r[?!@.q].id", "[\"Ü\"]"},
        {"$.r[?@.q != true].id", "[\"T2\",\"Ü\"]"},
        {"$.r[?@.v == 1 || @.v == $.n && @.q == true].id", "[\"T1\"]"},
        {"$.r[?!(@.v == 1 || @.v == null)].id", "[\"T2\"]"},
        {"$.r[?@.absent == @.gone].v", "[1.0,2,null]"},
        {"$.r[?@.id < 'T2' || @.id < 5].v", "[1.0]"},
        {"$.r[?@.l == $.r[1].l].id", "[\"T2\",\"Ü\"]"},
        {"$.r[?@.l[?@.v == 3]].v", "[2,null]"},
        {"$.r[?length(@.id) == 1].id", "[\"Ü\"]"},
        {"$.r[?count(@.*) > 3].id", "[\"T2\"]"},
        {"$.r[?value(@..v) == 1].id", "[\"T1\"]"},
        {"$.r[?match(@.id, '.')].id", "[\"Ü\"]"},
        {"$.r[?search(@.id, '[2-9]|x')].id", "[\"T2\"]"},
    };
    (void)state;
    for (size_t i = 0; i < WP_COUNT(cases); i++) {
        char *found = select_text(cases[i][0], &(long){1000});
        assert_string_equal(found, cases[i][1]);
        free(found);
    }
}

static void bad_paths_name_the_place_and_the_mend(void **state)
{
    static const char *const cases[][2] = {
        {"a.b", "start it with $ or @"},
        {"$.", "at its end"},
        {"$.v-rms", "at \"v-rms\"; put a name"},
        {"$.a b", "in brackets"},
        {"$.1", "no plain name"},
        {"$[a]", "lacks a selector"},
        {"$[0", "lacks a ]"},
        {"$[01]", "bad index"},
        {"$['a]", "close its quotes"},
        {"$['\\d']", "bad string"},
        {"$[?@.* == 1]", "single value"},
        {"$[?true]", "lacks a comparison"},
        {"$[?(@.a]", "lacks a )"},
        {"$[?length(@.a)]", "lacks a comparison"},
        {"$[?match(@.a, @.b)]", "lacks a pattern"},
        {"$[?match(@.a, '\\\\d')]", "[0-9]"},
        {"$[?match(@.a, '(a{99}){99}')]", "smaller counts"},
        {"$[?((((((((((((((((((((((((((((((((((@))))))))))))))))))))))))))))))))))]", "too deeply"},
    };
    (void)state;
    for (size_t i = 0; i < WP_COUNT(cases); i++) {
        wp_error error;
        assert_null(wp_path_parse(cases[i][0], &error));
        assert_contains(error.message, cases[i][1]);
    }
}

static void work_stops_when_its_steps_run_out(void **state)
{
    long steps = 100;
    (void)state;
    free(select_text("$..[?count($..[?count($..*) > 0]) > 0]", &steps));
    assert_true(steps < 0 && steps > -20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(paths_select_in_order),
        cmocka_unit_test(bad_paths_name_the_place_and_the_mend),
        cmocka_unit_test(work_stops_when_its_steps_run_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
