#include "decode/mapping.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "decode/scalar.h"
#include "decode/topic.h"

enum {
    STEPS_A_VALUE = 20 /* what a value costs beyond its path, so that their number is bounded */
};

typedef struct {
    const wp_source *source;
    wp_path_run *run;
    wp_batch_draft *draft;
    bool one_value;  /* an item has one value, rather than whatever numbers it holds */
    bool one_signal; /* the source is after one signal, so text there is a mistake */
    size_t items, chosen_items, values;

    /* The item that `each` selected. What it shares is read at its first value. */
    const wp_node *item;
    enum {
        ITEM_UNREAD,
        ITEM_GOOD,
        ITEM_BAD
    } state;
    wp_time time;
    const char *machine, *signal;
} mapper;

static const char *name_of_member(wp_batch_draft *draft, const wp_node *node, int level,
                                  const char *what)
{
    const char *keys[WP_MESSAGE_MAX_DEPTH + 1]; /* the innermost first */
    int count = 0;
    for (; node && count < (int)WP_COUNT(keys); node = node->parent)
        if (node->key)
            keys[count++] = node->key;
    if (abs(level) <= count)
        return wp_scalar_name_text(draft, keys[level < 0 ? -level - 1 : count - level], what);
    wp_batch_reject(draft, "there is no key:%d on the way to the value; set %s", level, what);
    return NULL;
}

static const char *name_in_topic(wp_batch_draft *draft, int level, const char *what)
{
    size_t size;
    const char *start = wp_topic_level(draft->message->topic, level, &size);
    if (!start) {
        wp_batch_reject(draft, "the topic has no level %d for the %s", level, what);
        return NULL;
    }
    char name[WP_DECODED_NAME_MAX + 2];
    snprintf(name, sizeof name, "%.*s", (int)size, start);
    return wp_scalar_name_text(draft, name, what);
}

static bool find_one(mapper *map, const wp_path *path, const char *text, json_t **found)
{
    if (wp_path_first(path, map->run, map->item, 2, found) < 2)
        return map->run->steps_left >= 0;
    wp_batch_reject(map->draft, "%s selects several values where one is needed", text);
    return false;
}

/* NULL after a rejection. `known` is the name that the item's last value had, or NULL. */
static const char *find_name(mapper *map, const wp_name_rule *rule, const wp_node *value,
                             const char *known, const char *what)
{
    json_t *found;
    if (rule->origin == WP_NAME_GIVEN)
        return rule->text;
    if (rule->origin == WP_NAME_OF_MEMBER)
        return name_of_member(map->draft, value, rule->level, what);
    if (known)
        return known;
    if (rule->origin == WP_NAME_IN_TOPIC)
        return name_in_topic(map->draft, rule->level, what);
    if (!find_one(map, rule->path, rule->text, &found))
        return NULL;
    if (found)
        return wp_scalar_name(map->draft, found, what);
    wp_batch_reject(map->draft, "%s = %s selects nothing", what, rule->text);
    return NULL;
}

static bool read_time(mapper *map)
{
    const wp_source *source = map->source;
    json_t *found = NULL;
    if (source->time.path && !find_one(map, source->time.path, source->time.text, &found))
        return false;
    if (source->time.path && !found && map->draft->explaining)
        wp_batch_notice(map->draft, "time = %s selects nothing, so the time of arrival counts",
                        source->time.text);
    return wp_scalar_time(map->draft, found, source->zone, source->date_order, &map->time) &&
           !wp_batch_is_undated(map->draft, map->time);
}

static bool read_hex(mapper *map, const json_t *value, const char *label, double *number)
{
    wp_error fault = {.message = "is not a string of hex digits"};
    if (!json_is_string(value) ||
        !wp_hex_read(&map->source->hex, json_string_value(value), number, &fault)) {
        wp_batch_reject(map->draft, "%.60s %s %s", label, wp_scalar_describe(value).text,
                        fault.message);
        return false;
    }
    if (!isfinite(*number))
        wp_batch_skip(map->draft, "%.60s holds a float that is not finite", label);
    return isfinite(*number);
}

static bool read_number(mapper *map, const wp_node *node, double *number)
{
    const json_t *value = node->value;
    const char *label = node->key ? node->key : "the value";
    bool hex = map->source->hex.size > 0;
    wp_scalar_kind kind = wp_scalar_number(value, map->source->decimal_comma, number);
    /* 7E400001 is hex, although it also spells a number past a double's range. */
    const char *text = json_is_string(value) ? json_string_value(value) : "";
    if (hex && (*text ? kind != WP_SCALAR_UNAVAILABLE || strchr("0123456789", *text)
                      : kind != WP_SCALAR_NULL && kind != WP_SCALAR_UNAVAILABLE))
        return read_hex(map, value, label, number);
    if (json_is_boolean(value) && map->one_value)
        *number = json_is_true(value);
    if (kind == WP_SCALAR_NUMBER || (json_is_boolean(value) && map->one_value))
        return true;

    if (kind == WP_SCALAR_COMMA)
        wp_batch_reject(map->draft,
                        map->source->decimal_comma
                            ? "%.60s %s has a point that may be decimal or part thousands"
                            : "%.60s %s has a comma; if it is a decimal one, set decimal = comma",
                        label, wp_scalar_describe(value).text);
    else if (kind == WP_SCALAR_OTHER && map->one_signal)
        wp_batch_reject(map->draft, "%.60s is %s, which is not a number", label,
                        wp_scalar_describe(value).text);
    else if (map->draft->explaining)
        wp_batch_skip(map->draft, "%.60s is %s", label, wp_scalar_describe(value).text);
    return false;
}

/* 3 * 0.1 is 0.30000000000000004, which would fail max = 0.3; 3 / 10 is 0.3. */
static double scaled(const wp_source *source, double number)
{
    double divisor = round(1 / source->scale);
    bool divides = divisor != 0 && 1 / divisor == source->scale;
    return (divides ? number / divisor : number * source->scale) + source->offset;
}

static bool is_in_range(const wp_source *source, wp_batch_draft *draft, const char *signal,
                        double value)
{
    if (!isfinite(value))
        wp_batch_reject(draft, "%s is too large for a number", signal);
    else if (value < source->min)
        wp_batch_reject(draft, "%s %.15g is below min = %.15g", signal, value, source->min);
    else if (value > source->max)
        wp_batch_reject(draft, "%s %.15g is above max = %.15g", signal, value, source->max);
    else
        return true;
    return false;
}

static bool visit_value(const wp_node *node, void *context)
{
    mapper *map = context;
    const wp_source *source = map->source;
    double number = 0;
    map->values++;
    map->run->steps_left -= STEPS_A_VALUE + (long)json_string_length(node->value);
    /* With value = @.*, the members that give the time and the names are no signals. */
    const wp_path *labels[] = {source->time.path, source->machine.path, source->signal.path};
    for (size_t i = 0; !map->one_value && i < WP_COUNT(labels); i++) {
        json_t *label;
        if (labels[i] && wp_path_first(labels[i], map->run, map->item, 1, &label) &&
            label == node->value)
            return true;
    }
    if (!read_number(map, node, &number))
        return true;
    if (map->state == ITEM_UNREAD)
        map->state = read_time(map) ? ITEM_GOOD : ITEM_BAD;
    if (map->state == ITEM_BAD)
        return false;
    map->machine = find_name(map, &source->machine, node, map->machine, "machine");
    if (map->machine)
        map->signal = find_name(map, &source->signal, node, map->signal, "signal");
    number = scaled(source, number);
    if (map->machine && map->signal &&
        ((source->counter && isfinite(number)) ||
         is_in_range(source, map->draft, map->signal, number)))
        wp_batch_add_reading(map->draft, map->machine, map->signal, map->time, number);
    if (map->draft->batch.reading_count > WP_MESSAGE_MAX_VALUES)
        map->run->steps_left = -1;
    return true;
}

static bool visit_item(const wp_node *item, void *context)
{
    mapper *map = context;
    map->items++;
    if (map->source->when.path && !wp_path_holds(map->source->when.path, map->run, item))
        return true;
    map->chosen_items++;
    map->item = item;
    map->state = ITEM_UNREAD;
    map->machine = map->signal = NULL;
    wp_path_select(map->source->value.path, map->run, item, visit_value, map);
    return true;
}

static int by_time(const void *left, const void *right)
{
    const wp_decoded_reading *a = left, *b = right;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return (a->position > b->position) - (a->position < b->position);
}

/* Turns the readings from `first` on into rates, oldest first. */
static void convert_counts(const wp_source *source, wp_counters *counters, wp_batch_draft *draft,
                           size_t first)
{
    size_t end = draft->batch.reading_count;
    qsort(draft->readings + first, end - first, sizeof *draft->readings, by_time);
    draft->batch.reading_count = first;
    for (size_t i = first; i < end; i++) {
        wp_decoded_reading reading = draft->readings[i];
        if (wp_counter_to_rate(counters, draft, source->name, &reading) &&
            is_in_range(source, draft, reading.signal, reading.value))
            wp_batch_add_reading(draft, reading.machine, reading.signal, reading.time,
                                 reading.value);
    }
}

void wp_mapping_apply(const wp_source *source, wp_path_run *run, wp_counters *counters,
                      wp_batch_draft *draft)
{
    size_t first = draft->batch.reading_count;
    mapper map = {.source = source, .run = run, .draft = draft};
    /* each = $.* with the default value is as wide as value = @.*. */
    map.one_value =
        wp_path_is_singular(source->value.path) &&
        (strcmp(source->value.text, "@") != 0 || wp_path_is_singular(source->each.path));
    map.one_signal = map.one_value && source->signal.origin != WP_NAME_AT_PATH;
    wp_path_select(source->each.path, run, &(wp_node){.value = run->root}, visit_item, &map);
    if (run->steps_left < 0) {
        draft->batch.reading_count = first;
        wp_batch_reject(draft,
                        "the message takes too much work or yields over %d readings; send "
                        "smaller ones, or avoid $ and .. in when and value",
                        WP_MESSAGE_MAX_VALUES);
    } else if (map.items == 0) {
        wp_batch_skip(draft, "each = %s selects nothing", source->each.text);
    } else if (map.chosen_items == 0) {
        wp_batch_skip(draft, "when = %s holds for nothing that %s selects", source->when.text,
                      source->each.text);
    } else if (map.values == 0) {
        wp_batch_skip(draft, "value = %s selects nothing", source->value.text);
    } else if (source->counter && draft->batch.reading_count > first) {
        convert_counts(source, counters, draft, first);
    }
}
