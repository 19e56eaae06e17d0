#include "decode/topic.h"

#include <string.h>

#include "base/text.h"

/* A level is passed as a pointer to its start; NULL is past the last. */
static size_t level_size(const char *level)
{
    return strcspn(level, "/");
}

static const char *next_level(const char *level)
{
    const char *slash = strchr(level, '/');
    return slash ? slash + 1 : NULL;
}

static bool is_level(const char *level, char wildcard)
{
    return level && level[0] == wildcard && (level[1] == '/' || !level[1]);
}

static bool same_level(const char *a, const char *b)
{
    size_t size = level_size(a);
    return size == level_size(b) && memcmp(a, b, size) == 0;
}

const char *wp_topic_filter_fault(const char *filter)
{
    if (!*filter)
        return "is empty; give the topic that the gateway publishes on";
    if (!wp_is_printable(filter))
        return "holds a control character; take it out";
    if (wp_topic_below(filter, "$share"))
        return "would share the messages with other clients; give the topic without $share/NAME/";
    for (const char *level = filter; level; level = next_level(level)) {
        if (is_level(level, '#') && next_level(level))
            return "has a # before its end; use + for a single level";
        if (strcspn(level, "+#") < level_size(level) && level_size(level) > 1)
            return "has a wildcard inside a level; + and # stand alone between slashes";
    }
    return NULL;
}

/* A wildcard does not match a first level that starts with $. */
static bool hides(const char *filter, const char *other)
{
    return *other == '$' && (*filter == '+' || *filter == '#');
}

bool wp_topic_covers(const char *filter, const char *other)
{
    if (hides(filter, other))
        return false;
    for (; filter && !is_level(filter, '#'); filter = next_level(filter)) {
        if (!other || is_level(other, '#') || !(is_level(filter, '+') || same_level(filter, other)))
            return false;
        other = next_level(other);
    }
    return filter || !other;
}

const char *wp_topic_level(const char *topic, int number, size_t *size)
{
    if (number < 0) {
        number++;
        for (const char *level = topic; level; level = next_level(level))
            number++;
    }
    const char *level = number > 0 ? topic : NULL;
    for (; level && number > 1; number--)
        level = next_level(level);
    *size = level ? level_size(level) : 0;
    return level;
}

const char *wp_topic_below(const char *topic, const char *levels)
{
    size_t size = strlen(levels);
    if (strncmp(topic, levels, size) != 0 || (topic[size] && topic[size] != '/'))
        return NULL;
    return topic + size + (topic[size] == '/');
}

static bool overlap(const char *a, const char *b)
{
    if (hides(a, b) || hides(b, a))
        return false;
    for (; !is_level(a, '#') && !is_level(b, '#'); a = next_level(a), b = next_level(b)) {
        if (!a || !b)
            return !a && !b;
        if (!is_level(a, '+') && !is_level(b, '+') && !same_level(a, b))
            return false;
    }
    return true;
}

/* The narrowest filter that covers two that overlap. The caller frees it. */
static char *merge(const char *a, const char *b)
{
    wp_buffer merged = {0};
    for (; a && b && !is_level(a, '#') && !is_level(b, '#'); a = next_level(a), b = next_level(b)) {
        bool same = same_level(a, b);
        wp_buffer_append(&merged, same ? a : "+", same ? level_size(a) : 1);
        wp_buffer_puts(&merged, next_level(a) || next_level(b) ? "/" : "");
    }
    wp_buffer_puts(&merged, a || b ? "#" : "");
    return wp_buffer_take(&merged);
}

void wp_filter_set_add(wp_filter_set *set, const char *filter, bool merging)
{
    for (size_t i = 0; i < set->count; i++)
        if (wp_topic_covers(set->items[i], filter))
            return;
    char *added = wp_strdup(filter);
    for (size_t i = 0; i < set->count;) {
        char *old = set->items[i];
        if (!(merging ? overlap(added, old) : wp_topic_covers(added, old))) {
            i++;
            continue;
        }
        char *merged = merge(added, old);
        free(added);
        free(old);
        added = merged;
        memmove(set->items + i, set->items + i + 1, (--set->count - i) * sizeof *set->items);
        i = 0; /* it is wider now */
    }
    WP_RESERVE(set->items, set->capacity, set->count + 1);
    set->items[set->count++] = added;
}

void wp_filter_set_free(wp_filter_set *set)
{
    for (size_t i = 0; i < set->count; i++)
        free(set->items[i]);
    free(set->items);
    *set = (wp_filter_set){0};
}
