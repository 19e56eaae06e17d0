#include "decode/hex.h"

#include <ctype.h>
#include <string.h>

#include "decode/scalar.h"

static bool take_word(const char **at, const char *word)
{
    const char *start = *at + strspn(*at, " \t,");
    if (strncasecmp(start, word, strlen(word)) != 0)
        return false;
    *at = start + strlen(word);
    return true;
}

static bool take_number(const char **at, unsigned *number)
{
    *at += strspn(*at, " \t");
    size_t digits = strspn(*at, "0123456789");
    *number = (unsigned)strtoul(*at, NULL, 10);
    *at += digits;
    return digits >= 1 && digits <= 5;
}

static bool take_type(const char **at, wp_hex_layout *layout)
{
    layout->is_float = take_word(at, "float");
    layout->is_signed = !layout->is_float && take_word(at, "int");
    if ((!layout->is_float && !layout->is_signed && !take_word(at, "uint")) ||
        !take_number(at, &layout->bit_count))
        return false;
    unsigned bits = layout->bit_count;
    layout->size = bits / 8;
    return layout->is_float ? bits == 32 || bits == 64 : bits >= 8 && bits <= 64 && bits % 8 == 0;
}

static bool take_bits(const char **at, wp_hex_layout *layout)
{
    unsigned first, second;
    if (!take_number(at, &first))
        return false;
    second = first;
    if (take_word(at, "-") && !take_number(at, &second))
        return false;
    layout->low_bit = first < second ? first : second;
    layout->bit_count = (first < second ? second : first) - layout->low_bit + 1;
    return true;
}

static bool take_option(const char **at, wp_hex_layout *layout)
{
    unsigned offset;
    if (take_word(at, "at")) {
        bool valid = take_number(at, &offset);
        layout->offset = offset;
        return valid;
    }
    if (take_word(at, "bits") || take_word(at, "bit"))
        return take_bits(at, layout);
    if (take_word(at, "le"))
        layout->little_endian = true;
    else if (take_word(at, "swapped"))
        layout->words_swapped = true;
    else
        return take_word(at, "be");
    return true;
}

bool wp_hex_layout_parse(const char *text, wp_hex_layout *layout, wp_error *error)
{
    *layout = (wp_hex_layout){0};
    if (!take_type(&text, layout))
        return wp_fail(error, WP_BAD_INPUT,
                       "has no type; write it like \"int16 at 0\", with int8 to int64, uint8 to "
                       "uint64, float32 or float64");
    while (*text)
        if (!take_option(&text, layout))
            return wp_fail(error, WP_BAD_INPUT,
                           "is not understood; write TYPE [at BYTE] [le] [swapped] "
                           "[bits LOW-HIGH], like \"int16 at 4 bits 2-15\"");
    if (layout->low_bit + layout->bit_count > 8 * layout->size ||
        (layout->is_float && layout->bit_count != 8 * layout->size))
        return wp_fail(error, WP_BAD_INPUT, "has bits outside an integer; count them from 0 to %zu",
                       8 * layout->size - 1);
    if (layout->words_swapped && layout->size % 4)
        return wp_fail(error, WP_BAD_INPUT, "has no words to swap; use le for the bytes' order");
    return true;
}

static unsigned digit_value(char digit)
{
    return (unsigned)(digit <= '9' ? digit - '0' : tolower(digit) - 'a' + 10);
}

/* Copies out the layout's bytes, and counts all. False if the text is not hex. */
static bool read_bytes(const wp_hex_layout *layout, const char *text, unsigned *bytes,
                       size_t *count)
{
    take_word(&text, "0x");
    for (*count = 0; *(text += strspn(text, " :-")); text += 2, ++*count) {
        if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]))
            return false;
        if (*count >= layout->offset && *count < layout->offset + layout->size)
            bytes[*count - layout->offset] = digit_value(text[0]) << 4 | digit_value(text[1]);
    }
    return true;
}

static double interpret(const wp_hex_layout *layout, uint64_t bits)
{
    if (layout->is_float && layout->size == sizeof(float)) {
        float number;
        memcpy(&number, &(uint32_t){(uint32_t)bits}, sizeof number);
        return wp_scalar_widen(number);
    }
    if (layout->is_float) {
        double number;
        memcpy(&number, &bits, sizeof number);
        return number;
    }
    uint64_t top = UINT64_C(1) << (layout->bit_count - 1), mask = top | (top - 1);
    bits = bits >> layout->low_bit & mask;
    return layout->is_signed && bits & top ? -(double)(mask - bits + 1) : (double)bits;
}

bool wp_hex_read(const wp_hex_layout *layout, const char *text, double *value, wp_error *error)
{
    unsigned bytes[8] = {0};
    size_t count;
    if (!read_bytes(layout, text, bytes, &count))
        return wp_fail(error, WP_BAD_INPUT, "is not pairs of hex digits");
    if (count < layout->offset + layout->size)
        return wp_fail(error, WP_BAD_INPUT, "has %zu bytes, and hex needs %zu", count,
                       layout->offset + layout->size);
    uint64_t bits = 0;
    for (size_t i = 0; i < layout->size; i++) {
        size_t place = layout->little_endian ? layout->size - 1 - i : i;
        if (layout->words_swapped)
            place = layout->size - 2 - place + 2 * (place % 2);
        bits = bits << 8 | bytes[place];
    }
    *value = interpret(layout, bits);
    return true;
}
