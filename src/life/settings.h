/* A type's settings: copying, saving, and finding signals by name. */
#ifndef WEARPLAN_LIFE_SETTINGS_H
#define WEARPLAN_LIFE_SETTINGS_H

#include "base/bytes.h"
#include "wearplan/life.h"

#define WP_NO_SIGNAL ((size_t)-1)

/* Finds the same name, or else one that differs only in case and punctuation, as a column's heading
 * may from a topic's level. Start with `found` at WP_NO_SIGNAL, and offer every name. */
typedef struct {
    const char *name;
    size_t found;
    bool exact;
} wp_name_search;

void wp_name_search_offer(wp_name_search *search, const char *name, size_t index);

size_t wp_settings_find(const wp_life_settings *settings, const char *name);

/* These two own their names, until cleared. */
wp_life_settings wp_settings_copy(const wp_life_settings *settings);
wp_life_settings wp_settings_load(wp_reader *in);
void wp_settings_clear(wp_life_settings *settings);
void wp_settings_save(const wp_life_settings *settings, wp_buffer *out);

/* Saved things start with a tag and a version, and end with a checksum. */
typedef struct {
    const char *tag;
    const char *what; /* for errors, such as "model" */
    uint32_t version;
} wp_envelope;

wp_buffer wp_envelope_begin(const wp_envelope *envelope);
wp_life_bytes wp_envelope_seal(wp_buffer *out);

/* Gives the version that was written, which may be an earlier one; 0 on failure. */
uint32_t wp_envelope_open(const wp_envelope *envelope, const void *bytes, size_t size,
                          wp_reader *in, wp_error *error);

/* Fails unless all of `in` has been read without a fault. */
bool wp_envelope_close(const wp_envelope *envelope, const wp_reader *in, wp_error *error);

/* Reads a number, and fails the reader if it is outside low to high. */
double wp_get_f64_within(wp_reader *in, double low, double high);
size_t wp_get_u32_below(wp_reader *in, size_t end);

/* Reading fails on one that is not finite. */
void wp_put_floats(wp_buffer *out, const float *values, size_t count);
void wp_get_floats(wp_reader *in, float *values, size_t count);

#endif
