/* The tree of a parsed path, and the parser's state. */
#ifndef WEARPLAN_DECODE_PATH_SYNTAX_H
#define WEARPLAN_DECODE_PATH_SYNTAX_H

#include <stdint.h>

#include "decode/path/path.h"
#include "decode/path/pattern.h"

typedef enum {
    /* A query: `left` is its first segment. */
    WP_TERM_ROOT,
    WP_TERM_CURRENT,
    /* A segment: `left` is its first selector, `next` the next segment. */
    WP_TERM_CHILDREN,
    WP_TERM_DESCENDANTS,
    /* A selector: `next` is the next one in the same brackets. */
    WP_TERM_NAME,
    WP_TERM_WILDCARD,
    WP_TERM_INDEX,
    WP_TERM_SLICE,
    WP_TERM_FILTER,
    /* What has a value. Operands are `left` and `right`. */
    WP_TERM_LITERAL,
    WP_TERM_LENGTH,
    WP_TERM_COUNT,
    WP_TERM_VALUE,
    /* What is true or false. a > b is held as b < a. */
    WP_TERM_OR,
    WP_TERM_AND,
    WP_TERM_NOT,
    WP_TERM_EXISTS,
    WP_TERM_EQUAL,
    WP_TERM_UNEQUAL,
    WP_TERM_LESS,
    WP_TERM_AT_MOST,
    WP_TERM_MATCH,
} wp_term_kind;

#define WP_TERM_NO_BOUND INT64_MIN

typedef struct wp_term {
    wp_term_kind kind;
    struct wp_term *left, *right, *next;
    json_t *literal;          /* also a selector's name */
    int64_t start, end, step; /* `start` is also an index */
    wp_pattern *pattern;
    struct wp_term *older; /* chains all terms of a path, for freeing */
} wp_term;

struct wp_path {
    wp_term *top;
    wp_term *newest;
};

typedef struct {
    const char *at;
    int depth;
    wp_path *path;
    wp_error *error;
} wp_path_parser;

wp_term *wp_term_new(wp_path_parser *parser, wp_term_kind kind, wp_term *left, wp_term *right);
bool wp_term_is_query(const wp_term *term);
bool wp_term_is_singular(const wp_term *query);

/* Sets the error, with the parser's place between `fault` and `mend`. Always NULL. */
wp_term *wp_parser_fail(wp_path_parser *parser, const char *fault, const char *mend);
void wp_parser_skip_blanks(wp_path_parser *parser);

/* Passes blanks and `token` if that comes next; else the parser stays. */
bool wp_parser_take(wp_path_parser *parser, const char *token);

/* These give NULL after an error. */
wp_term *wp_parse_string(wp_path_parser *parser, wp_term_kind kind);
wp_term *wp_parse_query(wp_path_parser *parser);
wp_term *wp_parse_logic(wp_path_parser *parser);

#endif
