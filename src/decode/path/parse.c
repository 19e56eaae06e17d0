/* Queries, segments and selectors. */
#include <ctype.h>
#include <string.h>

#include "base/text.h"
#include "decode/path/syntax.h"

enum {
    LONGEST_PATH = 8000
};

wp_term *wp_term_new(wp_path_parser *parser, wp_term_kind kind, wp_term *left, wp_term *right)
{
    wp_term *term = WP_NEW(wp_term, 1);
    *term = (wp_term){.kind = kind, .left = left, .right = right, .older = parser->path->newest};
    parser->path->newest = term;
    return term;
}

bool wp_term_is_query(const wp_term *term)
{
    return term->kind == WP_TERM_ROOT || term->kind == WP_TERM_CURRENT;
}

bool wp_term_is_singular(const wp_term *query)
{
    for (const wp_term *segment = query->left; segment; segment = segment->next) {
        const wp_term *selector = segment->left;
        if (segment->kind != WP_TERM_CHILDREN || selector->next ||
            (selector->kind != WP_TERM_NAME && selector->kind != WP_TERM_INDEX))
            return false;
    }
    return true;
}

wp_term *wp_parser_fail(wp_path_parser *parser, const char *fault, const char *mend)
{
    if (*parser->at)
        wp_error_set(parser->error, WP_BAD_INPUT, "%s at \"%.24s\"; %s", fault, parser->at, mend);
    else
        wp_error_set(parser->error, WP_BAD_INPUT, "%s at its end; %s", fault, mend);
    return NULL;
}

void wp_parser_skip_blanks(wp_path_parser *parser)
{
    parser->at += strspn(parser->at, " \t\r\n");
}

bool wp_parser_take(wp_path_parser *parser, const char *token)
{
    const char *next = parser->at + strspn(parser->at, " \t\r\n");
    if (strncmp(next, token, strlen(token)) != 0)
        return false;
    parser->at = next + strlen(token);
    return true;
}

/* The string is spelt again as JSON, whose escapes are the same but for the quotes. */
wp_term *wp_parse_string(wp_path_parser *parser, wp_term_kind kind)
{
    char quote = *parser->at;
    const char *at = parser->at + 1;
    wp_buffer json = {0};
    wp_buffer_puts(&json, "\"");
    for (; *at && *at != quote; at++) {
        bool escaped = at[0] == '\\' && at[1];
        if (escaped && at[1] == '"' && quote != '"')
            break;
        at += escaped;
        if (*at == '"' || (escaped && *at != quote))
            wp_buffer_puts(&json, "\\");
        wp_buffer_append(&json, at, 1);
    }
    wp_buffer_puts(&json, "\"");
    wp_term *term = wp_term_new(parser, kind, NULL, NULL);
    if (*at == quote)
        term->literal = json_loadb(json.data, json.size, JSON_DECODE_ANY | JSON_ALLOW_NUL, NULL);
    wp_buffer_free(&json);
    if (!term->literal)
        return wp_parser_fail(parser, "has a bad string",
                              "close its quotes, and write a backslash as \\\\");
    parser->at = at + 1;
    return term;
}

/* Leaves `value` alone where no integer comes next. */
static bool parse_integer(wp_path_parser *parser, int64_t *value)
{
    wp_parser_skip_blanks(parser);
    const char *digits = parser->at + (*parser->at == '-');
    size_t count = strspn(digits, "0123456789");
    if (count == 0)
        return true;
    long long number = strtoll(parser->at, NULL, 10), limit = 1LL << 53;
    if ((*digits == '0' && (count > 1 || digits != parser->at)) || number <= -limit ||
        number >= limit)
        return wp_parser_fail(parser, "has a bad index", "write it like 0, 12 or -1") != NULL;
    parser->at = digits + count;
    *value = number;
    return true;
}

static wp_term *parse_index_or_slice(wp_path_parser *parser)
{
    wp_term *term = wp_term_new(parser, WP_TERM_INDEX, NULL, NULL);
    term->start = term->end = WP_TERM_NO_BOUND;
    term->step = 1;
    if (!parse_integer(parser, &term->start))
        return NULL;
    if (!wp_parser_take(parser, ":"))
        return term->start != WP_TERM_NO_BOUND
                   ? term
                   : wp_parser_fail(parser, "lacks a selector",
                                    "write ['name'], [0], [*] or [?@.id == 1]");
    term->kind = WP_TERM_SLICE;
    bool valid = parse_integer(parser, &term->end) &&
                 (!wp_parser_take(parser, ":") || parse_integer(parser, &term->step));
    return valid ? term : NULL;
}

static wp_term *parse_selector(wp_path_parser *parser)
{
    wp_parser_skip_blanks(parser);
    if (*parser->at == '\'' || *parser->at == '"')
        return wp_parse_string(parser, WP_TERM_NAME);
    if (wp_parser_take(parser, "*"))
        return wp_term_new(parser, WP_TERM_WILDCARD, NULL, NULL);
    if (!wp_parser_take(parser, "?"))
        return parse_index_or_slice(parser);
    wp_term *test = wp_parse_logic(parser);
    return test ? wp_term_new(parser, WP_TERM_FILTER, test, NULL) : NULL;
}

static wp_term *parse_brackets(wp_path_parser *parser)
{
    wp_term *first = NULL, **link = &first;
    parser->at++;
    do {
        *link = parse_selector(parser);
        if (!*link)
            return NULL;
        link = &(*link)->next;
    } while (wp_parser_take(parser, ","));
    return wp_parser_take(parser, "]")
               ? first
               : wp_parser_fail(parser, "lacks a ]", "close the bracket, and quote names in it");
}

static wp_term *parse_shorthand(wp_path_parser *parser)
{
    if (*parser->at == '*') {
        parser->at++;
        return wp_term_new(parser, WP_TERM_WILDCARD, NULL, NULL);
    }
    const char *end = parser->at;
    while (isalnum((unsigned char)*end) || *end == '_' || (unsigned char)*end >= 0x80)
        end++;
    wp_term *term = wp_term_new(parser, WP_TERM_NAME, NULL, NULL);
    term->literal = json_stringn(parser->at, (size_t)(end - parser->at));
    if (end == parser->at || isdigit((unsigned char)*parser->at) || !term->literal ||
        (*end && strchr("-:/#", *end)))
        return wp_parser_fail(parser, "has no plain name",
                              "put a name that is not a word in brackets, as in @['em:0']");
    parser->at = end;
    return term;
}

wp_term *wp_parse_query(wp_path_parser *parser)
{
    if (*parser->at != '$' && *parser->at != '@')
        return wp_parser_fail(parser, "is no path", "start it with $ or @, as in @.value");
    wp_term_kind start = *parser->at++ == '$' ? WP_TERM_ROOT : WP_TERM_CURRENT;
    wp_term *query = wp_term_new(parser, start, NULL, NULL), **link = &query->left;
    for (;;) {
        bool deep = wp_parser_take(parser, ".."), dotted = deep || wp_parser_take(parser, ".");
        if (!dotted && !wp_parser_take(parser, "["))
            return query;
        parser->at -= !dotted;
        bool bracketed = !dotted || (deep && *parser->at == '[');
        wp_term *selectors = bracketed ? parse_brackets(parser) : parse_shorthand(parser);
        if (!selectors)
            return NULL;
        *link = wp_term_new(parser, deep ? WP_TERM_DESCENDANTS : WP_TERM_CHILDREN, selectors, NULL);
        link = &(*link)->next;
    }
}

static wp_path *parse_whole(const char *text, wp_term *(*parse)(wp_path_parser *), const char *mend,
                            wp_error *error)
{
    wp_path *path = WP_NEW(wp_path, 1);
    wp_path_parser parser = {.at = text, .path = path, .error = error};
    if (strlen(text) > LONGEST_PATH)
        wp_error_set(error, WP_BAD_INPUT, "is longer than %d bytes", LONGEST_PATH);
    else
        path->top = parse(&parser);
    if (path->top && *parser.at)
        path->top = wp_parser_fail(&parser, "is not understood", mend);
    if (path->top)
        return path;
    wp_path_free(path);
    return NULL;
}

wp_path *wp_path_parse(const char *text, wp_error *error)
{
    return parse_whole(text, wp_parse_query,
                       "put a name that is not a word in brackets, as in @['v-RMS X']", error);
}

wp_path *wp_path_parse_filter(const char *text, wp_error *error)
{
    return parse_whole(text + (*text == '?'), wp_parse_logic,
                       "compare with == != < <= > >=, and join with && or ||", error);
}

void wp_path_free(wp_path *path)
{
    while (path && path->newest) {
        wp_term *term = path->newest;
        path->newest = term->older;
        json_decref(term->literal);
        wp_pattern_free(term->pattern);
        free(term);
    }
    free(path);
}

bool wp_path_is_singular(const wp_path *path)
{
    return wp_term_is_singular(path->top);
}
