#include "view/fields.h"

#include <math.h>
#include <string.h>

#include "base/text.h"

const char *wp_field_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

bool wp_field_is(const json_t *object, const char *key, const char *text)
{
    return strcmp(wp_field_text(object, key), text) == 0;
}

bool wp_field_flag(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

double wp_field_number(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

long long wp_field_count(const json_t *object, const char *key)
{
    double number = wp_field_number(object, key);
    return fabs(number) < 9e18 ? llround(number) : 0;
}

wp_time wp_field_time(const json_t *object, const char *key)
{
    const char *text = wp_field_text(object, key);
    wp_time time;
    return *text && wp_time_parse(text, NULL, &time, NULL) ? time : WP_NO_TIME;
}

static char *join(const json_t *array, const char *separator, size_t most)
{
    wp_buffer joined = {0};
    size_t count = json_array_size(array);
    for (size_t i = 0; i < count && i < most; i++) {
        const char *text = json_string_value(json_array_get(array, i));
        if (text)
            wp_buffer_printf(&joined, "%s%s", joined.size ? separator : "", text);
    }
    if (count > most)
        wp_buffer_printf(&joined, " and %zu more", count - most);
    return wp_buffer_take(&joined);
}

char *wp_field_join(const json_t *object, const char *key, const char *separator)
{
    return join(json_object_get(object, key), separator, SIZE_MAX);
}

char *wp_field_join_some(const json_t *object, const char *key, size_t most)
{
    return join(json_object_get(object, key), ", ", most);
}
