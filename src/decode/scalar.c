#include "decode/scalar.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "base/time_fields.h"

bool wp_scalar_is_nan(const char *text)
{
    char *end;
    double number = strtod(text, &end);
    /* Microsoft's C library prints 1.#INF and -1.#IND. */
    return end != text && (*end ? fabs(number) == 1 && *end == '#' : !isfinite(number));
}

double wp_scalar_widen(float value)
{
    char text[32];
    for (int digits = 6; digits < 9; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, (double)value);
        if (strtof(text, NULL) == value && fabsf(value) < 1e6F)
            return strtod(text, NULL);
    }
    return value;
}

/* Whether the `size` bytes are thousands grouped by points, as 1.234 or -12.345.678. */
static bool is_grouped(const char *text, size_t size)
{
    size_t at = strspn(text, " +-"), first = strspn(text + at, "0123456789");
    if (first < 1 || first > 3 || text[at] == '0' || at + first >= size)
        return false;
    for (at += first; at < size; at += 4)
        if (text[at] != '.' || strspn(text + at + 1, "0123456789") != 3)
            return false;
    return true;
}

static wp_scalar_kind parse_with_comma(const char *text, double *number)
{
    char plain[64];
    size_t whole = strcspn(text, ","), size = 0;
    bool grouped = is_grouped(text, whole);
    if (strlen(text) >= sizeof plain)
        return WP_SCALAR_OTHER;
    if (grouped && !text[whole])
        return WP_SCALAR_COMMA; /* 1.234 may come from a sender that has changed its locale */
    for (size_t i = 0; text[i]; i++)
        if (!grouped || i >= whole || text[i] != '.')
            plain[size++] = (char)(i == whole ? '.' : text[i]);
    plain[size] = '\0';
    return wp_number_parse(plain, number) ? WP_SCALAR_NUMBER : WP_SCALAR_OTHER;
}

static wp_scalar_kind parse_text(const char *text, bool decimal_comma, double *number)
{
    if (!decimal_comma && wp_number_parse(text, number))
        return WP_SCALAR_NUMBER;
    if (!*text || wp_scalar_is_nan(text) || strcasecmp(text, "unavailable") == 0 ||
        strcasecmp(text, "unknown") == 0 || strcasecmp(text, "null") == 0)
        return WP_SCALAR_UNAVAILABLE;
    if (decimal_comma)
        return parse_with_comma(text, number);
    double unused;
    return parse_with_comma(text, &unused) == WP_SCALAR_NUMBER ? WP_SCALAR_COMMA : WP_SCALAR_OTHER;
}

wp_scalar_kind wp_scalar_number(const json_t *value, bool decimal_comma, double *number)
{
    if (json_is_number(value)) {
        *number = json_number_value(value);
        return WP_SCALAR_NUMBER;
    }
    if (json_is_string(value))
        return parse_text(json_string_value(value), decimal_comma, number);
    return !value || json_is_null(value) ? WP_SCALAR_NULL : WP_SCALAR_OTHER;
}

static bool parse_time_text(const char *text, const wp_zone *zone, wp_date_order order,
                            wp_time arrival, wp_time *time)
{
    wp_time_fields fields;
    if (!wp_time_scan_loose(text, &fields))
        return wp_time_from_epoch_text(text, time);
    /* No guessing from the day: a sender that works on the 13th would then fail on the 1st. */
    if ((fields.swappable && !fields.dotted && order == WP_ORDER_UNKNOWN) ||
        !wp_time_fields_settle(&fields, order) || !wp_time_from_fields(&fields, zone, time))
        return false;
    /* When the clocks go back a wall time is shown twice. It is the second if that is about now. */
    wp_time second = fields.has_offset ? *time : wp_zone_repeat(zone, *time);
    wp_duration margin = (second - *time) / 2;
    if (arrival > second - margin && arrival < second + margin)
        *time = second;
    return true;
}

bool wp_scalar_time(wp_batch_draft *draft, const json_t *value, const wp_zone *zone,
                    wp_date_order order, wp_time *time)
{
    *time = WP_NO_TIME;
    if (!value || json_is_null(value))
        return true;
    bool valid = false;
    if (json_is_integer(value))
        valid = wp_time_from_epoch_integer(json_integer_value(value), time);
    else if (json_is_real(value))
        valid = wp_time_from_epoch(json_real_value(value), time);
    else if (json_is_string(value))
        valid =
            parse_time_text(json_string_value(value), zone, order, draft->message->arrival, time);

    if (!valid)
        wp_batch_reject(draft, "time %s is not understood; send 2026-12-14T08:00:00Z or an epoch%s",
                        wp_scalar_describe(value).text,
                        draft->source ? " number, or set date_order" : " number");
    else if (*time < WP_EARLIEST_TIME)
        wp_batch_reject(draft, "time %s is before 2000; set the sender's clock",
                        wp_time_format(*time).text);
    return valid && *time >= WP_EARLIEST_TIME;
}

const char *wp_scalar_name_text(wp_batch_draft *draft, const char *text, const char *what)
{
    size_t size = strnlen(text, WP_DECODED_NAME_MAX + 1);
    if (size == 0)
        wp_batch_reject(draft, "the %s is empty", what);
    else if (size > WP_DECODED_NAME_MAX)
        wp_batch_reject(draft, "the %s \"%.40s...\" is longer than the limit of %d bytes", what,
                        text, WP_DECODED_NAME_MAX);
    else if (!wp_is_printable(text))
        wp_batch_reject(draft, "the %s \"%s\" holds a control character", what, text);
    else
        return wp_batch_keep(draft, text, size);
    return NULL;
}

const char *wp_scalar_name(wp_batch_draft *draft, const json_t *value, const char *what)
{
    if (json_is_string(value))
        return wp_scalar_name_text(draft, json_string_value(value), what);
    if (json_is_number(value) && json_number_value(value) == floor(json_number_value(value)))
        return wp_scalar_name_text(draft, wp_scalar_describe(value).text, what);
    wp_batch_reject(draft, "the %s is %s; it must be a name", what, wp_scalar_describe(value).text);
    return NULL;
}

wp_scalar_text wp_scalar_describe(const json_t *value)
{
    static const char *const words[] = {[JSON_OBJECT] = "an object",
                                        [JSON_ARRAY] = "an array",
                                        [JSON_TRUE] = "true",
                                        [JSON_FALSE] = "false",
                                        [JSON_NULL] = "null"};
    wp_scalar_text out;
    if (json_is_string(value))
        snprintf(out.text, sizeof out.text, "\"%.60s%s\"", json_string_value(value),
                 json_string_length(value) > 60 ? "..." : "");
    else if (json_is_integer(value))
        snprintf(out.text, sizeof out.text, "%lld", json_integer_value(value));
    else if (json_is_real(value))
        snprintf(out.text, sizeof out.text, "%.15g", json_real_value(value));
    else
        snprintf(out.text, sizeof out.text, "%s", value ? words[json_typeof(value)] : "absent");
    return out;
}
