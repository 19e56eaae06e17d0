/* The daemon's hot path. It scans a copy of the payload and ends names with a NUL in place. All
 * that is unusual is left to native.c, which so has the only say on what is wrong. */
#include "decode/native.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/time_fields.h"
#include "decode/scalar.h"
#include "decode/view.h"

enum {
    MOST_MEMBERS = 128, /* the search for a repeated name is quadratic */
    MOST_DIGITS = 19,   /* that fit 64 bits */
    LONGEST_NUMBER = 40,
};

typedef struct {
    double value;
    bool is_integer;
    int64_t integer;
} number;

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static void skip_space(char **at)
{
    while (**at == ' ' || **at == '\n' || **at == '\r' || **at == '\t')
        ++*at;
}

static bool take(char **at, char c)
{
    if (**at != c)
        skip_space(at);
    if (**at != c)
        return false;
    ++*at;
    return true;
}

/* Printable ASCII without escapes, short enough for a name. */
static const char *take_string(char **at)
{
    if (!take(at, '"'))
        return NULL;
    char *start = *at, *end = start;
    while (*end >= ' ' && *end <= '~' && *end != '"' && *end != '\\')
        end++;
    if (*end != '"' || end == start || end - start > WP_DECODED_NAME_MAX)
        return NULL;
    *end = '\0';
    *at = end + 1;
    return start;
}

static size_t take_digits(char **at, uint64_t *digits)
{
    const char *start = *at;
    for (; is_digit(**at); ++*at)
        *digits = *digits * 10 + (uint64_t)(**at - '0');
    return (size_t)(*at - start);
}

static bool take_number(char **at, number *out)
{
    static const double powers[MOST_DIGITS] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,
                                               1e7,  1e8,  1e9,  1e10, 1e11, 1e12, 1e13,
                                               1e14, 1e15, 1e16, 1e17, 1e18};
    skip_space(at);
    const char *start = *at;
    bool negative = *start == '-';
    *at += negative;
    uint64_t digits = 0, exponent = 0;
    size_t whole = take_digits(at, &digits), decimals = 0;
    if (whole == 0 || (whole > 1 && start[negative] == '0'))
        return false;
    if (**at == '.') {
        ++*at;
        decimals = take_digits(at, &digits);
        if (decimals == 0)
            return false;
    }
    bool has_exponent = **at == 'e' || **at == 'E';
    if (has_exponent) {
        *at += 1 + ((*at)[1] == '+' || (*at)[1] == '-');
        if (take_digits(at, &exponent) == 0)
            return false;
    }
    bool plain = !has_exponent && whole + decimals <= MOST_DIGITS;
    out->is_integer = plain && decimals == 0 && !negative && digits <= INT64_MAX;
    out->integer = (int64_t)digits;
    /* Both operands are exact, so the one division rounds as strtod does. */
    if (plain && digits < UINT64_C(1) << DBL_MANT_DIG && FLT_EVAL_METHOD == 0)
        out->value = (negative ? -(double)digits : (double)digits) / powers[decimals];
    else
        out->value = strtod(start, NULL);
    return isfinite(out->value) && *at - start <= LONGEST_NUMBER;
}

static bool take_time(char **at, wp_time *time)
{
    skip_space(at);
    number epoch;
    bool valid;
    if (**at == '"') {
        const char *text = take_string(at);
        wp_time_fields fields;
        valid = text && wp_time_scan_iso(text, &fields) && fields.has_offset &&
                wp_time_from_fields(&fields, NULL, time);
    } else {
        valid = take_number(at, &epoch) &&
                (epoch.is_integer ? wp_time_from_epoch_integer(epoch.integer, time)
                                  : wp_time_from_epoch(epoch.value, time));
    }
    return valid && *time >= WP_EARLIEST_TIME;
}

static bool is_repeated(const wp_batch_draft *draft, size_t first, const char *signal)
{
    for (size_t i = first; i < draft->batch.reading_count; i++)
        if (*draft->readings[i].signal == *signal && strcmp(draft->readings[i].signal, signal) == 0)
            return true;
    return false;
}

static bool take_sample(char **at, wp_batch_draft *draft, const char *machine)
{
    size_t first = draft->batch.reading_count;
    wp_time time = WP_NO_TIME;
    if (!take(at, '{'))
        return false;
    do {
        const char *key = take_string(at);
        number value;
        if (!key || !take(at, ':'))
            return false;
        if (strcmp(key, "time") == 0) {
            if (time != WP_NO_TIME || !take_time(at, &time))
                return false;
        } else {
            if (!take_number(at, &value) || draft->batch.reading_count - first >= MOST_MEMBERS ||
                is_repeated(draft, first, key))
                return false;
            wp_batch_add_reading(draft, machine, key, WP_NO_TIME, value.value);
        }
    } while (take(at, ','));
    for (size_t i = first; i < draft->batch.reading_count; i++)
        draft->readings[i].time = time;
    return take(at, '}') && draft->batch.reading_count > first &&
           (time != WP_NO_TIME || !draft->message->retained);
}

static bool take_samples(char **at, wp_batch_draft *draft, const char *machine)
{
    if (!take(at, '['))
        return take_sample(at, draft, machine);
    size_t samples = 0;
    do {
        /* An upper bound on the JSON values so far: each sample may have a time. */
        if (!take_sample(at, draft, machine) ||
            draft->batch.reading_count + 2 * ++samples >= WP_MESSAGE_MAX_VALUES)
            return false;
    } while (take(at, ','));
    return take(at, ']');
}

bool wp_native_scan(wp_batch_draft *draft, const char *machine)
{
    wp_text_span text = wp_payload_text(draft->message);
    char *copy = wp_batch_keep(draft, text.start, text.size), *at = copy;
    if (take_samples(&at, draft, machine) && at == copy + text.size)
        return true;
    draft->batch.reading_count = 0;
    return false;
}
