/* The encoding of stored state: little-endian whatever the host, so that files move between
 * machines. A reader never reads past its end: it sets `failed` and yields zeros from then on. */
#ifndef WEARPLAN_BASE_BYTES_H
#define WEARPLAN_BASE_BYTES_H

#include <stdint.h>

#include "base/text.h"

void wp_put_u8(wp_buffer *out, uint8_t value);
void wp_put_u32(wp_buffer *out, uint32_t value);
void wp_put_i64(wp_buffer *out, int64_t value);
void wp_put_f32(wp_buffer *out, float value);
void wp_put_f64(wp_buffer *out, double value);
void wp_put_block(wp_buffer *out, const void *bytes, size_t size);
void wp_put_text(wp_buffer *out, const char *text);

typedef struct {
    const unsigned char *next;
    size_t left;
    bool failed;
} wp_reader;

uint8_t wp_get_u8(wp_reader *in);
uint32_t wp_get_u32(wp_reader *in);
int64_t wp_get_i64(wp_reader *in);
float wp_get_f32(wp_reader *in);
double wp_get_f64(wp_reader *in);

/* A u32 that counts items of at least `item_size` bytes. Fails if that many cannot follow. */
size_t wp_get_count(wp_reader *in, size_t item_size);

/* These two borrow from the reader's bytes. After a failure they are empty, never NULL. */
wp_reader wp_get_block(wp_reader *in);
const char *wp_get_text(wp_reader *in);

/* 64-bit FNV-1a. Start from WP_HASH_START, or from an earlier result to go on. */
#define WP_HASH_START UINT64_C(0xcbf29ce484222325)
uint64_t wp_hash(uint64_t hash, const void *bytes, size_t size);

#endif
