#include "sim/program/heard.h"

#include <string.h>

#include "base/json.h"
#include "base/rounding.h"
#include "base/text.h"

wp_heard *wp_heard_new(const wp_line *line)
{
    wp_heard *heard = WP_NEW(wp_heard, 1);
    heard->line = line;
    heard->schedule_time = WP_NO_TIME;
    heard->parts = WP_NEW(wp_heard_part, line->part_count);
    for (size_t i = 0; i < line->part_count; i++)
        heard->parts[i] = (wp_heard_part){.rul.time = WP_NO_TIME, .task = WP_NO_TIME};
    return heard;
}

void wp_heard_free(wp_heard *heard)
{
    free(heard->parts);
    free(heard);
}

static const char *text_of(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static void copy_text(char *to, size_t size, const json_t *object, const char *key)
{
    snprintf(to, size, "%s", text_of(object, key));
    wp_make_printable(to);
}

static wp_time time_of(const json_t *object, const char *key)
{
    wp_time time;
    return wp_time_parse(text_of(object, key), NULL, &time, NULL) ? time : WP_NO_TIME;
}

static double number_of(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static wp_heard_part *part_of(const wp_heard *heard, const json_t *object)
{
    size_t machine = wp_line_find_machine(heard->line, text_of(object, "machine"));
    if (machine == WP_NOT_FOUND)
        return NULL;
    size_t part = wp_line_find_part(heard->line, machine, text_of(object, "part"));
    return part == WP_NOT_FOUND ? NULL : &heard->parts[part];
}

static void take_rul(wp_heard *heard, const json_t *message)
{
    wp_heard_part *part = part_of(heard, message);
    if (!part)
        return;
    part->rul = (wp_heard_rul){.time = time_of(message, "time"),
                               .age = number_of(message, "age_hours"),
                               .median = number_of(message, "rul_hours"),
                               .low = number_of(message, "rul_low_hours"),
                               .high = number_of(message, "rul_high_hours"),
                               .at_least = json_is_true(json_object_get(message, "at_least"))};
    copy_text(part->rul.method, sizeof part->rul.method, message, "method");
    heard->rul_count++;
}

static bool take_schedule(wp_heard *heard, const json_t *message)
{
    int64_t revision = json_integer_value(json_object_get(message, "revision"));
    wp_time time = time_of(message, "time");
    if (time == WP_NO_TIME || (revision == heard->revision && time == heard->schedule_time))
        return false;
    heard->revision = revision;
    heard->schedule_time = time;
    copy_text(heard->reason, sizeof heard->reason, message, "reason");
    for (size_t i = 0; i < heard->line->part_count; i++)
        heard->parts[i] = (wp_heard_part){.rul = heard->parts[i].rul, .task = WP_NO_TIME};

    size_t i;
    const json_t *item;
    json_array_foreach (json_object_get(message, "tasks"), i, item) {
        wp_heard_part *part = part_of(heard, item);
        if (!part)
            continue;
        part->task = time_of(item, "start");
        part->repair = strcmp(text_of(item, "action"), "repair") == 0;
    }
    json_array_foreach (json_object_get(message, "moved"), i, item) {
        wp_heard_part *part = part_of(heard, item);
        if (!part)
            continue;
        part->moved = true;
        part->moved_from = time_of(item, "from");
    }
    return true;
}

wp_heard_news wp_heard_take(wp_heard *heard, const char *topic, const char *payload, size_t size)
{
    json_t *message = json_loadb(payload, size, 0, NULL);
    wp_heard_news news = WP_HEARD_NOTHING_NEW;
    if (strcmp(topic, "status") == 0) {
        heard->online = strcmp(text_of(message, "state"), "online") == 0;
    } else if (strcmp(topic, "schedule") == 0) {
        news = take_schedule(heard, message) ? WP_HEARD_REVISION : news;
    } else if (strcmp(topic, "alerts") != 0) {
        take_rul(heard, message);
    } else if (strcmp(text_of(message, "state"), "raised") == 0) {
        copy_text(heard->alert, sizeof heard->alert, message, "text");
        news = WP_HEARD_ALERT;
    }
    json_decref(message);
    return news;
}

wp_time wp_heard_latest(const wp_heard *heard)
{
    wp_time latest = heard->schedule_time;
    for (size_t i = 0; i < heard->line->part_count; i++)
        latest = wp_max(latest, heard->parts[i].rul.time);
    return latest;
}
