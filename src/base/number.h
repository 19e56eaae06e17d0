/* Numbers to and from text. The programs never call setlocale, so the decimal mark is a point. */
#ifndef WEARPLAN_BASE_NUMBER_H
#define WEARPLAN_BASE_NUMBER_H

#include <stdbool.h>

/* A finite decimal number and nothing else but spaces around it: no hex, nan or inf. */
bool wp_number_parse(const char *text, double *value);

typedef struct {
    char text[32];
} wp_number_text;

/* Text that reads back as exactly `value`, without needless digits. */
wp_number_text wp_number_format(double value);

#endif
