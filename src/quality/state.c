#include "quality/state.h"

#include <inttypes.h>
#include <math.h>

#include "base/bytes.h"
#include "base/rounding.h"

enum {
    FORMAT = 1
};

static const int64_t most_pieces = INT64_C(1000000000000000);

/* The pieces over which a reject fades by a factor of e: 16 to 262,144. */
static double window_length(size_t index)
{
    return ldexp(16, 2 * (int)index);
}

static double faded_pieces(double pieces, double length)
{
    return -length * expm1(-pieces / length);
}

bool wp_quality_inspect(wp_quality_state *state, int64_t produced, int64_t rejected,
                        wp_error *error)
{
    if (produced < 0 || rejected < 0)
        return wp_fail(error, WP_BAD_INPUT,
                       "%s is negative (%" PRId64 "); send the counts since the last message",
                       produced < 0 ? "produced" : "rejected", produced < 0 ? produced : rejected);
    if (rejected > produced)
        return wp_fail(error, WP_BAD_INPUT,
                       "more rejected (%" PRId64 ") than produced (%" PRId64
                       "); count rejected pieces as produced too",
                       rejected, produced);
    if (produced > most_pieces - state->produced)
        return wp_fail(error, WP_BAD_INPUT,
                       "produced (%" PRId64
                       ") is too large; send the counts since the last message",
                       produced);
    /* The rejects are spread evenly over the pieces, so the size of messages does not matter. */
    double pieces = (double)produced;
    for (size_t i = 0; produced > 0 && i < WP_QUALITY_WINDOWS; i++)
        state->recent[i] = state->recent[i] * exp(-pieces / window_length(i)) +
                           (double)rejected / pieces * faded_pieces(pieces, window_length(i));
    state->produced += produced;
    state->rejected += rejected;
    return true;
}

void wp_quality_minor_maintenance(wp_quality_state *state)
{
    *state =
        (wp_quality_state){.minor_count = state->minor_count + (state->minor_count < UINT32_MAX),
                           .longest_run = wp_max(state->produced, state->longest_run / 2)};
}

void wp_quality_major_repair(wp_quality_state *state)
{
    wp_quality_minor_maintenance(state);
    state->minor_count = 0;
}

wp_quality_window wp_quality_window_of(const wp_quality_state *state, size_t index)
{
    double produced = (double)state->produced;
    if (index == WP_QUALITY_WINDOWS)
        return (wp_quality_window){(double)state->rejected / produced, produced, produced / 2};
    double length = window_length(index);
    double weight = faded_pieces(produced, length);
    return (wp_quality_window){fmin(state->recent[index] / weight, 1),
                               weight * weight / faded_pieces(produced, length / 2),
                               length - produced / expm1(produced / length)};
}

void *wp_quality_state_save(const wp_quality_state *state, size_t *size)
{
    wp_buffer out = {0};
    wp_put_u8(&out, FORMAT);
    wp_put_u32(&out, state->minor_count);
    wp_put_i64(&out, state->produced);
    wp_put_i64(&out, state->rejected);
    wp_put_i64(&out, state->longest_run);
    for (size_t i = 0; i < WP_QUALITY_WINDOWS; i++)
        wp_put_f64(&out, state->recent[i]);
    *size = out.size;
    return wp_buffer_take(&out);
}

bool wp_quality_state_load(wp_quality_state *state, const void *bytes, size_t size, wp_error *error)
{
    wp_reader in = {.next = bytes, .left = size};
    if (wp_get_u8(&in) > FORMAT)
        return wp_fail(error, WP_BAD_INPUT,
                       "the quality state is from a newer version of wearplan");
    wp_quality_state read = {.minor_count = wp_get_u32(&in)};
    read.produced = wp_get_i64(&in);
    read.rejected = wp_get_i64(&in);
    read.longest_run = wp_get_i64(&in);
    bool sound = read.rejected >= 0 && read.rejected <= read.produced &&
                 read.produced <= most_pieces && read.longest_run >= 0;
    for (size_t i = 0; i < WP_QUALITY_WINDOWS; i++) {
        read.recent[i] = wp_get_f64(&in);
        sound &= read.recent[i] >= 0 && isfinite(read.recent[i]);
    }
    if (!sound || in.failed || in.left > 0)
        return wp_fail(error, WP_BAD_INPUT, "the quality state is damaged");
    *state = read;
    return true;
}
