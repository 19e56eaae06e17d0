/* Filter expressions, with the type rules of RFC 9535, section 2.4.3. */
#include <string.h>

#include "base/memory.h"
#include "decode/path/syntax.h"

enum {
    DEEPEST = 32
};

static wp_term *parse_operand(wp_path_parser *parser);

static bool has_value(const wp_term *term)
{
    return wp_term_is_query(term) ? wp_term_is_singular(term)
                                  : term->kind >= WP_TERM_LITERAL && term->kind <= WP_TERM_VALUE;
}

static wp_term *refuse_operand(wp_path_parser *parser, const char *start)
{
    parser->at = start;
    wp_parser_skip_blanks(parser);
    return wp_parser_fail(parser, "needs a single value",
                          "compare literals, and paths without *, .. or filters");
}

static wp_term *parse_value(wp_path_parser *parser)
{
    const char *start = parser->at;
    wp_term *term = parse_operand(parser);
    return !term || has_value(term) ? term : refuse_operand(parser, start);
}

static wp_term *parse_match(wp_path_parser *parser, bool whole)
{
    wp_term *subject = parse_value(parser);
    if (!subject)
        return NULL;
    bool has_comma = wp_parser_take(parser, ",");
    wp_parser_skip_blanks(parser);
    if (!has_comma || (*parser->at != '\'' && *parser->at != '"'))
        return wp_parser_fail(parser, "lacks a pattern", "write it as match(@.id, 'Mill.*')");
    const char *start = parser->at, *mend = NULL;
    wp_term *text = wp_parse_string(parser, WP_TERM_LITERAL);
    if (!text)
        return NULL;
    wp_term *match = wp_term_new(parser, WP_TERM_MATCH, subject, NULL);
    match->pattern = wp_pattern_compile(json_string_value(text->literal), whole, &mend);
    if (match->pattern)
        return match;
    parser->at = start;
    return wp_parser_fail(parser, "has a bad pattern", mend);
}

/* The parser stands after the opening parenthesis. */
static wp_term *parse_call(wp_path_parser *parser, wp_term_kind kind, bool whole)
{
    wp_parser_skip_blanks(parser);
    wp_term *call;
    if (kind == WP_TERM_MATCH) {
        call = parse_match(parser, whole);
    } else {
        wp_term *argument = kind == WP_TERM_LENGTH ? parse_value(parser) : wp_parse_query(parser);
        call = argument ? wp_term_new(parser, kind, argument, NULL) : NULL;
    }
    return !call || wp_parser_take(parser, ")")
               ? call
               : wp_parser_fail(parser, "lacks a )", "close the function's arguments");
}

static wp_term *parse_literal(wp_path_parser *parser)
{
    bool is_word = *parser->at >= 'a' && *parser->at <= 'z';
    size_t size = strspn(parser->at, is_word ? "abcdefghijklmnopqrstuvwxyz" : "0123456789+-.eE");
    wp_term *term = wp_term_new(parser, WP_TERM_LITERAL, NULL, NULL);
    term->literal = json_loadb(parser->at, size, JSON_DECODE_ANY, NULL);
    if (!term->literal)
        term->literal =
            json_loadb(parser->at, size, JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL, NULL);
    if (!term->literal)
        return wp_parser_fail(parser, "lacks a value",
                              "write a path like @.id, a 'quoted' text, a number, true or false");
    parser->at += size;
    return term;
}

static wp_term *parse_nested(wp_path_parser *parser, wp_term *(*parse)(wp_path_parser *))
{
    if (parser->depth >= DEEPEST)
        return wp_parser_fail(parser, "is nested too deeply", "split it into several sources");
    parser->depth++;
    wp_term *term = parse(parser);
    parser->depth--;
    return term;
}

static wp_term *parse_plain_operand(wp_path_parser *parser)
{
    static const struct {
        const char *opening;
        wp_term_kind kind;
        bool whole;
    } functions[] = {{"length(", WP_TERM_LENGTH, false},
                     {"count(", WP_TERM_COUNT, false},
                     {"value(", WP_TERM_VALUE, false},
                     {"match(", WP_TERM_MATCH, true},
                     {"search(", WP_TERM_MATCH, false}};
    wp_parser_skip_blanks(parser);
    if (*parser->at == '$' || *parser->at == '@')
        return wp_parse_query(parser);
    if (*parser->at == '\'' || *parser->at == '"')
        return wp_parse_string(parser, WP_TERM_LITERAL);
    for (size_t i = 0; i < WP_COUNT(functions); i++)
        if (wp_parser_take(parser, functions[i].opening))
            return parse_call(parser, functions[i].kind, functions[i].whole);
    return parse_literal(parser);
}

static wp_term *parse_operand(wp_path_parser *parser)
{
    return parse_nested(parser, parse_plain_operand);
}

static wp_term *as_test(wp_path_parser *parser, wp_term *operand)
{
    if (!operand || operand->kind == WP_TERM_MATCH)
        return operand;
    return wp_term_is_query(operand)
               ? wp_term_new(parser, WP_TERM_EXISTS, operand, NULL)
               : wp_parser_fail(parser, "lacks a comparison", "write one like @.id == 'Mill1'");
}

static wp_term *parse_comparison_or_test(wp_path_parser *parser)
{
    static const struct {
        const char *sign;
        wp_term_kind kind;
        bool swapped;
    } signs[] = {{"==", WP_TERM_EQUAL, false},   {"!=", WP_TERM_UNEQUAL, false},
                 {"<=", WP_TERM_AT_MOST, false}, {">=", WP_TERM_AT_MOST, true},
                 {"<", WP_TERM_LESS, false},     {">", WP_TERM_LESS, true}};
    const char *start = parser->at;
    wp_term *left = parse_operand(parser);
    for (size_t i = 0; left && i < WP_COUNT(signs); i++) {
        if (!wp_parser_take(parser, signs[i].sign))
            continue;
        wp_term *right = has_value(left) ? parse_value(parser) : refuse_operand(parser, start);
        if (!right)
            return NULL;
        return signs[i].swapped ? wp_term_new(parser, signs[i].kind, right, left)
                                : wp_term_new(parser, signs[i].kind, left, right);
    }
    return as_test(parser, left);
}

static wp_term *parse_basic(wp_path_parser *parser)
{
    bool negated = wp_parser_take(parser, "!");
    wp_term *test;
    if (wp_parser_take(parser, "(")) {
        test = parse_nested(parser, wp_parse_logic);
        if (test && !wp_parser_take(parser, ")"))
            return wp_parser_fail(parser, "lacks a )", "close the parenthesis");
    } else {
        test = negated ? as_test(parser, parse_operand(parser)) : parse_comparison_or_test(parser);
    }
    return test && negated ? wp_term_new(parser, WP_TERM_NOT, test, NULL) : test;
}

static wp_term *parse_chain(wp_path_parser *parser, const char *sign, wp_term_kind kind,
                            wp_term *(*parse)(wp_path_parser *))
{
    wp_term *left = parse(parser);
    while (left && wp_parser_take(parser, sign)) {
        wp_term *right = parse(parser);
        left = right ? wp_term_new(parser, kind, left, right) : NULL;
    }
    return left;
}

static wp_term *parse_conjunction(wp_path_parser *parser)
{
    return parse_chain(parser, "&&", WP_TERM_AND, parse_basic);
}

wp_term *wp_parse_logic(wp_path_parser *parser)
{
    return parse_chain(parser, "||", WP_TERM_OR, parse_conjunction);
}
