#include "decode/decoding.h"

#define SOURCE "[source s]\ntopic = t/#\n"
#define ONE SOURCE "machine = m\nsignal = x\n"

static void items_are_chosen_by_a_filter(void **state)
{
    rig_use(*state,
            ONE "each = $.values[*]\nwhen = @.id == 'T' && @.q == true\nvalue = @.v\ntime = @.t\n");
    assert_yields(*state, "t",
                  "{\"values\":[{\"id\":\"T\",\"v\":2,\"q\":true,\"t\":1797235202000},{\"id\":"
                  "\"U\",\"v\":9,\"q\":true},{\"id\":\"T\",\"v\":0,\"q\":false},{\"id\":\"T\","
                  "\"v\":\"1\",\"q\":true,\"t\":1797235201000}]}",
                  "m/x=1@1 m/x=2@2");
    assert_yields(*state, "u", "{\"values\":[{\"id\":\"T\",\"v\":2,\"q\":true}]}", "");
}

static void names_come_from_the_topic_a_path_or_a_key(void **state)
{
    rig_use(*state, SOURCE "format = number\nmachine = topic:2\n");
    assert_yields(*state, "t/mill1/oil/temp", "4", "mill1/temp=4");
    assert_rejected((decode_rig *)*state, "t", "4", "no level 2");
    rig_use(*state,
            SOURCE "each = $.tags[*]\nvalue = @.v\nmachine = $.node\nsignal = @.n\ntime = $.t\n");
    assert_yields(*state, "t",
                  "{\"node\":4,\"t\":1797235200,\"tags\":[{\"n\":\"a\",\"v\":1},{\"n\":\"b\",\"v\":"
                  "\"RUN\"},{\"v\":2},{\"n\":\"c\",\"v\":true}]}",
                  "4/a=1@0 4/c=1@0 rejected=1");
    rig_use(*state, SOURCE "each = $.*[*]\nvalue = @.values.*\nmachine = key:1\ntime = @.ts\n");
    assert_yields(*state, "t",
                  "{\"b\":[{\"ts\":1797235200,\"values\":{\"x\":1,\"y\":\"on\",\"z\":true}}],\"a\":"
                  "[{\"ts\":1797235200,\"values\":{\"y\":2}}]}",
                  "a/y=2@0 b/x=1@0");
}

static void a_wildcard_leaves_out_the_time_and_the_names(void **state)
{
    rig_use(*state, SOURCE "value = @.*\ntime = @.ts\nmachine = @.id\n");
    assert_yields(*state, "t", "{\"id\":7,\"ts\":1797235200,\"a\":7,\"b\":2}", "7/a=7@0 7/b=2@0");
}

static void several_sources_read_one_message(void **state)
{
    rig_use(*state, ONE "value = $.a\n[source second]\ntopic = t\nvalue = $.b\nmachine = m\n");
    assert_yields(*state, "t", "{\"a\":1,\"b\":2}", "m/x=1 m/b=2");
    assert_yields(*state, "t", "{\"b\":2}", "m/b=2");
    assert_rejected((decode_rig *)*state, "t", "{", "source s: the payload is not JSON");
}

static void the_range_applies_after_scale_and_offset(void **state)
{
    decode_rig *rig = *state;
    rig_use(rig, ONE "format = number\nscale = 0.1\noffset = -40\nmin = -40\nmax = 150\n");
    assert_yields(rig, "t", "655", "m/x=25.5");
    assert_yields(rig, "t", "0", "m/x=-40");
    assert_rejected(rig, "t", "-1", "below min = -40");
    assert_rejected(rig, "t", "65535", "6513.5 is above max = 150");
    rig_use(rig, ONE "scale = 1/60\n");
    assert_yields(rig, "t", "90", "m/x=1.5");
    rig_use(rig, ONE "scale = 0.1\nmax = 0.3\n");
    assert_yields(rig, "t", "3", "m/x=0.3");
    rig_use(rig, ONE "scale = 1e300\n");
    assert_rejected(rig, "t", "1e300", "too large");
}

static void what_is_unavailable_is_skipped_and_text_is_rejected(void **state)
{
    rig_use(*state, ONE "each = $[*]\nvalue = @.v\n");
    assert_yields(*state, "t",
                  "[{\"v\":null},{},{\"v\":\"UNAVAILABLE\"},{\"v\":nan},{\"v\":\"-Infinity\"},{"
                  "\"v\":false},{\"v\":\"hot\"},{\"v\":[1]}]",
                  "m/x=0 rejected=2");
}

static void a_decimal_comma_is_read_only_when_asked_for(void **state)
{
    decode_rig *rig = *state;
    rig_use(rig, ONE "format = number\n");
    assert_rejected(rig, "t", "46,75", "set decimal = comma");
    assert_rejected(rig, "t", "1,234.5", "not a number");
    rig_use(rig, ONE "format = number\ndecimal = comma\n");
    assert_yields(rig, "t", "-46,75", "m/x=-46.75");
    assert_yields(rig, "t", "12.345,5", "m/x=12345.5");
    assert_yields(rig, "t", "46.75", "m/x=46.75");
    assert_rejected(rig, "t", "1.234", "may be decimal");
    assert_rejected(rig, "t", "1,2,3", "not a number");
    assert_rejected(rig, "t", "1.2,3", "not a number");
}

static void hex_follows_its_layout(void **state)
{
    static const char *const cases[][3] = {
        {"int16", "FF9C", "m/x=-100"},
        {"uint16", "ff9c", "m/x=65436"},
        {"uint16", "0012", "m/x=18"},
        {"uint32", "7E400001", "m/x=2118123521"},
        {"int8 at 2", "0x000080", "m/x=-128"},
        {"int24 le", "FE FF FF", "m/x=-2"},
        {"int64", "8000000000000000", "m/x=-9.223372036854776e+18"},
        {"int16 at 1 bits 2-15", "00FFF7", "m/x=-3"},
        {"uint8 bit 1", "02", "m/x=1"},
        {"float32 at 4", "0000000040066666", "m/x=2.1"},
        {"float32 le", "66660640", "m/x=2.1"},
        {"float32 swapped", "66664006", "m/x=2.1"},
        {"float32 le swapped", "06406666", "m/x=2.1"},
        {"float64", "C004000000000000", "m/x=-2.5"},
        {"float32", "7FC00000", ""},
        {"int16", "nan", ""},
        {"int16 at 1", "0102", "rejected=1"},
        {"int8", "012", "rejected=1"},
        {"int8", "zz", "rejected=1"},
    };
    for (size_t i = 0; i < WP_COUNT(cases); i++) {
        char *section = wp_format(ONE "format = number\nhex = %s\n", cases[i][0]);
        rig_use(*state, section);
        free(section);
        assert_yields(*state, "t", cases[i][1], cases[i][2]);
    }
    rig_use(*state, ONE "value = $.*\nhex = int8\n");
    assert_yields(*state, "t", "{\"a\":\"10\",\"b\":10,\"c\":null}", "m/x=16 rejected=1");
}

static void local_times_take_the_zone(void **state)
{
    decode_rig *rig = *state;
    rig_use(rig, ONE "value = $.v\ntime = $.t\n");
    assert_yields(rig, "t", "{\"v\":1,\"t\":\"2026-12-14T09:00:05\"}", "m/x=1@5");
    assert_yields(rig, "t", "{\"v\":1,\"t\":\"14.12.2026 09:00:05\"}", "m/x=1@5");
    assert_rejected(rig, "t", "{\"v\":1,\"t\":\"12/14/2026 09:00:05\"}", "date_order");
    assert_rejected(rig, "t", "{\"v\":1,\"t\":\"1970-01-01T00:07:41\"}", "set the sender's clock");
    rig_use(rig,
            ONE "value = $.v\ntime = $.t\ntimezone = America/Chicago\ndate_order = month-first\n");
    assert_yields(rig, "t", "{\"v\":1,\"t\":\"12/14/2026 2:00:05 AM\"}", "m/x=1@5");
    rig->retained = true;
    assert_yields(rig, "t", "{\"v\":1,\"t\":\"2026-12-14T08:00:05Z\"}", "m/x=1@5");
    assert_yields(rig, "t", "{\"v\":1}", "");
}

static void the_hour_that_comes_twice_goes_by_arrival(void **state)
{
    decode_rig *rig = *state;
    wp_time first;
    require(wp_time_parse("2026-10-25T00:30:00Z", NULL, &first, NULL));
    rig_use(rig, ONE "value = $.v\ntime = $.t\n");
    for (wp_time now = first; now <= first + WP_HOUR; now += WP_HOUR) {
        rig->arrival = now + WP_SECOND;
        rig_send(rig, "t", "{\"v\":1,\"t\":\"2026-10-25T02:30:00\"}");
        assert_int_equal(rig->batch->readings[0].time, now);
        rig_send(rig, "t", "{\"v\":1,\"t\":\"2026-10-25T02:30:00+02:00\"}");
        assert_int_equal(rig->batch->readings[0].time, first);
    }
}

static void influx_lines_become_items(void **state)
{
    decode_rig *rig = *state;
    rig_use(rig, SOURCE "format = influx\nmachine = @.tags['a=b']\n");
    assert_yields(rig, "t",
                  "# note\n\nm\\ 1,z=1,a\\=b=c\\,\\ d s=\"x\\\", y=\n1\",p=-7i,q\\ "
                  "r=2u,f=1.5e1,ok=T,n=NaN 1797235201000000000\015\nm,a\\=b=e p=1",
                  "c, d/p=-7@1 c, d/q r=2@1 c, d/f=15@1 e/p=1");
    assert_yields(rig, "t",
                  "m,a\\=b=e p=1x\nm\nm,a= p=1\nm,a\\=b=e p=1 soon\nm,a\\=b=e p=\"open\nm,a\\=b=e "
                  "p=-1u\nm,a\\=b=e p=3 1797235200",
                  "e/p=3@0 rejected=6");
    assert_contains(rig->batch->rejection, "line 1 has a bad field");
    rig_explain(rig, "t", "m\\,1,k=v f=1i,s=\"a\\\\\" 5");
    assert_string_equal(rig->batch->view, "[{\"measurement\":\"m,1\",\"tags\":{\"k\":\"v\"},"
                                          "\"fields\":{\"f\":1,\"s\":\"a\\\\\"},\"timestamp\":5}]");
}

static void notes_say_why_nothing_came(void **state)
{
    rig_use(*state, ONE "each = $.list[*]\nwhen = @.ok\nvalue = @.v\ntime = @.t\n");
    assert_contains(rig_explain(*state, "u", "{}"), "no [source] reads this topic");
    assert_string_equal(rig_explain(*state, "t", "{}"),
                        "skipped: source s: each = $.list[*] selects nothing");
    assert_contains(rig_explain(*state, "t", "{\"list\":[1]}"), "when = @.ok holds for nothing");
    assert_contains(rig_explain(*state, "t", "{\"list\":[{\"ok\":1}]}"),
                    "value = @.v selects nothing");
    assert_contains(rig_explain(*state, "t", "{\"list\":[{\"ok\":1,\"v\":1}]}"),
                    "time = @.t selects nothing");
}

static void the_daemon_does_not_read_its_own_words(void **state)
{
    rig_use(*state, "[source all]\ntopic = #\nvalue = $.*\nmachine = m\n");
    assert_yields(*state, "wearplan/l/rul/mill1/belt", "{\"rul_hours\":5}", "");
    assert_yields(*state, "wearplan/l/readings/mill1", "{\"a\":5}", "mill1/a=5");
    assert_yields(*state, "wearplan/l/gateway", "{\"a\":5}", "m/a=5");
}

static void a_bad_section_is_refused_with_its_line_and_mend(void **state)
{
    static const char *const cases[][2] = {
        {"[source s]\nmachine = m\n", "wearplan.conf:4: [source s] has no topic"},
        {SOURCE, "has no machine"},
        {"[source s]\ntopic = a/#/b\n", "wearplan.conf:5: topic \"a/#/b\" has a # before its end"},
        {"[source s]\ntopic = mill+/b\n", "wildcard inside a level"},
        {"[source s]\ntopic = wearplan/l/readings/x\nmachine = m\n", "one of wearplan's own"},
        {"[source s]\ntopic = a/+\nmachine = topic:3\n", "past the end of the topic"},
        {SOURCE "machine = topic:0\n", "count from 1"},
        {SOURCE "machine =\n", "is no name"},
        {ONE "scael = 2\n", "scale"},
        {ONE "format = xml\n", "influx"},
        {ONE "format = sparkplug\n", "spBv1.0/GROUP"},
        {ONE "value = temp\n", "wearplan.conf:8: value \"temp\" is no path"},
        {ONE "value = $.params.em:0\n", "@['em:0']"},
        {ONE "when = @.id = 'a'\n", "compare with =="},
        {ONE "when = @.id == Mill1\n", "'quoted'"},
        {ONE "scale = 1/0\n", "is no factor"},
        {ONE "min = 2\nmax = 1\n", "below min"},
        {ONE "hex = short\n", "int16 at 0"},
        {ONE "hex = int16 bits 4-16\n", "0 to 15"},
        {ONE "timezone = Mars/Olympus\n", "wearplan.conf:8: "},
        {ONE "rebirth = off\n", "Sparkplug only"},
    };
    decode_rig *rig = *state;
    for (size_t i = 0; i < WP_COUNT(cases); i++) {
        assert_false(rig_try(rig, cases[i][0]));
        assert_int_equal(rig->error.code, WP_BAD_INPUT);
        assert_contains(rig->error.message, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rigged(items_are_chosen_by_a_filter),
        rigged(names_come_from_the_topic_a_path_or_a_key),
        rigged(a_wildcard_leaves_out_the_time_and_the_names),
        rigged(several_sources_read_one_message),
        rigged(the_range_applies_after_scale_and_offset),
        rigged(what_is_unavailable_is_skipped_and_text_is_rejected),
        rigged(a_decimal_comma_is_read_only_when_asked_for),
        rigged(hex_follows_its_layout),
        rigged(local_times_take_the_zone),
        rigged(the_hour_that_comes_twice_goes_by_arrival),
        rigged(influx_lines_become_items),
        rigged(notes_say_why_nothing_came),
        rigged(the_daemon_does_not_read_its_own_words),
        rigged(a_bad_section_is_refused_with_its_line_and_mend),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
