#include "base/json.h"

#include <math.h>

#include "base/text.h"

enum {
    DUMP_FLAGS = JSON_ENCODE_ANY | JSON_REAL_PRECISION(15)
};

json_t *wp_json_number(double value)
{
    return isfinite(value) ? json_real(value == 0 ? 0.0 : value) : json_null();
}

json_t *wp_json_rounded(double value, int decimals)
{
    double scale = pow(10, decimals);
    return wp_json_number(fabs(value) < 1e15 ? round(value * scale) / scale : value);
}

json_t *wp_json_time(wp_time time)
{
    return time == WP_NO_TIME ? json_null() : json_string(wp_time_format(time).text);
}

json_t *wp_json_text(const char *text)
{
    if (!text)
        return json_null();
    json_t *string = json_string(text);
    if (!string) {
        char *mended = wp_strdup(text);
        wp_make_printable(mended);
        string = json_string(mended);
        free(mended);
    }
    return string;
}

char *wp_json_dump(const json_t *value)
{
    char *text = json_dumps(value, DUMP_FLAGS | JSON_COMPACT);
    return text ? text : wp_strdup("null");
}

void wp_json_print(const json_t *value)
{
    json_dumpf(value, stdout, DUMP_FLAGS | JSON_INDENT(2));
    putchar('\n');
}
