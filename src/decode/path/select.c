/* Evaluation. Nodes live on the stack and go to a visitor, so no list of them is ever held. */
#include <string.h>

#include "decode/path/syntax.h"

enum {
    BYTES_A_STEP = 64
};

typedef struct {
    wp_path_run *run;
    wp_path_visitor visit;
    void *context;
} walker;

/* All of these return whether to go on. */
static bool follow(const walker *walk, const wp_term *segment, const wp_node *node);
static bool holds(const wp_term *test, wp_path_run *run, const wp_node *current);

/* Steps through the members of an object or the items of an array. */
typedef struct {
    wp_node node;
    void *member;
    size_t taken;
} cursor;

static bool next_child(const wp_node *parent, cursor *child)
{
    size_t index = child->taken++;
    if (json_is_object(parent->value)) {
        child->member = index ? json_object_iter_next(parent->value, child->member)
                              : json_object_iter(parent->value);
        child->node = (wp_node){json_object_iter_value(child->member),
                                json_object_iter_key(child->member), 0, parent};
    } else {
        child->node = (wp_node){json_array_get(parent->value, index), NULL, index, parent};
    }
    return child->node.value != NULL;
}

static bool follow_item(const walker *walk, const wp_term *rest, const wp_node *array,
                        int64_t index)
{
    if (index < 0 || index >= (int64_t)json_array_size(array->value))
        return true;
    const wp_node item = {json_array_get(array->value, (size_t)index), NULL, (size_t)index, array};
    return follow(walk, rest, &item);
}

static int64_t slice_bound(int64_t given, int64_t absent, int64_t size, int64_t least)
{
    if (given == WP_TERM_NO_BOUND)
        return absent;
    int64_t bound = given < 0 ? given + size : given;
    return bound < least ? least : bound > size + least ? size + least : bound;
}

static bool follow_slice(const walker *walk, const wp_term *slice, const wp_term *rest,
                         const wp_node *array)
{
    int64_t size = (int64_t)json_array_size(array->value);
    bool forward = slice->step > 0;
    int64_t start = slice_bound(slice->start, forward ? 0 : size - 1, size, forward ? 0 : -1);
    int64_t end = slice_bound(slice->end, forward ? size : -1, size, forward ? 0 : -1);
    for (int64_t i = start; slice->step && (forward ? i < end : i > end); i += slice->step)
        if (!follow_item(walk, rest, array, i))
            return false;
    return true;
}

static bool apply(const walker *walk, const wp_term *selector, const wp_term *rest,
                  const wp_node *node)
{
    if (--walk->run->steps_left < 0)
        return false;
    if (selector->kind == WP_TERM_NAME) {
        const char *name = json_string_value(selector->literal);
        const wp_node member = {json_object_get(node->value, name), name, 0, node};
        return !member.value || strlen(name) != json_string_length(selector->literal) ||
               follow(walk, rest, &member);
    }
    if (selector->kind == WP_TERM_INDEX) {
        int64_t size = (int64_t)json_array_size(node->value);
        return follow_item(walk, rest, node, selector->start + (selector->start < 0 ? size : 0));
    }
    if (selector->kind == WP_TERM_SLICE)
        return follow_slice(walk, selector, rest, node);
    for (cursor child = {0}; walk->run->steps_left >= 0 && next_child(node, &child);) {
        bool chosen = !selector->left || holds(selector->left, walk->run, &child.node);
        if (chosen && !follow(walk, rest, &child.node))
            return false;
    }
    return true;
}

static bool follow(const walker *walk, const wp_term *segment, const wp_node *node)
{
    if (--walk->run->steps_left < 0)
        return false;
    if (!segment)
        return walk->visit(node, walk->context);
    for (const wp_term *selector = segment->left; selector; selector = selector->next)
        if (!apply(walk, selector, segment->next, node))
            return false;
    for (cursor child = {0}; segment->kind == WP_TERM_DESCENDANTS && next_child(node, &child);)
        if (!follow(walk, segment, &child.node))
            return false;
    return true;
}

static void run_query(const wp_term *query, const walker *walk, const wp_node *current)
{
    const wp_node root = {.value = walk->run->root};
    follow(walk, query->left, query->kind == WP_TERM_ROOT ? &root : current);
}

typedef struct {
    size_t count;
    size_t most;
    json_t *first;
} tally;

static bool count_node(const wp_node *node, void *context)
{
    tally *found = context;
    if (found->count++ == 0)
        found->first = node->value;
    return found->count < found->most;
}

static tally count_nodes(const wp_term *query, wp_path_run *run, const wp_node *current,
                         size_t most)
{
    tally found = {.most = most};
    run_query(query, &(walker){run, count_node, &found}, current);
    return found;
}

/* A value of the document or the path, a count, or nothing. */
typedef struct {
    json_t *json;
    bool is_count;
    size_t count;
} operand;

static operand length_of(const json_t *value, wp_path_run *run)
{
    operand length = {.count = json_array_size(value) + json_object_size(value)};
    length.is_count = json_is_array(value) || json_is_object(value) || json_is_string(value);
    run->steps_left -= (long)(json_string_length(value) / BYTES_A_STEP);
    for (size_t i = 0, size = json_string_length(value); i < size; i++)
        length.count += (json_string_value(value)[i] & 0xC0) != 0x80;
    return length;
}

static operand evaluate(const wp_term *term, wp_path_run *run, const wp_node *current)
{
    if (term->kind == WP_TERM_LITERAL)
        return (operand){.json = term->literal};
    if (term->kind == WP_TERM_LENGTH)
        return length_of(evaluate(term->left, run, current).json, run);
    if (term->kind == WP_TERM_COUNT)
        return (operand){.is_count = true,
                         .count = count_nodes(term->left, run, current, SIZE_MAX).count};
    tally found = count_nodes(term->kind == WP_TERM_VALUE ? term->left : term, run, current, 2);
    return (operand){.json = found.count == 1 ? found.first : NULL};
}

/* Two numbers or two strings have an order: below, at or above 0. */
static bool find_order(operand a, operand b, wp_path_run *run, int *order)
{
    if (json_is_integer(a.json) && json_is_integer(b.json)) {
        json_int_t x = json_integer_value(a.json), y = json_integer_value(b.json);
        *order = (x > y) - (x < y);
    } else if ((a.is_count || json_is_number(a.json)) && (b.is_count || json_is_number(b.json))) {
        double x = a.is_count ? (double)a.count : json_number_value(a.json);
        double y = b.is_count ? (double)b.count : json_number_value(b.json);
        *order = (x > y) - (x < y);
    } else if (json_is_string(a.json) && json_is_string(b.json)) {
        size_t x = json_string_length(a.json), y = json_string_length(b.json);
        size_t shared = x < y ? x : y;
        run->steps_left -= (long)(shared / BYTES_A_STEP);
        *order = memcmp(json_string_value(a.json), json_string_value(b.json), shared);
        *order = *order ? *order : (x > y) - (x < y);
    } else {
        return false;
    }
    return true;
}

/* Unlike json_equal, it takes 1 and 1.0 for the same. */
static bool are_equal(operand a, operand b, wp_path_run *run)
{
    int order;
    if (--run->steps_left < 0)
        return false;
    if (find_order(a, b, run, &order))
        return order == 0;
    if (!a.json || !b.json)
        return a.json == b.json && a.is_count == b.is_count;
    if (json_typeof(a.json) != json_typeof(b.json) ||
        length_of(a.json, run).count != length_of(b.json, run).count)
        return false;
    const wp_node parent = {.value = a.json};
    for (cursor child = {0}; next_child(&parent, &child);) {
        json_t *other = child.node.key ? json_object_get(b.json, child.node.key)
                                       : json_array_get(b.json, child.node.index);
        if (!are_equal((operand){.json = child.node.value}, (operand){.json = other}, run))
            return false;
    }
    return true;
}

static bool compare(const wp_term *test, wp_path_run *run, const wp_node *current)
{
    operand a = evaluate(test->left, run, current), b = evaluate(test->right, run, current);
    int order;
    if (test->kind == WP_TERM_EQUAL || test->kind == WP_TERM_UNEQUAL)
        return are_equal(a, b, run) == (test->kind == WP_TERM_EQUAL);
    return (find_order(a, b, run, &order) && order < 0) ||
           (test->kind == WP_TERM_AT_MOST && are_equal(a, b, run));
}

static bool matches(const wp_term *test, wp_path_run *run, const wp_node *current)
{
    const json_t *subject = evaluate(test->left, run, current).json;
    size_t size = json_string_length(subject);
    if (!json_is_string(subject) || size > WP_PATTERN_LONGEST_SUBJECT)
        return false;
    run->steps_left -= (long)(size + size * size / BYTES_A_STEP);
    return wp_pattern_matches(test->pattern, json_string_value(subject));
}

static bool holds(const wp_term *test, wp_path_run *run, const wp_node *current)
{
    if (--run->steps_left < 0)
        return false;
    switch (test->kind) {
    case WP_TERM_OR:
        return holds(test->left, run, current) || holds(test->right, run, current);
    case WP_TERM_AND:
        return holds(test->left, run, current) && holds(test->right, run, current);
    case WP_TERM_NOT:
        return !holds(test->left, run, current);
    case WP_TERM_EXISTS:
        return count_nodes(test->left, run, current, 1).count > 0;
    case WP_TERM_MATCH:
        return matches(test, run, current);
    default:
        return compare(test, run, current);
    }
}

void wp_path_select(const wp_path *path, wp_path_run *run, const wp_node *current,
                    wp_path_visitor visit, void *context)
{
    run_query(path->top, &(walker){run, visit, context}, current);
}

size_t wp_path_first(const wp_path *path, wp_path_run *run, const wp_node *current, size_t most,
                     json_t **first)
{
    tally found = count_nodes(path->top, run, current, most);
    *first = found.first;
    return found.count;
}

bool wp_path_holds(const wp_path *filter, wp_path_run *run, const wp_node *current)
{
    return holds(filter->top, run, current) && run->steps_left >= 0;
}
