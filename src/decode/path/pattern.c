#include "decode/path/pattern.h"

#include <ctype.h>
#include <locale.h>
#include <regex.h>
#include <string.h>

#include "base/text.h"

enum {
    /* regcomp writes counted repeats out, and its time grows steeply with the result. */
    LARGEST_WRITTEN_OUT = 8000,
    LONGEST = 1000,
    MOST_REPEATS = 16,
};

struct wp_pattern {
    regex_t regex;
    locale_t utf8; /* so that a dot is a character; without it, a byte */
};

typedef struct {
    wp_buffer posix;
    bool in_class;
    bool may_repeat;
    int open_groups;
    int repeats;
    double copies;
} translation;

static const char *put_escape(translation *out, char escaped)
{
    static const char letters[] = "nrt", controls[] = "\n\r\t";
    const char *letter = escaped ? strchr(letters, escaped) : NULL;
    if (letter)
        wp_buffer_append(&out->posix, &controls[letter - letters], 1);
    else if (!escaped || !strchr("()*+-.?[\\]^{|}$", escaped))
        return "a backslash goes before punctuation only; write a digit as [0-9]";
    else if (out->in_class)
        wp_buffer_printf(&out->posix, "[.%c.]", escaped);
    else
        wp_buffer_printf(&out->posix, escaped == '-' ? "%c" : "\\%c", escaped);
    return NULL;
}

static const char *check_repeat(translation *out, const char *at)
{
    if (!out->may_repeat)
        return "put *, +, ? or {n} once, after what it repeats";
    long most = 0;
    for (const char *digit = at + 1; *at == '{' && *digit && *digit != '}'; digit++)
        if (isdigit((unsigned char)*digit) && strtol(digit, NULL, 10) > most)
            most = strtol(digit, NULL, 10);
    out->copies *= *at == '+' ? 2 : (double)most + 1;
    return ++out->repeats > MOST_REPEATS ? "use fewer repeats" : NULL;
}

static const char *put_plain(translation *out, const char *at)
{
    bool repeats = !out->in_class && strchr("*+?{", *at);
    const char *mend = repeats ? check_repeat(out, at) : NULL;
    if (!out->in_class)
        out->open_groups += (*at == '(') - (*at == ')');
    if (out->open_groups < 0 || (out->in_class && *at == '['))
        return "put a backslash before a bracket that stands for itself";
    if (!out->in_class && *at == '.')
        wp_buffer_puts(&out->posix, "[^\n\r]");
    else
        wp_buffer_append(&out->posix, at, 1);
    out->may_repeat = out->in_class || !strchr("*+?{}(|^$", *at);
    out->in_class = out->in_class ? *at != ']' : *at == '[';
    return mend;
}

static const char *translate(const char *text, translation *out)
{
    const char *mend = NULL;
    for (const char *at = text; *at && !mend; at++) {
        if (*at == '\\') {
            mend = put_escape(out, at[1]);
            at += at[1] != '\0';
            out->may_repeat = true;
        } else {
            mend = put_plain(out, at);
        }
    }
    if (!mend && out->copies * (double)strlen(text) > LARGEST_WRITTEN_OUT)
        return "use fewer or smaller counts, or * in place of +";
    return !mend && strlen(text) > LONGEST ? "make it shorter" : mend;
}

wp_pattern *wp_pattern_compile(const char *text, bool whole, const char **mend)
{
    translation out = {.copies = 1};
    wp_buffer_puts(&out.posix, whole ? "^(" : "(");
    *mend = translate(text, &out);
    wp_buffer_puts(&out.posix, whole ? ")$" : ")");

    wp_pattern *pattern = WP_NEW(wp_pattern, 1);
    pattern->utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    locale_t before = uselocale(pattern->utf8);
    if (!*mend && regcomp(&pattern->regex, out.posix.data, REG_EXTENDED | REG_NOSUB) != 0)
        *mend = "check its brackets and counts";
    uselocale(before);
    wp_buffer_free(&out.posix);
    if (!*mend)
        return pattern;
    if (pattern->utf8)
        freelocale(pattern->utf8);
    free(pattern);
    return NULL;
}

void wp_pattern_free(wp_pattern *pattern)
{
    if (!pattern)
        return;
    regfree(&pattern->regex);
    if (pattern->utf8)
        freelocale(pattern->utf8);
    free(pattern);
}

bool wp_pattern_matches(const wp_pattern *pattern, const char *text)
{
    if (strnlen(text, WP_PATTERN_LONGEST_SUBJECT + 1) > WP_PATTERN_LONGEST_SUBJECT)
        return false;
    locale_t before = uselocale(pattern->utf8);
    bool matches = regexec(&pattern->regex, text, 0, NULL, 0) == 0;
    uselocale(before);
    return matches;
}
