/* A number within process data that comes as hex digits, as from IO-Link or Modbus. */
#ifndef WEARPLAN_DECODE_HEX_H
#define WEARPLAN_DECODE_HEX_H

#include <stddef.h>

#include "wearplan/error.h"

typedef struct {
    size_t size;   /* bytes; 0: there is no layout */
    size_t offset; /* bytes before it */
    bool is_signed;
    bool is_float;
    bool little_endian;
    bool words_swapped; /* its 16-bit words come in the opposite order */
    unsigned low_bit;   /* of an integer; 0 is the least significant */
    unsigned bit_count;
} wp_hex_layout;

/* "TYPE [at BYTE] [le] [swapped] [bits LOW-HIGH]". The error reads on from the text. */
bool wp_hex_layout_parse(const char *text, wp_hex_layout *layout, wp_error *error);

/* Digits may follow 0x, and bytes may be parted by spaces, colons or dashes. The value may be NaN.
 * The error reads on from the text. */
bool wp_hex_read(const wp_hex_layout *layout, const char *text, double *value, wp_error *error);

#endif
