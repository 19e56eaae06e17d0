/* wearplan.conf. */
#include "testing.h"

#include "base/text.h"
#include "plant/line.h"
#include "seeded.h"

#define PARTS \
    "machine,part,price,expected_life,group\nmill1,bearing,100,2000,spindle\nmill2,belt,5,90,\n"

/* `more` starts on line 3. */
static wp_line *try_with(const char *more, wp_error *error)
{
    char *text = wp_format("[line]\nname = line1\n%s", more);
    wp_line *line = wp_line_parse(text, PARTS, error);
    free(text);
    return line;
}

static wp_line *load_with(const char *more)
{
    wp_error error;
    wp_line *line = try_with(more, &error);
    require_ok(line, error);
    return line;
}

static void two_keys_are_enough(void **state)
{
    (void)state;
    wp_line *line = load_with("");
    assert_string_equal(line->control_socket, "state/control.sock");
    assert_string_equal(line->mqtt.root, "wearplan/line1");
    assert_string_equal(line->mqtt.client_id, "wearplan-line1");
    assert_int_equal(line->mqtt.port, 1883);
    assert_true(line->http.enabled && !line->http.given && line->http.port == 8480);
    assert_true(line->plan.period == WP_DAY && line->plan.threshold == WP_DAY);
    assert_true(line->plan.objective == WP_LINE_RISK && isinf(line->plan.crew_hours));
    assert_near(line->parts[0].failure_cost, 5000, 0);
    assert_near(line->groups[0].setup_cost, 0, 0);
    assert_int_equal(line->types[0].signal_count, 3);
    assert_int_equal(line->machines[0].quality_part, WP_NOT_FOUND);
    assert_true(wp_running_rule_holds(&line->machines[0].running, 0));
    assert_int_equal(line->warning_count, 0);
    wp_line_free(line);
}

static void every_key_reaches_the_line(void **state)
{
    (void)state;
    test_write("parts.csv", PARTS);
    const char *path = test_write(
        "all.conf",
        "[line]\nname = Línea 1\nparts = parts.csv\nstate_dir = s ; holds wearplan.db\n"
        "control_socket = /run/c\ntimezone = Europe/Paris\nclock = readings ; \"a\": b's; c\n"
        "keep_readings = forever\nrepair_restores = 70%\nservice_level = 0.9\n"
        "[mqtt]\nhost = [::1]\nprefix = a/b/\nkeepalive = 10\nusername = u\nca_file = ca.pem\n"
        "[http]\nlisten = [::1]:0\n"
        "[plan]\nperiod = 1h\nhorizon = 48\nthreshold = 0\nthreshold_percent = 5%\n"
        "objective = Cash\n[plan]\ndowntime_cost = 0\ncrew_hours = 90m\nmove_cost = off\n"
        "time_limit = 500ms\n"
        "[machine mill1]\nstop_cost = 2000\nrunning = spindle load>=1.5\nusage = 50%\n"
        "[group spindle]\nsetup_cost = 1400\n[quality mill2]\npart = belt\nmodel = q.conf\n"
        "[type bearing]\nsignals = a, b\nlimit = b 7.1\nlimit = oil pressure < -3\nregime = feed\n"
        "rul_cap = 5d\nmodel = m\n[source x]\nanything = goes\n");
    wp_error error;
    wp_line *line = wp_line_load(path, &error);
    require_ok(line, error);
    assert_string_equal(line->state_dir, test_path("s"));
    assert_string_equal(line->control_socket, "/run/c");
    assert_string_equal(wp_zone_name(line->zone), "Europe/Paris");
    assert_true(line->clock == WP_CLOCK_READINGS && line->keep_readings == WP_FOREVER);
    assert_true(line->parts[0].repair_restores == 0.7 && line->service_level == 0.9);
    assert_string_equal(line->mqtt.root, "a/b/Línea 1");
    assert_string_equal(line->mqtt.host, "::1");
    assert_true(line->mqtt.tls && line->mqtt.port == 8883 && line->mqtt.keepalive == 10);
    assert_true(strcmp(line->http.host, "::1") == 0 && line->http.port == 0);
    const wp_plan_config *plan = &line->plan;
    assert_true(plan->period == WP_HOUR && plan->horizon == 48 && plan->threshold == 0);
    assert_true(plan->threshold_share == 0.05 && plan->objective == WP_LINE_CASH);
    assert_true(plan->downtime_cost == 0 && plan->crew_hours == 1.5 && plan->move_cost == 0);
    assert_int_equal(plan->time_limit, WP_SECOND / 2);
    const wp_machine *mill = &line->machines[0];
    assert_true(mill->stop_cost == 2000 && mill->usage == 0.5 &&
                line->groups[0].setup_cost == 1400);
    assert_string_equal(mill->running.signal, "spindle load");
    assert_true(wp_running_rule_holds(&mill->running, 1.5));
    assert_false(wp_running_rule_holds(&mill->running, 1.4));
    assert_int_equal(line->machines[1].quality_part, 1);
    assert_string_equal(line->machines[1].quality_model, test_path("q.conf"));
    const wp_type *type = &line->types[0];
    assert_true(type->signal_count == 4 && type->rul_cap == 120 && isnan(type->signals[0].limit));
    assert_true(type->signals[1].limit == 7.1 && !type->signals[1].falling);
    assert_string_equal(type->signals[2].name, "oil pressure");
    assert_true(type->signals[2].limit == -3 && type->signals[2].falling &&
                type->signals[3].regime);
    assert_true(line->source_count == 1 && line->sources[0].entry_count == 1);
    wp_line_free(line);
}

static void closed_days_follow_the_lines_zone(void **state)
{
    (void)state;
    wp_line *line = load_with("timezone = Asia/Tokyo\n[plan]\nclosed = Sat-sun, 2026-12-16\n"
                              "closed = 2026-12-22..2026-12-23, 25.12.2026 to 2026-12-25\n");
    const char closed[] = "..x..xx.xx.xxx."; /* from Monday the 14th */
    wp_time start = 0;
    require(wp_time_parse("2026-12-14", line->zone, &start, NULL));
    for (int day = 0; closed[day]; day++) {
        assert_int_equal(wp_line_is_closed(line, start + day * WP_DAY), closed[day] == 'x');
        assert_int_equal(wp_line_is_closed(line, start + (day + 1) * WP_DAY - 1),
                         closed[day] == 'x');
    }
    wp_line_free(line);
}

static void mistakes_are_refused_with_line_and_mend(void **state)
{
    (void)state;
    const char *cases[][2] = {
        {"[plan]\nhorizn = 5", ":4: unknown key \"horizn\" in [plan]; did you mean \"horizon\"?"},
        {"[plan]\nhorizn =", ":4: unknown key \"horizn\""},
        {"period = 1d", ":3: unknown key \"period\" here; move it to [plan]"},
        {"[plna]", ":3: unknown section [plna]; did you mean [plan]?"},
        {"[machine]", ":3: [machine] needs a name; write [machine NAME]"},
        {"[plan a]", ":3: [plan] takes no name"},
        {"[line]\nname = b", ":4: name is set on line 2 too"},
        {"timezone = Paris", ":3: timezone \"Paris\" is not a time zone; did you mean"},
        {"clock = sun", ":3: clock \"sun\" is not understood; write wall or readings"},
        {"keep_readings = 0", ":3: keep_readings \"0\" would keep nothing"},
        {"service_level = 100%", ":3: service_level \"100%\" would take endless spares"},
        {"[mqtt]\nport = 70000", ":4: port \"70000\" is out of range; give 1 to 65535"},
        {"[mqtt]\nhost = mqtt://u:secret@h", ":4: host takes a name or an address alone"},
        {"[mqtt]\npassword = secret", ":4: unknown key \"password\"; put it in a file"},
        {"[mqtt]\nprefix = a/#", ":4: prefix \"a/#\" cannot start a topic"},
        {"[mqtt]\nkey_file = k", ":4: key_file \"k\" is half of a pair; add cert_file"},
        {"[mqtt]\ntls = off\nca_file = c", ":4: tls \"off\" leaves the certificates unused"},
        {"[http]\nlisten = panel:80", ":4: listen \"panel:80\" is not ADDRESS:PORT"},
        {"[http]\nlisten = 127.0.0.1", ":4: listen \"127.0.0.1\" is not ADDRESS:PORT"},
        {"[plan]\nperiod = 0", ":4: period \"0\" is out of range"},
        {"[plan]\nhorizon = 100d", ":4: horizon \"100d\" is not a whole number"},
        {"[plan]\nthreshold = soon", ":4: threshold \"soon\" is not a duration"},
        {"[plan]\ndowntime_cost = -1", ":4: downtime_cost \"-1\" is out of range; give 0 or more"},
        {"[plan]\ntime_limit = 10", ":4: time_limit \"10\" is not between 0 and an hour"},
        {"[plan]\nclosed = mon-sun", ":4: closed \"mon-sun\" closes the whole week"},
        {"[plan]\nclosed = sun 2026-12-25", "which is no day; write them with commas"},
        {"[plan]\nclosed = 03/04/2027", "which is no day"},
        {"[plan]\nclosed = 2027-01-02..2026-12-24", "put the earlier date first"},
        {"[machine mill1]\nrunning = energy", ":4: running \"energy\" is no rule"},
        {"[machine gone]\nusage = 0", ":4: usage \"0\" is too little"},
        {"[type belt]\nlimit = vibration 7,1", ":4: limit \"vibration 7,1\" is not a signal and"},
        {"[type belt]\nlimit = a 1\nlimit = a 2", ":5: limit \"a 2\" is a second limit for a"},
        {"[quality mill1]", ":3: [quality mill1] names no part"},
        {"[quality mill1]\npart = baring", ":4: unknown part \"mill1/baring\"; did you mean"},
        {"[quality mill1]\npart = mill2/belt", "is on another machine"},
    };
    for (size_t i = 0; i < WP_COUNT(cases); i++) {
        wp_error error = {0};
        wp_line_free(try_with(cases[i][0], &error));
        assert_contains(error.message, cases[i][1]);
        assert_int_equal(error.code, WP_BAD_INPUT);
        assert_null(strstr(error.message, "secret"));
    }
}

static void settings_load_without_the_parts_list(void **state)
{
    (void)state;
    wp_error error;
    const char *path = test_write("alone.conf", "[line]\nname = a\nparts = absent.csv\n");
    assert_null(wp_line_load(path, &error));
    assert_contains(error.message, "alone.conf:3: parts \"absent.csv\" is not at");
    setenv("WEARPLAN_CONFIG", path, 1);
    wp_line *line = wp_line_load_settings(NULL, &error);
    require_ok(line, error);
    assert_int_equal(line->part_count, 0);
    wp_line_free(line);
    assert_null(wp_line_load(test_write("empty.conf", ""), &error));
    assert_contains(error.message, "empty.conf:1: the line has no name");
    assert_null(wp_line_load(test_write("bare.conf", "[line]\nname = a\n"), &error));
    assert_contains(error.message, "bare.conf:1: [line] names no parts list");
}

static void a_section_that_no_part_uses_is_a_warning(void **state)
{
    (void)state;
    wp_line *line = load_with("[group Spindel]\nsetup_cost = 5\n");
    require(line->warning_count == 1);
    assert_string_equal(line->warnings[0],
                        "wearplan.conf:3: [group Spindel] has no effect, since no "
                        "part has that group; did you mean \"spindle\"?");
    wp_line_free(line);
}

static uint64_t fingerprint_with(const char *more)
{
    wp_line *line = load_with(more);
    uint64_t fingerprint = line->fingerprint;
    wp_line_free(line);
    return fingerprint;
}

static void the_fingerprint_follows_the_plan_alone(void **state)
{
    (void)state;
    uint64_t plain = fingerprint_with("");
    assert_int_equal(fingerprint_with("; note\n[mqtt]\nport = 1\n[plan]\nperiod = 24h\n"), plain);
    const char *changes[] = {"[plan]\nclosed = sun",
                             "[plan]\nclosed = 2026-12-25",
                             "[group spindle]\nsetup_cost = 1",
                             "[machine mill2]\nrunning = a > 0",
                             "[type belt]\nlimit = energy 3",
                             "timezone = +13:00"};
    for (size_t i = 0; i < WP_COUNT(changes); i++)
        assert_int_not_equal(fingerprint_with(changes[i]), plain);
}

static void any_value_loads_or_is_refused_at_its_line(void **state)
{
    const char *keys[] = {
        "[plan]\nclosed",           "[plan]\nperiod",        "[plan]\nthreshold_percent",
        "[http]\nlisten",           "[mqtt]\nprefix",        "[mqtt]\nhost",
        "[mqtt]\nkeepalive",        "[type belt]\nlimit",    "[type belt]\nsignals",
        "[machine mill1]\nrunning", "[quality mill1]\npart", "[line]\ntimezone"};
    const char *pieces[] = {"1", "0", "-", "..", ",",   " ", ":",          "%",     "[", "]",
                            "<", "=", "/", "\"", "sat", "d", "2026-12-25", "1e308", "é"};
    size_t loaded = 0;
    for (size_t round = 0; round < 3000; round++) {
        wp_buffer text = {0};
        wp_buffer_printf(&text, "%s = ", keys[round % WP_COUNT(keys)]);
        for (size_t i = gsl_rng_uniform_int(*state, 5); i > 0; i--)
            wp_buffer_puts(&text, pieces[gsl_rng_uniform_int(*state, WP_COUNT(pieces))]);
        wp_error error;
        wp_line *line = try_with(text.data, &error);
        if (!line && !strstr(error.message, "names no part"))
            assert_contains(error.message, "wearplan.conf:4: ");
        loaded += line != NULL;
        wp_line_free(line);
        wp_buffer_free(&text);
    }
    assert_in_range(loaded, 300, 2700);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_keys_are_enough),
        cmocka_unit_test(every_key_reaches_the_line),
        cmocka_unit_test(closed_days_follow_the_lines_zone),
        cmocka_unit_test(mistakes_are_refused_with_line_and_mend),
        cmocka_unit_test(settings_load_without_the_parts_list),
        cmocka_unit_test(a_section_that_no_part_uses_is_a_warning),
        cmocka_unit_test(the_fingerprint_follows_the_plan_alone),
        seeded(any_value_loads_or_is_refused_at_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
