#include "life/settings.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static const unsigned char *skip_punctuation(const unsigned char *text)
{
    while (*text && *text < 0x80 && !isalnum(*text))
        text++;
    return text;
}

static bool are_alike(const char *left, const char *right)
{
    const unsigned char *a = (const unsigned char *)left, *b = (const unsigned char *)right;
    for (;; a++, b++) {
        a = skip_punctuation(a);
        b = skip_punctuation(b);
        if (tolower(*a) != tolower(*b))
            return false;
        if (!*a)
            return true;
    }
}

void wp_name_search_offer(wp_name_search *search, const char *name, size_t index)
{
    if (search->exact)
        return;
    search->exact = strcmp(search->name, name) == 0;
    if (search->exact || (search->found == WP_NO_SIGNAL && are_alike(search->name, name)))
        search->found = index;
}

size_t wp_settings_find(const wp_life_settings *settings, const char *name)
{
    wp_name_search search = {.name = name, .found = WP_NO_SIGNAL};
    for (size_t i = 0; i < settings->signal_count && !search.exact; i++)
        wp_name_search_offer(&search, settings->signals[i].name, i);
    return search.found;
}

wp_life_settings wp_settings_copy(const wp_life_settings *settings)
{
    wp_life_signal *signals = WP_NEW(wp_life_signal, settings->signal_count);
    for (size_t i = 0; i < settings->signal_count; i++) {
        signals[i] = settings->signals[i];
        signals[i].name = wp_strdup(signals[i].name);
    }
    return (wp_life_settings){signals, settings->signal_count, settings->rul_cap};
}

void wp_settings_clear(wp_life_settings *settings)
{
    for (size_t i = 0; i < settings->signal_count; i++)
        free((char *)settings->signals[i].name);
    free((wp_life_signal *)settings->signals);
    *settings = (wp_life_settings){0};
}

void wp_settings_save(const wp_life_settings *settings, wp_buffer *out)
{
    wp_put_f64(out, settings->rul_cap);
    wp_put_u32(out, (uint32_t)settings->signal_count);
    for (size_t i = 0; i < settings->signal_count; i++) {
        const wp_life_signal *signal = &settings->signals[i];
        wp_put_text(out, signal->name);
        wp_put_f64(out, signal->limit);
        wp_put_u8(out, signal->falling);
        wp_put_u8(out, signal->regime);
    }
}

wp_life_settings wp_settings_load(wp_reader *in)
{
    double cap = wp_get_f64_within(in, 0, 1e15);
    size_t count = wp_get_u32_below(in, WP_LIFE_MAX_SIGNALS + 1);
    wp_life_signal *signals = WP_NEW(wp_life_signal, count);
    for (size_t i = 0; i < count; i++) {
        signals[i].name = wp_strdup(wp_get_text(in));
        signals[i].limit = wp_get_f64(in);
        signals[i].falling = wp_get_u8(in);
        signals[i].regime = wp_get_u8(in);
    }
    return (wp_life_settings){signals, count, cap};
}

wp_buffer wp_envelope_begin(const wp_envelope *envelope)
{
    wp_buffer out = {0};
    wp_buffer_puts(&out, envelope->tag);
    wp_put_u32(&out, envelope->version);
    return out;
}

wp_life_bytes wp_envelope_seal(wp_buffer *out)
{
    wp_put_i64(out, (int64_t)wp_hash(WP_HASH_START, out->data, out->size));
    size_t size = out->size;
    return (wp_life_bytes){wp_buffer_take(out), size};
}

static bool damaged(const wp_envelope *envelope, const char *cause, wp_error *error)
{
    return wp_fail(error, WP_BAD_INPUT, "the %s is damaged (%s)", envelope->what, cause);
}

uint32_t wp_envelope_open(const wp_envelope *envelope, const void *bytes, size_t size,
                          wp_reader *in, wp_error *error)
{
    const unsigned char *start = bytes;
    size_t tag_size = strlen(envelope->tag), sum_size = sizeof(int64_t);
    if (size < tag_size || memcmp(bytes, envelope->tag, tag_size) != 0)
        return wp_fail(error, WP_BAD_INPUT, "this is not a wearplan %s", envelope->what);
    if (size < tag_size + sizeof(uint32_t) + sum_size)
        return damaged(envelope, "it is cut short", error);
    wp_reader sum = {.next = start + size - sum_size, .left = sum_size};
    if ((uint64_t)wp_get_i64(&sum) != wp_hash(WP_HASH_START, bytes, size - sum_size))
        return damaged(envelope, "its checksum does not match", error);
    *in = (wp_reader){.next = start + tag_size, .left = size - tag_size - sum_size};
    uint32_t version = wp_get_u32(in);
    if (version == 0 || version > envelope->version)
        return wp_fail(error, WP_BAD_INPUT,
                       "the %s has format version %u, and this wearplan reads up to version %u",
                       envelope->what, version, envelope->version);
    return version;
}

bool wp_envelope_close(const wp_envelope *envelope, const wp_reader *in, wp_error *error)
{
    return (!in->failed && in->left == 0) || damaged(envelope, "a value is out of range", error);
}

double wp_get_f64_within(wp_reader *in, double low, double high)
{
    double value = wp_get_f64(in);
    if (value >= low && value <= high)
        return value;
    in->failed = true;
    return low;
}

size_t wp_get_u32_below(wp_reader *in, size_t end)
{
    size_t value = wp_get_u32(in);
    if (value < end)
        return value;
    in->failed = true;
    return 0;
}

void wp_put_floats(wp_buffer *out, const float *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        wp_put_f32(out, values[i]);
}

void wp_get_floats(wp_reader *in, float *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        values[i] = wp_get_f32(in);
        in->failed |= !isfinite(values[i]);
    }
}
