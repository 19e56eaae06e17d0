#include "decode/decode.h"

#include <string.h>

#include "decode/native.h"

static const struct {
    const char *level;
    wp_topic_kind kind;
} inputs[] = {{"readings", WP_TOPIC_READINGS},
              {"events", WP_TOPIC_EVENTS},
              {"inspections", WP_TOPIC_INSPECTIONS}};

struct wp_decoder {
    const wp_line *line;
    char *filters[WP_COUNT(inputs)];
    wp_draft draft;
};

wp_decoder *wp_decoder_new(const wp_line *line, wp_error *error)
{
    (void)error;
    wp_decoder *decoder = WP_NEW(wp_decoder, 1);
    decoder->line = line;
    for (size_t i = 0; i < WP_COUNT(inputs); i++)
        decoder->filters[i] = wp_format("%s/%s/#", line->mqtt.root, inputs[i].level);
    return decoder;
}

void wp_decoder_free(wp_decoder *decoder)
{
    if (!decoder)
        return;
    for (size_t i = 0; i < WP_COUNT(inputs); i++)
        free(decoder->filters[i]);
    wp_draft_free(&decoder->draft);
    free(decoder);
}

void wp_decoder_inherit(wp_decoder *decoder, wp_decoder *old)
{
    (void)decoder;
    (void)old;
}

size_t wp_decoder_filter_count(const wp_decoder *decoder)
{
    return WP_COUNT(decoder->filters);
}

const char *wp_decoder_filter(const wp_decoder *decoder, size_t index)
{
    return decoder->filters[index];
}

/* What follows the given first levels of a topic, or NULL if it starts otherwise. */
static const char *below(const char *topic, const char *levels)
{
    size_t size = strlen(levels);
    if (strncmp(topic, levels, size) != 0 || (topic[size] && topic[size] != '/'))
        return NULL;
    return topic + size + (topic[size] == '/');
}

const wp_batch *wp_decode(wp_decoder *decoder, const wp_message *message)
{
    wp_draft *draft = &decoder->draft;
    wp_draft_begin(draft, message);
    const char *own = below(message->topic, decoder->line->mqtt.root);
    for (size_t i = 0; own && i < WP_COUNT(inputs); i++) {
        const char *levels = below(own, inputs[i].level);
        if (!levels)
            continue;
        draft->batch.kind = inputs[i].kind;
        if (message->size > WP_MESSAGE_MAX_BYTES)
            wp_draft_reject(draft, "the payload has %zu bytes, over the limit of %d", message->size,
                            WP_MESSAGE_MAX_BYTES);
        else
            wp_native_decode(draft, levels, decoder->line->zone);
        break;
    }
    return wp_draft_finish(draft);
}

void wp_decoder_expect_repeats(wp_decoder *decoder)
{
    (void)decoder;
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
