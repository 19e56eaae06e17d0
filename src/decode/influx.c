/* InfluxDB line protocol: measurement[,tag=value...] field=value[,field=value...] [timestamp] */
#include <errno.h>
#include <string.h>

#include "base/json.h"
#include "base/number.h"
#include "decode/scalar.h"
#include "decode/view.h"

enum {
    VALUES_A_LINE = 5 /* the line's object and its four members */
};

typedef struct {
    const char *at;
    const char *end;
    wp_buffer token;
    size_t values;
} scanner;

static bool take(scanner *in, char c)
{
    bool found = in->at < in->end && *in->at == c;
    in->at += found;
    return found;
}

static bool take_blanks(scanner *in)
{
    const char *start = in->at;
    while (take(in, ' ') || take(in, '\t') || take(in, '\r'))
        continue;
    return in->at != start;
}

static bool at_line_end(const scanner *in)
{
    return in->at == in->end || *in->at == '\n';
}

static bool is_among(char c, const char *set)
{
    return c && strchr(set, c);
}

/* Reads up to one of `stops`. A backslash escapes one of `escapable`, and else stands for itself.
 */
static const char *take_token(scanner *in, const char *stops, const char *escapable)
{
    in->token.size = 0;
    wp_buffer_puts(&in->token, "");
    for (; in->at < in->end && !is_among(*in->at, stops); in->at++) {
        in->at += *in->at == '\\' && in->end - in->at > 1 && is_among(in->at[1], escapable);
        wp_buffer_append(&in->token, *in->at ? in->at : "?", 1);
    }
    return in->token.data;
}

static json_t *whole_number(const char *text, bool may_be_negative)
{
    size_t sign = may_be_negative && *text == '-', digits = strspn(text + sign, "0123456789");
    if (digits == 0 || text[sign + digits])
        return NULL;
    errno = 0;
    long long number = strtoll(text, NULL, 10);
    return errno ? json_real(strtod(text, NULL)) : json_integer(number);
}

/* These three give NULL for a bad value. */
static json_t *take_tag_value(scanner *in)
{
    const char *text = take_token(in, ", \r\n", ",= \\");
    return *text ? wp_json_text(text) : NULL;
}

static json_t *take_string(scanner *in)
{
    const char *start = in->at, *text = take_token(in, "\"", "\"\\");
    if (take(in, '"'))
        return wp_json_text(text);
    in->at = start; /* so that only this line is lost; no quote follows, so it happens once */
    return NULL;
}

static json_t *take_field_value(scanner *in)
{
    if (take(in, '"'))
        return take_string(in);
    const char *text = take_token(in, ", \t\r\n", "");
    double number;
    if (wp_number_parse(text, &number))
        return json_real(number);
    if (wp_scalar_is_nan(text))
        return json_string("NaN");
    if (strcasecmp(text, "t") == 0 || strcasecmp(text, "true") == 0)
        return json_true();
    if (strcasecmp(text, "f") == 0 || strcasecmp(text, "false") == 0)
        return json_false();
    if (in->token.size < 2 || !is_among(text[in->token.size - 1], "iu"))
        return NULL;
    bool is_signed = text[in->token.size - 1] == 'i';
    in->token.data[in->token.size - 1] = '\0';
    return whole_number(text, is_signed);
}

static bool take_pairs(scanner *in, json_t *object, json_t *(*take_value)(scanner *))
{
    do {
        json_t *key = wp_json_text(take_token(in, "=, \r\n", ",= \\"));
        json_t *value = json_string_length(key) && take(in, '=') ? take_value(in) : NULL;
        bool valid = value && json_object_set_new(object, json_string_value(key), value) == 0;
        json_decref(key);
        if (!valid || ++in->values > WP_MESSAGE_MAX_VALUES)
            return false;
    } while (take(in, ','));
    return true;
}

/* Returns what is wrong with the line, or NULL. */
static const char *take_line(scanner *in, json_t *line)
{
    json_t *tags = json_object(), *fields = json_object();
    const char *measurement = take_token(in, ", \r\n", ", \\");
    json_object_set_new(line, "measurement", wp_json_text(measurement));
    json_object_set_new(line, "tags", tags);
    json_object_set_new(line, "fields", fields);
    in->values += VALUES_A_LINE;
    if (!*measurement)
        return "has no measurement";
    if (take(in, ',') && !take_pairs(in, tags, take_tag_value))
        return "has a bad tag; write it as name=value, with a backslash before a space";
    if (!take_blanks(in) || !take_pairs(in, fields, take_field_value))
        return "has a bad field; write it as name=1.5, name=2i, name=true or name=\"text\"";
    take_blanks(in);
    if (at_line_end(in))
        return NULL;
    json_t *timestamp = whole_number(take_token(in, " \t\r\n", ""), true);
    take_blanks(in);
    bool valid = json_object_set_new(line, "timestamp", timestamp) == 0 && at_line_end(in);
    return valid ? NULL : "has a bad timestamp; end the line with an epoch number, or nothing";
}

json_t *wp_view_influx(wp_batch_draft *draft)
{
    wp_text_span text = wp_payload_text(draft->message);
    scanner in = {.at = text.start, .end = text.start + text.size};
    json_t *lines = json_array();
    if (text.size == 0)
        wp_batch_reject(draft, "the payload is empty");
    for (size_t number = 1; in.at < in.end && in.values <= WP_MESSAGE_MAX_VALUES; number++) {
        take_blanks(&in);
        if (!at_line_end(&in) && *in.at != '#') {
            json_t *line = json_object();
            const char *fault = take_line(&in, line);
            if (!fault)
                json_array_append(lines, line);
            else if (in.values <= WP_MESSAGE_MAX_VALUES)
                wp_batch_reject(draft, "line %zu %s", number, fault);
            json_decref(line);
        }
        while (!at_line_end(&in))
            in.at++;
        take(&in, '\n');
    }
    wp_buffer_free(&in.token);
    if (in.values <= WP_MESSAGE_MAX_VALUES)
        return lines;
    wp_batch_reject(draft, "the lines have more than %d values; send smaller batches",
                    WP_MESSAGE_MAX_VALUES);
    json_decref(lines);
    return NULL;
}
