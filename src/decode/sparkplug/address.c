#include "decode/sparkplug/address.h"

#include <stdio.h>
#include <string.h>

#include "decode/topic.h"

enum {
    LONGEST_TOPIC = 512
};

/* What follows the level spBv1.0, or NULL. */
static const char *after_namespace(const char *topic)
{
    for (const char *level = topic; level; level = strchr(level, '/')) {
        level += *level == '/';
        const char *rest = wp_topic_below(level, "spBv1.0");
        if (rest)
            return rest;
    }
    return NULL;
}

static wp_sparkplug_step step_of(const char *type, size_t size)
{
    static const char *const steps[] = {"BIRTH", "DATA", "DEATH"};
    for (size_t i = 0; (*type == 'N' || *type == 'D') && i < WP_COUNT(steps); i++)
        if (size == strlen(steps[i]) + 1 && memcmp(type + 1, steps[i], size - 1) == 0)
            return (wp_sparkplug_step)i;
    return WP_SPARKPLUG_OTHER;
}

wp_sparkplug_address wp_sparkplug_address_parse(wp_batch_draft *draft, const char *topic)
{
    wp_sparkplug_address address = {.step = WP_SPARKPLUG_OTHER};
    const char *rest = after_namespace(topic);
    if (!rest || strlen(topic) > LONGEST_TOPIC || strpbrk(topic, "+#"))
        return address;
    char *levels = wp_batch_keep(draft, rest, strlen(rest));
    address.group = strsep(&levels, "/");
    address.type = strsep(&levels, "/");
    address.node = strsep(&levels, "/");
    address.device = strsep(&levels, "/");
    if (!address.node || levels || (*address.type == 'D') != (address.device != NULL))
        return address;
    address.step = step_of(address.type, strlen(address.type));

    char text[LONGEST_TOPIC + 16];
    int head = (int)(rest - topic + (address.type - address.group));
    snprintf(text, sizeof text, "%.*sNCMD/%s", head, topic, address.node);
    address.command_topic = wp_batch_keep(draft, text, strlen(text));
    snprintf(text, sizeof text, "%.*s%s%s", head + 1, topic,
             address.step == WP_SPARKPLUG_BIRTH ? "DATA" : "BIRTH",
             topic + head + strlen(address.type));
    address.twin_topic = wp_batch_keep(draft, text, strlen(text));
    return address;
}

const char *wp_sparkplug_filter_fault(const char *filter)
{
    const char *rest = after_namespace(filter);
    size_t size, type_size;
    if (!rest)
        return strcmp(filter, "#") == 0
                   ? NULL
                   : "is no Sparkplug topic; write it like spBv1.0/GROUP/+/NODE/#";
    if (!strchr(rest, '#') && (!wp_topic_level(rest, 3, &size) || wp_topic_level(rest, 5, &size)))
        return "has too few or too many levels; write it like spBv1.0/GROUP/+/NODE/#";
    const char *type = wp_topic_level(rest, 2, &type_size);
    if (type && *type != '+' && *type != '#' && step_of(type, type_size) > WP_SPARKPLUG_DATA)
        return "names messages without readings; put NDATA, DDATA or + after the group";
    return NULL;
}

char *wp_sparkplug_widen(const char *filter)
{
    const char *rest = after_namespace(filter);
    size_t type_size, node_size;
    const char *type = rest ? wp_topic_level(rest, 2, &type_size) : NULL;
    if (!type || *type == '#')
        return wp_strdup(filter);
    const char *node = wp_topic_level(rest, 3, &node_size);
    int head = (int)(type - filter);
    return !node || *node == '#' ? wp_format("%.*s#", head, filter)
                                 : wp_format("%.*s+/%.*s/#", head, filter, (int)node_size, node);
}
