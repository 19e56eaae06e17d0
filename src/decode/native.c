#include "decode/native.h"

#include <math.h>
#include <string.h>

#include "decode/scalar.h"
#include "decode/view.h"

typedef struct {
    wp_batch_draft *draft;
    const char *machine;
    const wp_zone *zone;
} sender;

static bool read_time(const sender *from, const json_t *object, wp_time *time)
{
    return wp_scalar_time(from->draft, json_object_get(object, "time"), from->zone,
                          WP_ORDER_UNKNOWN, time);
}

static void reject_number(wp_batch_draft *draft, const char *signal, const json_t *value,
                          wp_scalar_kind kind)
{
    wp_batch_reject(draft,
                    kind == WP_SCALAR_COMMA
                        ? "%.60s %s has a decimal comma; send a point, or use a [source] with "
                          "decimal = comma"
                        : "%.60s is %s, which is not a number",
                    signal, wp_scalar_describe(value).text);
}

/* Members that are no numbers may ride along, but a sample of nothing else is a mistake. */
static void read_sample(const sender *from, json_t *sample)
{
    wp_batch_draft *draft = from->draft;
    wp_time time;
    if (!read_time(from, sample, &time) || wp_batch_is_undated(draft, time))
        return;
    const char *key, *odd_key = NULL;
    json_t *value;
    bool understood = false;
    json_object_foreach (sample, key, value) {
        if (strcmp(key, "time") == 0)
            continue;
        double number = 0;
        wp_scalar_kind kind = wp_scalar_number(value, false, &number);
        if (kind == WP_SCALAR_NUMBER) {
            const char *signal = wp_scalar_name_text(draft, key, "signal");
            if (signal)
                wp_batch_add_reading(draft, from->machine, signal, time, number);
        } else if (kind == WP_SCALAR_COMMA) {
            reject_number(draft, key, value, kind);
        } else if (draft->explaining) {
            wp_batch_skip(draft, "%.60s is %s", key, wp_scalar_describe(value).text);
        }
        if (kind != WP_SCALAR_UNAVAILABLE && kind != WP_SCALAR_OTHER)
            understood = true;
        else if (!odd_key)
            odd_key = key;
    }
    if (!understood && odd_key)
        reject_number(draft, odd_key, json_object_get(sample, odd_key), WP_SCALAR_OTHER);
    else if (!understood)
        wp_batch_reject(draft, "the object has no signal; send one like {\"temperature\":41.2}");
}

static void read_bare(const sender *from, const char *level)
{
    wp_batch_draft *draft = from->draft;
    const char *signal = wp_scalar_name_text(draft, level, "signal");
    if (!signal || wp_batch_is_undated(draft, WP_NO_TIME))
        return;
    json_t *value = wp_view_bare(draft, false);
    if (!value)
        return;
    double number = 0;
    wp_scalar_kind kind = wp_scalar_number(value, false, &number);
    if (kind == WP_SCALAR_NUMBER)
        wp_batch_add_reading(draft, from->machine, signal, WP_NO_TIME, number);
    else if (kind == WP_SCALAR_NULL)
        wp_batch_skip(draft, "%s is null", signal);
    else
        reject_number(draft, signal, value, kind);
    json_decref(value);
}

/* What events and inspections share. Without a time, a retained one would apply at every start. */
static bool read_stamp(const sender *from, const json_t *object, wp_time *time, const char **id)
{
    if (!read_time(from, object, time))
        return false;
    if (*time == WP_NO_TIME && from->draft->message->retained) {
        wp_batch_reject(from->draft, "the message is retained and has no time; send it with a "
                                     "time, or not retained");
        return false;
    }
    const json_t *value = json_object_get(object, "id");
    if (!value || json_is_null(value) || (json_is_string(value) && !json_string_length(value)))
        return true;
    *id = wp_scalar_name(from->draft, value, "id");
    return *id != NULL;
}

/* The index of a word, in any case, among three; else -1. Null and absent count as "". */
static int find_word(const json_t *value, const char *const words[3])
{
    const char *text = !value || json_is_null(value) ? "" : json_string_value(value);
    for (int i = 0; text && i < 3; i++)
        if (strcasecmp(text, words[i]) == 0)
            return i;
    return -1;
}

static void read_event(const sender *from, json_t *object)
{
    static const char *const kinds[] = {[WP_DECODED_RENEWED] = "renewed",
                                        [WP_DECODED_REPAIRED] = "repaired",
                                        [WP_DECODED_FAILED] = "failed"};
    static const char *const conditions[] = {
        [WP_DECODED_UNSTATED] = "", [WP_DECODED_GOOD] = "good", [WP_DECODED_WORN] = "worn"};
    wp_decoded_event event = {.machine = from->machine};
    if (!read_stamp(from, object, &event.time, &event.id))
        return;
    event.part = wp_scalar_name(from->draft, json_object_get(object, "part"), "part");
    if (!event.part)
        return;
    const json_t *kind_value = json_object_get(object, "event");
    const json_t *condition_value = json_object_get(object, "condition");
    int kind = find_word(kind_value, kinds), condition = find_word(condition_value, conditions);
    if (kind < 0) {
        wp_batch_reject(from->draft, "the event is %s; send renewed, repaired or failed",
                        wp_scalar_describe(kind_value).text);
    } else if (condition < 0) {
        wp_batch_reject(from->draft, "the condition is %s; send good or worn, or leave it out",
                        wp_scalar_describe(condition_value).text);
    } else {
        event.kind = (wp_decoded_event_kind)kind;
        event.condition = (wp_decoded_condition)condition;
        wp_batch_add_event(from->draft, &event);
    }
}

static bool read_count(wp_batch_draft *draft, const json_t *object, const char *key, int64_t *count)
{
    const json_t *value = json_object_get(object, key);
    double number = 0;
    if (wp_scalar_number(value, false, &number) != WP_SCALAR_NUMBER || number != floor(number) ||
        number < 0 || number > 1e9) {
        wp_batch_reject(draft, "%s is %s; send a whole number from 0 to 1000000000", key,
                        wp_scalar_describe(value).text);
        return false;
    }
    *count = (int64_t)number;
    return true;
}

static void read_inspection(const sender *from, json_t *object)
{
    wp_decoded_inspection inspection = {.machine = from->machine};
    if (!read_stamp(from, object, &inspection.time, &inspection.id) ||
        !read_count(from->draft, object, "produced", &inspection.produced) ||
        !read_count(from->draft, object, "rejected", &inspection.rejected))
        return;
    if (inspection.rejected > inspection.produced)
        wp_batch_reject(from->draft, "%lld rejected of %lld produced; count the rejects in both",
                        (long long)inspection.rejected, (long long)inspection.produced);
    else
        wp_batch_add_inspection(from->draft, &inspection);
}

static void read_objects(const sender *from, void (*read)(const sender *, json_t *))
{
    json_t *view = wp_view_json(from->draft);
    size_t count = json_is_array(view) ? json_array_size(view) : view != NULL;
    if (view && count == 0)
        wp_batch_skip(from->draft, "the array is empty");
    for (size_t i = 0; i < count; i++) {
        json_t *item = json_is_array(view) ? json_array_get(view, i) : view;
        if (json_is_object(item))
            read(from, item);
        else
            wp_batch_reject(from->draft, "%s is not a JSON object%s", wp_scalar_describe(item).text,
                            read == read_sample && item == view
                                ? "; a bare number goes to readings/MACHINE/SIGNAL"
                                : "");
    }
    json_decref(view);
}

void wp_native_decode(wp_batch_draft *draft, const char *levels, const wp_zone *zone)
{
    wp_topic_kind kind = draft->batch.kind;
    char *machine = wp_batch_keep(draft, levels, strlen(levels));
    char *signal = strchr(machine, '/');
    if (signal)
        *signal++ = '\0';
    if (signal && (kind != WP_TOPIC_READINGS || strchr(signal, '/'))) {
        wp_batch_reject(draft, "the topic has too many levels; end it with the machine%s",
                        kind == WP_TOPIC_READINGS ? " or the signal" : "");
        return;
    }
    const sender from = {draft, wp_scalar_name_text(draft, machine, "topic's machine"), zone};
    if (!from.machine)
        return;
    if (kind == WP_TOPIC_EVENTS)
        read_objects(&from, read_event);
    else if (kind == WP_TOPIC_INSPECTIONS)
        read_objects(&from, read_inspection);
    else if (signal)
        read_bare(&from, signal);
    else if (draft->explaining || !wp_native_scan(draft, from.machine))
        read_objects(&from, read_sample);
}
