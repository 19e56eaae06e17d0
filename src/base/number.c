#include "base/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool wp_number_parse(const char *text, double *value)
{
    const char *start = text + strspn(text, " \t\r\n");
    size_t length = strspn(start, "0123456789+-.eE");
    char *end;
    double parsed = strtod(start, &end);
    if (length == 0 || end != start + length || end[strspn(end, " \t\r\n")] || !isfinite(parsed))
        return false;
    *value = parsed;
    return true;
}

wp_number_text wp_number_format(double value)
{
    wp_number_text number;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(number.text, sizeof number.text, "%.*g", digits, value);
        if (strtod(number.text, NULL) == value)
            break;
    }
    return number;
}
