#include <ctype.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/json.h"
#include "cli/output.h"
#include "engine/event.h"
#include "view/grid.h"

enum {
    LARGEST_INPUT = 64 * WP_MESSAGE_MAX_BYTES, /* so that it is the decoder that names its limit */
};

typedef struct {
    const wp_line *line;
    wp_time now;
    json_t *rows;
    json_t *notes; /* an object, so that each stands once */
} findings;

static void note(findings *found, const char *verdict, const char *text)
{
    char *line = wp_format("%s%s", verdict, text);
    json_object_set_new(found->notes, line, json_null());
    free(line);
}

/* Adds the row, which it releases, unless the daemon would refuse its time. */
static void add_row(findings *found, const char *machine, wp_time time, json_t *row)
{
    wp_error fault;
    size_t index;
    if (!wp_decode_check_future(time, found->line->clock == WP_CLOCK_WALL ? found->now : WP_NO_TIME,
                                &fault)) {
        note(found, "rejected: ", fault.message);
        json_decref(row);
        return;
    }
    json_array_append_new(found->rows, row);
    if (!wp_line_require_machine(found->line, machine, &index, &fault))
        note(found, "note: ", fault.message);
}

static void add_readings(findings *found, const wp_batch *batch)
{
    size_t *order = WP_NEW(size_t, batch->reading_count);
    for (size_t i = 0; i < batch->reading_count; i++)
        order[batch->readings[i].position] = i;
    for (size_t i = 0; i < batch->reading_count; i++) {
        const wp_decoded_reading *reading = &batch->readings[order[i]];
        add_row(found, reading->machine, reading->time,
                json_pack("{s:s,s:s,s:o,s:f}", "machine", reading->machine, "signal",
                          reading->signal, "time", wp_json_time(reading->time), "value",
                          reading->value));
    }
    free(order);
}

static void add_event(findings *found, const wp_decoded_event *event)
{
    add_row(found, event->machine, event->time,
            json_pack("{s:s,s:s,s:s,s:o,s:s?,s:s?}", "machine", event->machine, "part", event->part,
                      "event", wp_event_name(event->kind), "time", wp_json_time(event->time), "id",
                      event->id, "condition", wp_condition_name(event->condition)));
    char *address = wp_format("%s/%s", event->machine, event->part);
    wp_error fault;
    size_t index;
    if (!wp_line_require_part(found->line, address, &index, &fault))
        note(found, "note: ", fault.message);
    free(address);
}

static void collect(findings *found, const wp_batch *batch)
{
    for (size_t i = 0; i < batch->note_count; i++)
        note(found, "", batch->notes[i]);
    for (size_t i = 0; i < batch->request_count; i++)
        note(found, "note: the daemon would ask for a rebirth on ", batch->requests[i].topic);
    add_readings(found, batch);
    for (size_t i = 0; i < batch->event_count; i++)
        add_event(found, &batch->events[i]);
    for (size_t i = 0; i < batch->inspection_count; i++) {
        const wp_decoded_inspection *counts = &batch->inspections[i];
        add_row(found, counts->machine, counts->time,
                json_pack("{s:s,s:o,s:I,s:I,s:s?}", "machine", counts->machine, "time",
                          wp_json_time(counts->time), "produced", (json_int_t)counts->produced,
                          "rejected", (json_int_t)counts->rejected, "id", counts->id));
    }
}

static void draw_cell(wp_grid *grid, const char *key, const json_t *value, const wp_zone *zone)
{
    const char *text = json_string_value(value);
    wp_time time;
    if (json_is_number(value))
        wp_grid_cell(grid, WP_TONE_PLAIN, "%.15g", json_number_value(value));
    else if (strcmp(key, "time") != 0)
        wp_grid_text(grid, text ? text : "");
    else if (text && wp_time_parse(text, NULL, &time, NULL))
        wp_grid_cell(grid, WP_TONE_PLAIN, "%s%.*s",
                     wp_time_format_local(zone, time, "%Y-%m-%d %H:%M:%S").text,
                     (int)strcspn(text + strcspn(text, "."), "Z"), text + strcspn(text, "."));
    else
        wp_grid_text(grid, "on arrival");
}

static void draw_rows(const findings *found, wp_topic_kind kind, wp_screen *screen)
{
    static const wp_grid_column columns[][7] = {
        [WP_TOPIC_READINGS] = {{"MACHINE", WP_COLUMN_TEXT},
                               {"SIGNAL", WP_COLUMN_TEXT},
                               {"TIME", WP_COLUMN_FIXED},
                               {"VALUE", WP_COLUMN_NUMBER}},
        [WP_TOPIC_EVENTS] = {{"MACHINE", WP_COLUMN_TEXT},
                             {"PART", WP_COLUMN_TEXT},
                             {"EVENT", WP_COLUMN_FIXED},
                             {"TIME", WP_COLUMN_FIXED},
                             {"ID", WP_COLUMN_TEXT},
                             {"CONDITION", WP_COLUMN_FIXED}},
        [WP_TOPIC_INSPECTIONS] = {{"MACHINE", WP_COLUMN_TEXT},
                                  {"TIME", WP_COLUMN_FIXED},
                                  {"PRODUCED", WP_COLUMN_NUMBER},
                                  {"REJECTED", WP_COLUMN_NUMBER},
                                  {"ID", WP_COLUMN_TEXT}}};
    if (json_array_size(found->rows) == 0) {
        wp_screen_line(screen, WP_TONE_STRONG, "This message yields nothing.");
        return;
    }
    wp_grid *grid = wp_grid_new(columns[kind]);
    size_t index;
    const char *key;
    json_t *row, *value;
    json_array_foreach (found->rows, index, row)
        json_object_foreach (row, key, value)
            draw_cell(grid, key, value, screen->zone);
    wp_grid_finish(grid, screen);
}

static void print(const wp_command *command, const findings *found, const wp_batch *batch)
{
    bool as_json = wp_command_has(command, "json");
    wp_screen screen = wp_output_screen(found->line->zone);
    if (as_json)
        wp_json_print(found->rows);
    else
        draw_rows(found, batch->kind, &screen);
    const char *line;
    json_t *unused;
    json_object_foreach (found->notes, line, unused) {
        if (as_json)
            fprintf(stderr, "%s\n", line);
        else
            wp_screen_line(&screen, *line == 'r' ? WP_TONE_BAD : WP_TONE_PLAIN, "%s", line);
    }
    wp_output_flush(&screen);
    if (batch->view && wp_command_has(command, "view"))
        fprintf(as_json ? stderr : stdout, "view: %s\n", batch->view);
}

static bool unhex(wp_buffer *payload, const char *path, wp_error *error)
{
    size_t size = 0;
    for (size_t at = 0; (at += strspn(payload->data + at, " \t\r\n")) < payload->size; at += 2) {
        const char pair[] = {payload->data[at], payload->data[at + 1], '\0'};
        if (!isxdigit((unsigned char)pair[0]) || !isxdigit((unsigned char)pair[1]))
            return wp_fail(error, WP_BAD_INPUT,
                           "%s: byte %zu starts no pair of hex digits; is --hex meant?",
                           strcmp(path, "-") == 0 ? "standard input" : path, at + 1);
        payload->data[size++] = (char)strtol(pair, NULL, 16);
    }
    payload->size = size;
    return true;
}

/* `message` lacks only its payload. */
static const wp_batch *decode_file(const wp_command *command, wp_decoder *decoder,
                                   wp_message message, const char *path, wp_error *error)
{
    wp_buffer payload = {0};
    const wp_batch *batch = NULL;
    if (!*message.topic || strpbrk(message.topic, "+#") || !wp_is_printable(message.topic)) {
        wp_error_set(error, WP_BAD_INPUT,
                     "\"%s\" is no topic; give the one that the message comes on, without + or #",
                     message.topic);
    } else if (wp_file_read(path, LARGEST_INPUT, &payload, error) &&
               (!wp_command_has(command, "hex") || unhex(&payload, path, error))) {
        message.payload = payload.data;
        message.size = payload.size;
        batch = wp_decode(decoder, &message);
    }
    wp_buffer_free(&payload);
    return batch;
}

static bool decode_earlier(const wp_command *command, wp_decoder *decoder, const char *argument,
                           wp_time arrival, wp_error *error)
{
    const char *equals = strrchr(argument, '=');
    if (!equals)
        return wp_fail(error, WP_BAD_INPUT, "--after \"%s\" names no file; write it as TOPIC=FILE",
                       argument);
    char *topic = wp_format("%.*s", (int)(equals - argument), argument);
    bool read = decode_file(command, decoder, (wp_message){.topic = topic, .arrival = arrival},
                            equals + 1, error);
    free(topic);
    return read;
}

static bool decode(const wp_command *command, const wp_line *line, wp_decoder *decoder,
                   wp_error *error)
{
    wp_message message = {.topic = wp_command_operand(command, 0),
                          .retained = wp_command_has(command, "retained"),
                          .arrival = wp_time_now()};
    const char *earlier;
    for (size_t i = 0; (earlier = wp_command_nth(command, "after", i)); i++) {
        if (!decode_earlier(command, decoder, earlier, message.arrival, error))
            return false;
        message.arrival += WP_MINUTE;
    }
    if (isatty(STDIN_FILENO))
        fputs("Paste the payload, then press Enter and Ctrl-D.\n", stderr);
    wp_decoder_explain(decoder);
    const wp_batch *batch = decode_file(command, decoder, message, "-", error);
    if (!batch)
        return false;
    findings found = {line, message.arrival, json_array(), json_object()};
    collect(&found, batch);
    print(command, &found, batch);
    json_decref(found.rows);
    json_decref(found.notes);
    return true;
}

static bool run(const wp_command *command, wp_error *error)
{
    wp_line *line = wp_line_load(wp_command_text(command, "config"), error);
    wp_decoder *decoder = line ? wp_decoder_new(line, error) : NULL;
    bool done = decoder && decode(command, line, decoder, error);
    wp_decoder_free(decoder);
    wp_line_free(line);
    return done;
}

static const wp_flag flags[] = {
    {"view", 0, NULL, "also show the JSON that the sources' paths see"},
    {"retained", 0, NULL, "take the message as retained"},
    {"hex", 0, NULL, "payloads are given as hex digits"},
    {"after", 0, "TOPIC=FILE", "a message that came a minute before; may repeat"},
    WP_JSON_FLAG,
    {0}};

const wp_verb wp_verb_decode = {
    .name = "decode",
    .operands = "TOPIC",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Show what a payload on standard input would yield, or why nothing",
    .details = "Needs no daemon, and stores nothing. Sparkplug data needs its birth, and a\n"
               "counter its last value: give those with --after. Under --json, the causes of\n"
               "skips and rejections go to standard error.",
    .flags = flags,
    .run = run,
};
