/* What comes from the broker, and the paths that read it. */
#include <math.h>
#include <string.h>

#include "decode/decode.h"
#include "decode/path/path.h"
#include "decode/scalar.h"
#include "fuzz.h"

static const char config[] =
    "[line]\nname = l\ntimezone = Europe/Paris\n"
    "[source all]\ntopic = json\nvalue = $..*\ntime = $.t\n"
    "[source items]\ntopic = json\neach = $.values[*]\nwhen = @.q == true && !match(@.id, 'x.*')\n"
    "value = @.v\ntime = @.t\nsignal = @.id\ndecimal = comma\ndate_order = day-first\n"
    "[source counts]\ntopic = json\neach = $[*]\nvalue = @[1]\ntime = @[0]\nsignal = kW\n"
    "counter = on\nscale = 1000\n"
    "[source bare]\ntopic = number\nformat = number\nmax = 100\n"
    "[source hex]\ntopic = number\nformat = number\nhex = float32 at 2 swapped\n"
    "[source lines]\ntopic = influx\nformat = influx\nmachine = @.tags.m\n"
    "[source nodes]\ntopic = spBv1.0/#\nformat = sparkplug\n";

static wp_decoder *new_decoder(void **line)
{
    if (!*line)
        *line = wp_line_parse(config, "machine,part,price,expected_life\nm,belt,1,100\n", NULL);
    assert(*line);
    wp_decoder *decoder = wp_decoder_new(*line, NULL);
    assert(decoder);
    return decoder;
}

static bool is_name(const char *name)
{
    return *name && strlen(name) <= WP_DECODED_NAME_MAX && wp_is_printable(name);
}

static bool is_time(wp_time time)
{
    return time == WP_NO_TIME || time >= WP_EARLIEST_TIME;
}

static const wp_batch *deliver(wp_decoder *decoder, const char *topic, fuzz_input input)
{
    void *exact = wp_copy(input.text, input.size, 1); /* so that a read past the end shows */
    const wp_message message = {topic, exact, input.size, false, WP_EARLIEST_TIME};
    const wp_batch *batch = wp_decode(decoder, &message);
    free(exact);
    assert(batch->rejected ? wp_is_printable(batch->rejection) : !batch->rejection);
    for (size_t i = 0; i < batch->reading_count; i++) {
        const wp_decoded_reading *reading = &batch->readings[i];
        assert(is_name(reading->machine) && is_name(reading->signal) && is_time(reading->time) &&
               isfinite(reading->value) && reading->position < batch->reading_count);
    }
    for (size_t i = 0; i < batch->event_count; i++)
        assert(is_name(batch->events[i].part) && is_time(batch->events[i].time));
    for (size_t i = 0; i < batch->inspection_count; i++)
        assert(batch->inspections[i].rejected >= 0 &&
               batch->inspections[i].rejected <= batch->inspections[i].produced);
    return batch;
}

/* A decoder that explains takes the general path, and must agree with the fast one. */
void fuzz_native(fuzz_input input, void **state)
{
    wp_decoder *fast = new_decoder(state), *general = new_decoder(state);
    wp_decoder_explain(general);
    const wp_batch *got = deliver(fast, "wearplan/l/readings/m", input);
    const wp_batch *want = deliver(general, "wearplan/l/readings/m", input);
    assert(got->reading_count == want->reading_count && got->rejected == want->rejected);
    for (size_t i = 0; i < got->reading_count; i++) {
        const wp_decoded_reading *a = &got->readings[i], *b = &want->readings[i];
        assert(a->time == b->time && a->value == b->value && strcmp(a->signal, b->signal) == 0);
    }
    deliver(fast, "wearplan/l/readings/m/s", input);
    deliver(fast, "wearplan/l/events/m", input);
    deliver(fast, "wearplan/l/inspections/m", input);
    wp_decoder_free(fast);
    wp_decoder_free(general);
}

void fuzz_source(fuzz_input input, void **state)
{
    wp_decoder *decoder = new_decoder(state);
    if (input.size % 2)
        wp_decoder_explain(decoder);
    deliver(decoder, "json", input);
    deliver(decoder, "number", input);
    deliver(decoder, "influx", input);
    deliver(decoder, input.text, (fuzz_input){"1", 1});
    wp_decoder_free(decoder);
}

/* The input is a series of messages: a byte for the topic, one for the size, then the payload. */
void fuzz_sparkplug(fuzz_input input, void **state)
{
    static const char *const topics[] = {"spBv1.0/g/NBIRTH/n",  "spBv1.0/g/NDATA/n",
                                         "spBv1.0/g/NDEATH/n",  "spBv1.0/g/DBIRTH/n/d",
                                         "spBv1.0/g/DDATA/n/d", "spBv1.0/g/DDEATH/n/d"};
    wp_decoder *decoder = new_decoder(state);
    const unsigned char *bytes = (const unsigned char *)input.text;
    for (size_t at = 0; at + 2 <= input.size; at += 2U + bytes[at + 1]) {
        size_t left = input.size - at - 2;
        deliver(decoder, topics[bytes[at] % WP_COUNT(topics)],
                (fuzz_input){input.text + at + 2, bytes[at + 1] < left ? bytes[at + 1] : left});
    }
    wp_decoder_free(decoder);
}

static bool check_place(const wp_node *node, void *context)
{
    (void)context;
    assert(!node->parent ||
           node->value == (node->key ? json_object_get(node->parent->value, node->key)
                                     : json_array_get(node->parent->value, node->index)));
    return true;
}

void fuzz_path(fuzz_input input, void **state)
{
    if (!*state)
        *state =
            json_loads("{\"a\":[1,2.5,\"x\",null,[true]],\"b\":{\"a\":\"é\",\"b\":{}}}", 0, NULL);
    wp_path_run run = {*state, 10000};
    const wp_node root = {.value = run.root};
    wp_error error;
    wp_path *path = wp_path_parse(input.text, &error);
    if (path)
        wp_path_select(path, &run, &root, check_place, NULL);
    else
        fuzz_check_refusal(&error);
    wp_path_free(path);
    wp_path *filter = wp_path_parse_filter(input.text, NULL);
    if (filter)
        wp_path_holds(filter, &run, &root);
    wp_path_free(filter);
}
