#include "decode/decode.h"

#include <string.h>

#include "decode/mapping.h"
#include "decode/native.h"
#include "decode/sparkplug/sparkplug.h"
#include "decode/topic.h"
#include "decode/view.h"

/* The first levels below the line's root. No source reads those that the daemon publishes. */
static const struct {
    const char *level;
    wp_topic_kind kind;
} own_levels[] = {{"readings", WP_TOPIC_READINGS},
                  {"events", WP_TOPIC_EVENTS},
                  {"inspections", WP_TOPIC_INSPECTIONS},
                  {"schedule", WP_TOPIC_OTHER},
                  {"rul", WP_TOPIC_OTHER},
                  {"alerts", WP_TOPIC_OTHER},
                  {"status", WP_TOPIC_OTHER},
                  {"flat", WP_TOPIC_OTHER},
                  {"spares", WP_TOPIC_OTHER}};

struct wp_decoder {
    const wp_line *line;
    wp_source *sources;
    size_t source_count;
    wp_filter_set filters;
    wp_batch_draft draft;
    wp_counters counters;
    wp_sparkplug sparkplug;
};

/* What follows the line's root and one of its own levels; NULL for any other topic. */
static const char *below_own_level(const wp_line *line, const char *topic, wp_topic_kind *kind)
{
    const char *own = wp_topic_below(topic, line->mqtt.root);
    for (size_t i = 0; own && i < WP_COUNT(own_levels); i++) {
        const char *rest = wp_topic_below(own, own_levels[i].level);
        if (rest) {
            *kind = own_levels[i].kind;
            return rest;
        }
    }
    return NULL;
}

static bool read_source(wp_decoder *decoder, const wp_ini_section *section, wp_error *error)
{
    wp_source *source = &decoder->sources[decoder->source_count++];
    wp_topic_kind kind;
    if (!wp_source_read(source, section, decoder->line, error))
        return false;
    if (below_own_level(decoder->line, source->topic, &kind))
        return wp_ini_fail(wp_ini_find(section, "topic"), error,
                           "is one of wearplan's own; let the gateway publish on another");
    wp_filter_set_add(&decoder->filters, source->node_filter ? source->node_filter : source->topic,
                      true);
    return true;
}

wp_decoder *wp_decoder_new(const wp_line *line, wp_error *error)
{
    wp_decoder *decoder = WP_NEW(wp_decoder, 1);
    decoder->line = line;
    decoder->sources = WP_NEW(wp_source, line->source_count);
    for (size_t i = 0; i < line->source_count; i++) {
        if (!read_source(decoder, &line->sources[i], error)) {
            wp_decoder_free(decoder);
            return NULL;
        }
    }
    for (size_t i = 0; own_levels[i].kind != WP_TOPIC_OTHER; i++) {
        char *filter = wp_format("%s/%s/#", line->mqtt.root, own_levels[i].level);
        wp_filter_set_add(&decoder->filters, filter, false);
        free(filter);
    }
    return decoder;
}

void wp_decoder_free(wp_decoder *decoder)
{
    if (!decoder)
        return;
    for (size_t i = 0; i < decoder->source_count; i++)
        wp_source_clear(&decoder->sources[i]);
    free(decoder->sources);
    wp_filter_set_free(&decoder->filters);
    wp_batch_free(&decoder->draft);
    wp_name_map_free(&decoder->counters.by_name);
    wp_sparkplug_clear(&decoder->sparkplug);
    free(decoder);
}

void wp_decoder_inherit(wp_decoder *decoder, wp_decoder *old)
{
    wp_sparkplug_clear(&decoder->sparkplug);
    decoder->sparkplug = old->sparkplug;
    old->sparkplug = (wp_sparkplug){0};
}

size_t wp_decoder_filter_count(const wp_decoder *decoder)
{
    return decoder->filters.count;
}

const char *wp_decoder_filter(const wp_decoder *decoder, size_t index)
{
    return decoder->filters.items[index];
}

static bool check_size(wp_batch_draft *draft)
{
    if (draft->message->size <= WP_MESSAGE_MAX_BYTES)
        return true;
    wp_batch_reject(draft, "the payload has %zu bytes, over the limit of %d", draft->message->size,
                    WP_MESSAGE_MAX_BYTES);
    return false;
}

/* A message on its way through the sources. Each view is made once, however many read it. */
typedef struct {
    wp_sparkplug_address address;
    json_t *views[WP_FORMAT_COUNT + 1]; /* the last is a bare payload left as text */
    bool tried[WP_FORMAT_COUNT + 1];
    wp_path_run run;
} passage;

/* Whether a source reads the message's values. For Sparkplug, DATA and BIRTH go together. */
static bool reads(const wp_source *source, const char *topic, const passage *pass)
{
    if (source->format != WP_FORMAT_SPARKPLUG)
        return wp_topic_covers(source->topic, topic);
    return pass->address.step <= WP_SPARKPLUG_DATA &&
           (wp_topic_covers(source->topic, topic) ||
            wp_topic_covers(source->topic, pass->address.twin_topic));
}

/* Whether any source follows the node, and the longest pause that they allow; 0 if one says off. */
static bool follows_node(const wp_decoder *decoder, const char *topic, wp_duration *rebirth)
{
    bool followed = false;
    for (size_t i = 0; i < decoder->source_count; i++) {
        const wp_source *source = &decoder->sources[i];
        if (!source->node_filter || !wp_topic_covers(source->node_filter, topic))
            continue;
        if (!followed || source->rebirth == 0 || (*rebirth && source->rebirth > *rebirth))
            *rebirth = source->rebirth;
        followed = true;
    }
    return followed;
}

/* A node's messages count toward its sequence even where no source reads their values. */
static void take_sparkplug(wp_decoder *decoder, passage *pass)
{
    wp_batch_draft *draft = &decoder->draft;
    wp_duration rebirth = 0;
    pass->address.step = WP_SPARKPLUG_OTHER;
    pass->tried[WP_FORMAT_SPARKPLUG] = true;
    if (!follows_node(decoder, draft->message->topic, &rebirth))
        return;
    pass->address = wp_sparkplug_address_parse(draft, draft->message->topic);
    if (pass->address.step == WP_SPARKPLUG_OTHER) {
        wp_batch_skip(draft, "the topic is not that of a Sparkplug birth, data or death");
        return;
    }
    draft->batch.kind = WP_TOPIC_READINGS;
    if (check_size(draft))
        pass->views[WP_FORMAT_SPARKPLUG] =
            wp_sparkplug_view(&decoder->sparkplug, draft, &pass->address, rebirth);
    wp_view_show(draft, pass->views[WP_FORMAT_SPARKPLUG]);
}

static json_t *view_for(const wp_source *source, wp_batch_draft *draft, passage *pass)
{
    bool as_text =
        source->format == WP_FORMAT_NUMBER && (source->hex.size || source->decimal_comma);
    size_t slot = as_text ? WP_FORMAT_COUNT : source->format;
    if (!pass->tried[slot] && check_size(draft)) {
        pass->views[slot] = source->format == WP_FORMAT_JSON     ? wp_view_json(draft)
                            : source->format == WP_FORMAT_INFLUX ? wp_view_influx(draft)
                                                                 : wp_view_bare(draft, as_text);
        wp_view_show(draft, pass->views[slot]);
    }
    pass->tried[slot] = true;
    return pass->views[slot];
}

static void apply_sources(wp_decoder *decoder)
{
    wp_batch_draft *draft = &decoder->draft;
    passage pass = {.run.steps_left = WP_MAPPING_MAX_STEPS};
    bool is_read = false;
    take_sparkplug(decoder, &pass);
    for (size_t i = 0; i < decoder->source_count && pass.run.steps_left >= 0; i++) {
        const wp_source *source = &decoder->sources[i];
        if (!reads(source, draft->message->topic, &pass))
            continue;
        is_read = true;
        draft->batch.kind = WP_TOPIC_READINGS;
        draft->source = source->name;
        pass.run.root = view_for(source, draft, &pass);
        if (pass.run.root)
            wp_mapping_apply(source, &pass.run, &decoder->counters, draft);
    }
    if (!is_read && pass.address.step != WP_SPARKPLUG_DEATH)
        wp_batch_skip(draft,
                      "no [source] reads this topic, and it is not below %s/readings, "
                      "events or inspections",
                      decoder->line->mqtt.root);
    for (size_t i = 0; i < WP_COUNT(pass.views); i++)
        json_decref(pass.views[i]);
}

const wp_batch *wp_decode(wp_decoder *decoder, const wp_message *message)
{
    wp_batch_draft *draft = &decoder->draft;
    wp_batch_begin(draft, message);
    const char *levels = below_own_level(decoder->line, message->topic, &draft->batch.kind);
    if (!levels)
        apply_sources(decoder);
    else if (draft->batch.kind == WP_TOPIC_OTHER)
        wp_batch_skip(draft, "wearplan publishes this topic, and does not read it");
    else if (check_size(draft))
        wp_native_decode(draft, levels, decoder->line->zone);
    return wp_batch_finish(draft);
}

void wp_decoder_expect_repeats(wp_decoder *decoder)
{
    wp_sparkplug_forget_sequences(&decoder->sparkplug);
    wp_name_map_free(&decoder->counters.by_name);
}

void wp_decoder_explain(wp_decoder *decoder)
{
    decoder->draft.explaining = true;
}

bool wp_decode_check_future(wp_time time, wp_time now, wp_error *error)
{
    if (time == WP_NO_TIME || now == WP_NO_TIME || time - now <= 366 * WP_DAY)
        return true;
    return wp_fail(error, WP_BAD_INPUT, "time %s is more than a year ahead; set the sender's clock",
                   wp_time_format(time).text);
}
