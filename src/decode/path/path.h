/* JSONPath as in RFC 9535, but for the patterns of match() and search(): those must be literals,
 * and have no \p{..} classes. A path may also start at @, the current node. */
#ifndef WEARPLAN_DECODE_PATH_PATH_H
#define WEARPLAN_DECODE_PATH_PATH_H

#include <jansson.h>

#include "wearplan/error.h"

/* A value and its place in the document. */
typedef struct wp_node {
    json_t *value;
    const char *key;              /* its name in the parent; NULL in an array, and for the root */
    size_t index;                 /* its place in a parent that is an array */
    const struct wp_node *parent; /* NULL for the root */
} wp_node;

typedef struct wp_path wp_path;

/* Errors read on from the text, as in `"$.a[" ` + `lacks a selector at its end`. */
wp_path *wp_path_parse(const char *text, wp_error *error);

/* A filter expression, such as `@.id == 'x' && @.q`. */
wp_path *wp_path_parse_filter(const char *text, wp_error *error);
void wp_path_free(wp_path *path);

/* Work is counted, since nested paths take time that grows as a power of the document's size. Once
 * `steps_left` is below 0, nothing more is selected and no filter holds. */
typedef struct {
    json_t *root;
    long steps_left;
} wp_path_run;

/* Returns whether to go on. The node and its parents last only for the call. */
typedef bool (*wp_path_visitor)(const wp_node *node, void *context);

/* Visits the selected nodes in order. `current` is what @ stands for. */
void wp_path_select(const wp_path *path, wp_path_run *run, const wp_node *current,
                    wp_path_visitor visit, void *context);

/* How many nodes are selected, counting no further than `most`, and the first value or NULL. */
size_t wp_path_first(const wp_path *path, wp_path_run *run, const wp_node *current, size_t most,
                     json_t **first);

bool wp_path_holds(const wp_path *filter, wp_path_run *run, const wp_node *current);

/* Whether a path can select no more than one node. */
bool wp_path_is_singular(const wp_path *path);

#endif
