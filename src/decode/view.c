#include "decode/view.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/json.h"
#include "base/number.h"
#include "decode/scalar.h"

enum {
    LONGEST_BARE_VALUE = 1024,
    SAFE_INTEGER_DIGITS = 18,
};

static bool is_space(char c)
{
    return c == ' ' || c == '\t' || c == '\r' || c == '\n';
}

wp_text_span wp_payload_text(const wp_message *message)
{
    wp_text_span text = {message->size ? message->payload : "", message->size};
    if (text.size >= 3 && memcmp(text.start, "\xEF\xBB\xBF", 3) == 0)
        text = (wp_text_span){text.start + 3, text.size - 3};
    while (text.size && is_space(*text.start))
        text = (wp_text_span){text.start + 1, text.size - 1};
    while (text.size && (is_space(text.start[text.size - 1]) || !text.start[text.size - 1]))
        text.size--;
    return text;
}

/* One pass that checks the limits before jansson allocates, and mends what it would refuse. */
typedef struct {
    const char *at;
    const char *end;
    const char *copied; /* the text before this is in `out` */
    wp_buffer out;      /* empty while nothing needed mending */
} mender;

static void replace(mender *text, size_t size, const char *with)
{
    wp_buffer_append(&text->out, text->copied, (size_t)(text->at - text->copied));
    wp_buffer_puts(&text->out, with);
    text->at += size;
    text->copied = text->at;
}

static void pass_string(mender *text)
{
    for (text->at++; text->at < text->end && *text->at != '"';) {
        size_t left = (size_t)(text->end - text->at);
        unsigned char byte = (unsigned char)*text->at;
        size_t length = byte < 0x80 ? byte >= 0x20 : wp_utf8_length(text->at, left);
        if (byte == '\\' && left >= 6 && memcmp(text->at, "\\u0000", 6) == 0)
            replace(text, 6, "?");
        else if (byte == '\\' && left >= 2)
            text->at += 2;
        else if (length)
            text->at += length;
        else
            replace(text, 1, "?");
    }
    text->at += text->at < text->end;
}

static bool is_word_character(char c)
{
    return isalnum((unsigned char)c) || c == '-' || c == '+' || c == '.' || c == '#';
}

static void pass_word(mender *text)
{
    size_t size = 0, letters = 0;
    for (; text->at + size < text->end && is_word_character(text->at[size]); size++)
        letters += isalpha((unsigned char)text->at[size]) != 0;
    char word[400];
    if ((letters == 0 && size <= SAFE_INTEGER_DIGITS) || size >= sizeof word) {
        text->at += size;
        return;
    }
    memcpy(word, text->at, size);
    word[size] = '\0';
    if (wp_scalar_is_nan(word)) {
        replace(text, size, "\"NaN\"");
        return;
    }
    text->at += size;
    if (strspn(word, "-0123456789") == size && fabs(strtod(word, NULL)) >= 0x1p63)
        replace(text, 0, ".0");
}

static bool mend(mender *text, wp_batch_draft *draft)
{
    long depth = 0, values = 1;
    while (text->at < text->end && depth <= WP_MESSAGE_MAX_DEPTH &&
           values <= WP_MESSAGE_MAX_VALUES) {
        char c = *text->at;
        if (c == '"') {
            pass_string(text);
        } else if (is_word_character(c)) {
            pass_word(text);
        } else {
            bool opens = c == '{' || c == '[';
            depth += opens - (c == '}' || c == ']');
            values += opens || c == ',';
            text->at++;
        }
    }
    if (depth > WP_MESSAGE_MAX_DEPTH)
        wp_batch_reject(draft, "the JSON is nested deeper than the limit of %d levels",
                        WP_MESSAGE_MAX_DEPTH);
    else if (values > WP_MESSAGE_MAX_VALUES)
        wp_batch_reject(draft, "the JSON has more than %d values; send smaller batches",
                        WP_MESSAGE_MAX_VALUES);
    return depth <= WP_MESSAGE_MAX_DEPTH && values <= WP_MESSAGE_MAX_VALUES;
}

json_t *wp_view_json(wp_batch_draft *draft)
{
    wp_text_span span = wp_payload_text(draft->message);
    if (span.size == 0) {
        wp_batch_reject(draft, "the payload is empty");
        return NULL;
    }
    mender text = {.at = span.start, .end = span.start + span.size, .copied = span.start};
    json_t *view = NULL;
    if (mend(&text, draft)) {
        if (text.out.data) {
            replace(&text, 0, "");
            span = (wp_text_span){text.out.data, text.out.size};
        }
        json_error_t fault;
        view = json_loadb(span.start, span.size, JSON_DECODE_ANY, &fault);
        if (!view)
            wp_batch_reject(draft, "the payload is not JSON: %s (line %d, column %d)", fault.text,
                            fault.line, fault.column);
    }
    wp_buffer_free(&text.out);
    return view;
}

json_t *wp_view_bare(wp_batch_draft *draft, bool as_text)
{
    wp_text_span span = wp_payload_text(draft->message);
    if (span.size == 0 || span.size > LONGEST_BARE_VALUE || memchr(span.start, 0, span.size)) {
        wp_batch_reject(draft, span.size ? "the payload is not a number" : "the payload is empty");
        return NULL;
    }
    if (span.size >= 2 && span.start[0] == '"' && span.start[span.size - 1] == '"')
        span = (wp_text_span){span.start + 1, span.size - 2};
    const char *text = wp_batch_keep(draft, span.start, span.size);
    double number;
    if (as_text)
        return wp_json_text(text);
    if (wp_number_parse(text, &number))
        return json_real(number);
    if (strcasecmp(text, "true") == 0 || strcasecmp(text, "false") == 0)
        return json_boolean(tolower((unsigned char)text[0]) == 't');
    return strcasecmp(text, "null") == 0 ? json_null() : wp_json_text(text);
}

void wp_view_show(wp_batch_draft *draft, const json_t *view)
{
    if (!draft->explaining || !view || draft->batch.view)
        return;
    char *text = wp_json_dump(view);
    wp_make_printable(text);
    draft->batch.view = wp_batch_keep(draft, text, strlen(text));
    free(text);
}
