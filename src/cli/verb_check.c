/* Opens all that the daemon would open at its start, but for the database and the network. */
#include <math.h>

#include "base/json.h"
#include "cli/output.h"
#include "decode/decode.h"
#include "link/mqtt_login.h"
#include "view/grid.h"
#include "view/phrases.h"
#include "wearplan/life.h"
#include "wearplan/quality.h"

static bool check_model(const wp_line *line, const wp_type *type, wp_error *error)
{
    if (!type->model)
        return true;
    wp_life_signal signals[WP_MOST_TYPE_SIGNALS];
    for (size_t i = 0; i < type->signal_count; i++)
        signals[i] = (wp_life_signal){.name = type->signals[i].name, .limit = NAN};
    wp_life_settings settings = {.signals = signals, .signal_count = type->signal_count};
    wp_life_model *model = wp_life_model_read(type->model, error);
    bool valid = model && wp_life_model_check(model, &settings, error);
    wp_life_model_free(model);
    if (!valid)
        wp_error_prefix(error, "%s: [type %s] model: ", line->config_path, type->name);
    return valid;
}

static bool check_quality(const wp_line *line, const wp_machine *machine, wp_error *error)
{
    if (!machine->quality_model)
        return true;
    wp_quality_model *model = wp_quality_model_load(machine->quality_model, error);
    if (!model) {
        wp_error_prefix(error, "%s: [quality %s] model: ", line->config_path, machine->name);
        return false;
    }
    wp_quality_model_free(model);
    return true;
}

static bool check_login(const wp_line *line, wp_error *error)
{
    wp_mqtt_config mqtt = line->mqtt;
    if (!getenv("CREDENTIALS_DIRECTORY")) /* only systemd can hand it over */
        mqtt.password_credential = NULL;
    mosquitto_lib_init();
    struct mosquitto *client = mosquitto_new(NULL, true, NULL);
    bool valid = client ? wp_mqtt_login(client, &mqtt, error)
                        : wp_fail(error, WP_FAILED, "cannot start libmosquitto");
    mosquitto_destroy(client);
    mosquitto_lib_cleanup();
    if (!valid)
        wp_error_prefix(error, "%s: ", line->config_path);
    return valid;
}

static bool check_files(const wp_line *line, wp_error *error)
{
    bool valid = check_login(line, error);
    for (size_t i = 0; valid && i < line->type_count; i++)
        valid = check_model(line, &line->types[i], error);
    for (size_t i = 0; valid && i < line->machine_count; i++)
        valid = check_quality(line, &line->machines[i], error);
    return valid;
}

static json_t *list_warnings(const wp_line *line)
{
    json_t *warnings = json_array();
    for (size_t i = 0; i < line->warning_count; i++)
        json_array_append_new(warnings, wp_json_text(line->warnings[i]));
    wp_time now = wp_time_now();
    for (size_t i = 0; line->clock == WP_CLOCK_WALL && i < line->part_count; i++) {
        const wp_part *part = &line->parts[i];
        if (part->last_maintained <= now)
            continue;
        char *warning = wp_format("%s: last_maintained of %s/%s, %s, lies in the future",
                                  line->parts_path, line->machines[part->machine].name, part->name,
                                  wp_say_date(line->zone, part->last_maintained).text);
        json_array_append_new(warnings, wp_json_text(warning));
        free(warning);
    }
    return warnings;
}

static void print_json(const wp_line *line, const wp_decoder *decoder, json_t *warnings)
{
    json_t *topics = json_array();
    for (size_t i = 0; i < wp_decoder_filter_count(decoder); i++)
        json_array_append_new(topics, wp_json_text(wp_decoder_filter(decoder, i)));
    json_t *result = json_pack(
        "{si sb ss so so so sI sI sI sI sI so sO}", "schema", 1, "ok", true, "line", line->name,
        "config", wp_json_text(line->config_path), "state_dir", wp_json_text(line->state_dir),
        "timezone", wp_json_text(wp_zone_name(line->zone)), "machines",
        (json_int_t)line->machine_count, "parts", (json_int_t)line->part_count, "types",
        (json_int_t)line->type_count, "groups", (json_int_t)line->group_count, "sources",
        (json_int_t)line->source_count, "topics", topics, "warnings", warnings);
    wp_json_print(result);
    json_decref(result);
}

static void show_groups(const wp_line *line, wp_screen *screen)
{
    wp_buffer list = {0};
    size_t shown = line->group_count < 12 ? line->group_count : 12;
    for (size_t i = 0; i < shown; i++)
        wp_buffer_printf(&list, "%s%s %s", i ? ", " : "", line->groups[i].name,
                         wp_say_number(line->groups[i].setup_cost).text);
    if (shown)
        wp_screen_item(screen, "Set-ups", WP_TONE_PLAIN, "%s%s", list.data,
                       shown < line->group_count ? " and more" : "");
    wp_buffer_free(&list);
}

static void show_summary(const wp_line *line, const wp_decoder *decoder, wp_screen *screen)
{
    wp_screen_item(screen, "Line", WP_TONE_PLAIN, "%s: %s, %s, %s, %s", line->name,
                   wp_say_count((long long)line->machine_count, "machine").text,
                   wp_say_count((long long)line->part_count, "part").text,
                   wp_say_count((long long)line->type_count, "type").text,
                   wp_say_count((long long)line->group_count, "group").text);
    show_groups(line, screen);
    wp_screen_item(screen, "Plan", WP_TONE_PLAIN, "%s of %s; downtime costs %s a period",
                   wp_say_count(line->plan.horizon, "period").text,
                   wp_duration_describe(line->plan.period).text,
                   wp_say_number(line->plan.downtime_cost).text);
    wp_screen_item(screen, "Time", WP_TONE_PLAIN, "%s, by the %s", wp_zone_name(line->zone),
                   line->clock == WP_CLOCK_WALL ? "wall clock" : "readings");
    wp_screen_item(screen, "Broker", WP_TONE_PLAIN, "%s port %d%s", line->mqtt.host,
                   line->mqtt.port, line->mqtt.tls ? ", with TLS" : "");
    for (size_t i = 0; i < wp_decoder_filter_count(decoder); i++)
        wp_screen_item(screen, i ? "" : "Listens to", WP_TONE_PLAIN, "%s",
                       wp_decoder_filter(decoder, i));
    wp_screen_item(screen, "State", WP_TONE_PLAIN, "%s", line->state_dir);
}

static void print_screen(const wp_line *line, const wp_decoder *decoder, const json_t *warnings)
{
    wp_screen screen = wp_output_screen(line->zone);
    show_summary(line, decoder, &screen);
    wp_screen_gap(&screen);
    size_t count = json_array_size(warnings);
    for (size_t i = 0; i < count; i++)
        wp_screen_item(&screen, "Warning", WP_TONE_WARNING, "%s",
                       json_string_value(json_array_get(warnings, i)));
    wp_screen_line(&screen, count ? WP_TONE_WARNING : WP_TONE_GOOD,
                   "The configuration is valid%s%s.", count ? ", with " : "",
                   count ? wp_say_count((long long)count, "warning").text : "");
    wp_output_flush(&screen);
}

static bool run(const wp_command *command, wp_error *error)
{
    wp_line *line = wp_line_load(wp_command_text(command, "config"), error);
    wp_decoder *decoder = line ? wp_decoder_new(line, error) : NULL;
    bool valid = decoder && check_files(line, error);
    if (valid) {
        json_t *warnings = list_warnings(line);
        if (wp_command_has(command, "json"))
            print_json(line, decoder, warnings);
        else
            print_screen(line, decoder, warnings);
        json_decref(warnings);
    } else if (wp_command_has(command, "json")) {
        json_t *result = json_pack("{si sb ss}", "schema", 1, "ok", false, "error", error->message);
        wp_json_print(result);
        json_decref(result);
    }
    if (decoder)
        wp_decoder_free(decoder);
    wp_line_free(line);
    return valid;
}

const wp_verb wp_verb_check = {
    .name = "check",
    .summary = "Validate the configuration and the parts list",
    .details = "Also opens the models, certificates and password file that it names. It needs\n"
               "no daemon, and connects to nothing. Warnings leave the exit status at 0.",
    .flags = wp_json_flags,
    .run = run,
};
