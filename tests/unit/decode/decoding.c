#include "decode/decoding.h"

#include "base/number.h"

bool rig_try(decode_rig *rig, const char *sections)
{
    wp_decoder_free(rig->decoder);
    wp_line_free(rig->line);
    char *config = wp_format("[line]\nname = l\ntimezone = Europe/Berlin\n%s", sections);
    rig->line = wp_line_parse(
        config, "machine,part,price,expected_life\nmill1,belt,1,100\nmill2,belt,1,100\n",
        &rig->error);
    free(config);
    require_ok(rig->line, rig->error);
    rig->decoder = wp_decoder_new(rig->line, &rig->error);
    return rig->decoder;
}

void rig_use(decode_rig *rig, const char *sections)
{
    require_ok(rig_try(rig, sections), rig->error);
}

const char *rig_send_bytes(decode_rig *rig, const char *topic, const void *payload, size_t size)
{
    /* Copies that end at once, so that a sanitizer sees a read past them or a borrowed name. */
    char *own_topic = wp_strdup(topic);
    void *own_payload = wp_copy(payload, size, 1);
    const wp_message message = {own_topic, own_payload, size, rig->retained, rig->arrival};
    const wp_batch *batch = rig->batch = wp_decode(rig->decoder, &message);
    free(own_topic);
    free(own_payload);

    rig->text.size = 0;
    wp_buffer_puts(&rig->text, "");
    for (size_t i = 0; i < batch->reading_count; i++) {
        const wp_decoded_reading *reading = &batch->readings[i];
        wp_buffer_printf(&rig->text, "%s%s/%s=%s", i ? " " : "", reading->machine, reading->signal,
                         wp_number_format(reading->value).text);
        if (reading->time != WP_NO_TIME)
            wp_buffer_printf(&rig->text, "@%.16g", (double)(reading->time - RIG_START) / 1e6);
    }
    if (batch->rejected)
        wp_buffer_printf(&rig->text, "%srejected=%zu", rig->text.size ? " " : "", batch->rejected);
    assert_int_equal(batch->rejected > 0, batch->rejection != NULL);
    return rig->text.data;
}

const char *rig_send(decode_rig *rig, const char *topic, const char *payload)
{
    return rig_send_bytes(rig, topic, payload, strlen(payload));
}

const char *rig_explain(decode_rig *rig, const char *topic, const char *payload)
{
    wp_decoder_explain(rig->decoder);
    rig_send(rig, topic, payload);
    rig->text.size = 0;
    wp_buffer_puts(&rig->text, "");
    for (size_t i = 0; i < rig->batch->note_count; i++)
        wp_buffer_printf(&rig->text, "%s%s", i ? "\n" : "", rig->batch->notes[i]);
    return rig->text.data;
}

int rig_start(void **state)
{
    decode_rig *rig = *state = WP_NEW(decode_rig, 1);
    rig->arrival = RIG_START;
    rig_use(rig, "");
    return 0;
}

int rig_end(void **state)
{
    decode_rig *rig = *state;
    wp_decoder_free(rig->decoder);
    wp_line_free(rig->line);
    wp_buffer_free(&rig->text);
    free(rig);
    return 0;
}
