#include "daemon/broker_filters.h"

#include <mqtt_protocol.h>
#include <string.h>

#include "base/memory.h"

bool wp_filter_covers(const char *wide, const char *narrow)
{
    /* Wildcards do not reach the broker's own topics. */
    if (*narrow == '$' && *wide != '$')
        return false;
    while (*wide != '#') {
        size_t wide_level = strcspn(wide, "/"), narrow_level = strcspn(narrow, "/");
        bool same = wide_level == narrow_level && memcmp(wide, narrow, wide_level) == 0;
        if (*narrow == '#' || !(same || *wide == '+'))
            return false;
        wide += wide_level;
        narrow += narrow_level;
        if (!*wide || !*narrow)
            return !*narrow && (!*wide || strcmp(wide, "/#") == 0);
        wide++;
        narrow++;
    }
    return true;
}

static wp_filter *find_or_add(wp_filters *filters, const char *text)
{
    for (size_t i = 0; i < filters->count; i++)
        if (strcmp(filters->items[i].text, text) == 0)
            return &filters->items[i];
    WP_RESERVE(filters->items, filters->capacity, filters->count + 1);
    filters->items[filters->count] = (wp_filter){.text = wp_strdup(text)};
    return &filters->items[filters->count++];
}

static bool is_needed(const char *text, const char *const *wanted, size_t count)
{
    bool listed = false;
    for (size_t i = 0; i < count; i++) {
        if (strcmp(wanted[i], text) == 0)
            listed = true;
        else if (wp_filter_covers(wanted[i], text))
            return false;
    }
    return listed;
}

void wp_filters_set(wp_filters *filters, const char *const *wanted, size_t count,
                    const char *const *stale, size_t stale_count)
{
    for (size_t i = 0; i < count; i++)
        find_or_add(filters, wanted[i]);
    for (size_t i = 0; i < stale_count; i++)
        find_or_add(filters, stale[i]);
    for (size_t i = 0; i < filters->count; i++) {
        wp_filter *filter = &filters->items[i];
        bool needed = is_needed(filter->text, wanted, count);
        if (needed != filter->wanted || filter->state == WP_FILTER_REFUSED)
            filter->state = WP_FILTER_UNSENT;
        filter->wanted = needed;
    }
}

void wp_filters_free(wp_filters *filters)
{
    for (size_t i = 0; i < filters->count; i++)
        free(filters->items[i].text);
    free(filters->items);
    *filters = (wp_filters){0};
}

void wp_filters_reset(wp_filters *filters, bool only_refused)
{
    for (size_t i = 0; i < filters->count; i++)
        if (!only_refused || filters->items[i].state == WP_FILTER_REFUSED)
            filters->items[i].state = WP_FILTER_UNSENT;
}

/* QoS 1: at QoS 2 the library keeps a message in memory alone after acknowledging it. */
static void subscribe(wp_filter *filter, struct mosquitto *client)
{
    int options = MQTT_SUB_OPT_SEND_RETAIN_NEW;
    if (strncmp(filter->text, "$share/", 7) != 0)
        options |= MQTT_SUB_OPT_NO_LOCAL;
    int result = mosquitto_subscribe_v5(client, &filter->id, filter->text, 1, options, NULL);
    filter->state = result == MOSQ_ERR_SUCCESS ? WP_FILTER_ASKED : WP_FILTER_REFUSED;
}

static void unsubscribe(wp_filter *filter, struct mosquitto *client)
{
    int result = mosquitto_unsubscribe(client, &filter->id, filter->text);
    filter->state = result == MOSQ_ERR_SUCCESS ? WP_FILTER_ASKED : WP_FILTER_DONE;
}

void wp_filters_send(wp_filters *filters, struct mosquitto *client)
{
    /* The new before the old go, so that no message falls between them. */
    for (size_t i = 0; i < filters->count; i++)
        if (filters->items[i].state == WP_FILTER_UNSENT && filters->items[i].wanted)
            subscribe(&filters->items[i], client);
    for (size_t i = 0; i < filters->count; i++)
        if (filters->items[i].state == WP_FILTER_UNSENT)
            unsubscribe(&filters->items[i], client);
}

const wp_filter *wp_filters_answer(wp_filters *filters, int id, bool granted)
{
    for (size_t i = 0; i < filters->count; i++) {
        wp_filter *filter = &filters->items[i];
        if (filter->state == WP_FILTER_ASKED && filter->id == id) {
            filter->state = granted ? WP_FILTER_DONE : WP_FILTER_REFUSED;
            return filter;
        }
    }
    return NULL;
}

const wp_filter *wp_filters_find(const wp_filters *filters, wp_filter_state state)
{
    for (size_t i = 0; i < filters->count; i++)
        if (filters->items[i].state == state)
            return &filters->items[i];
    return NULL;
}

bool wp_filters_all_done(const wp_filters *filters)
{
    for (size_t i = 0; i < filters->count; i++)
        if (filters->items[i].state != WP_FILTER_DONE)
            return false;
    return true;
}
