#include "base/bytes.h"

#include <assert.h>
#include <string.h>

static void put(wp_buffer *out, uint64_t value, size_t size)
{
    unsigned char bytes[8];
    for (size_t i = 0; i < size; i++)
        bytes[i] = (unsigned char)(value >> (8 * i));
    wp_buffer_append(out, bytes, size);
}

static uint64_t get(wp_reader *in, size_t size)
{
    if (in->failed || in->left < size) {
        in->failed = true;
        return 0;
    }
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value |= (uint64_t)in->next[i] << (8 * i);
    in->next += size;
    in->left -= size;
    return value;
}

void wp_put_u8(wp_buffer *out, uint8_t value)
{
    put(out, value, 1);
}

void wp_put_u32(wp_buffer *out, uint32_t value)
{
    put(out, value, 4);
}

void wp_put_i64(wp_buffer *out, int64_t value)
{
    put(out, (uint64_t)value, 8);
}

void wp_put_f32(wp_buffer *out, float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    put(out, bits, 4);
}

void wp_put_f64(wp_buffer *out, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    put(out, bits, 8);
}

void wp_put_block(wp_buffer *out, const void *bytes, size_t size)
{
    assert(size <= UINT32_MAX);
    put(out, size, 4);
    wp_buffer_append(out, bytes, size);
}

void wp_put_text(wp_buffer *out, const char *text)
{
    wp_put_block(out, text, strlen(text) + 1);
}

uint8_t wp_get_u8(wp_reader *in)
{
    return (uint8_t)get(in, 1);
}

uint32_t wp_get_u32(wp_reader *in)
{
    return (uint32_t)get(in, 4);
}

int64_t wp_get_i64(wp_reader *in)
{
    return (int64_t)get(in, 8);
}

float wp_get_f32(wp_reader *in)
{
    uint32_t bits = wp_get_u32(in);
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

double wp_get_f64(wp_reader *in)
{
    uint64_t bits = get(in, 8);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

size_t wp_get_count(wp_reader *in, size_t item_size)
{
    size_t count = wp_get_u32(in);
    if (item_size && count > in->left / item_size)
        in->failed = true;
    return in->failed ? 0 : count;
}

wp_reader wp_get_block(wp_reader *in)
{
    size_t size = wp_get_count(in, 1);
    if (in->failed)
        return (wp_reader){.next = (const unsigned char *)"", .failed = true};
    wp_reader block = {.next = in->next, .left = size};
    in->next += size;
    in->left -= size;
    return block;
}

const char *wp_get_text(wp_reader *in)
{
    wp_reader block = wp_get_block(in);
    if (block.left == 0 || block.next[block.left - 1] != '\0') {
        in->failed = true;
        return "";
    }
    return (const char *)block.next;
}

uint64_t wp_hash(uint64_t hash, const void *bytes, size_t size)
{
    const unsigned char *byte = bytes;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ byte[i]) * UINT64_C(0x100000001b3);
    return hash;
}
