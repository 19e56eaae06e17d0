#include "store/topics.h"

#include <string.h>

#include "store/sql.h"

static const char *const kind_names[] = {
    [WP_HELD_RETAINED] = "retained", [WP_HELD_SUBSCRIPTION] = "subscription"};

void wp_topic_list_add(wp_topic_list *list, char *topic)
{
    WP_RESERVE(list->topics, list->capacity, list->count + 1);
    list->topics[list->count++] = topic;
}

void wp_topic_list_free(wp_topic_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->topics[i]);
    free(list->topics);
    *list = (wp_topic_list){0};
}

static int by_text(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static bool holds(const wp_topic_list *sorted, const char *topic)
{
    return sorted->count > 0 &&
           bsearch(&topic, sorted->topics, sorted->count, sizeof(char *), by_text);
}

wp_topic_list wp_store_claim_topics(wp_store *store, wp_held_kind kind, wp_topic_list *wanted)
{
    if (wanted->count > 0)
        qsort(wanted->topics, wanted->count, sizeof(char *), by_text);
    wp_topic_list known = {0}, stale = {0};
    sqlite3_stmt *row = wp_sql_read(store, "SELECT topic FROM topics WHERE kind = ? ORDER BY topic",
                                    "s", kind_names[kind]);
    while (wp_sql_next(store, row)) {
        const char *topic = wp_sql_text(row, 0);
        wp_topic_list_add(holds(wanted, topic) ? &known : &stale, wp_strdup(topic));
    }
    for (size_t i = 0; i < wanted->count; i++)
        if (!holds(&known, wanted->topics[i]))
            wp_sql_write(store, "INSERT OR IGNORE INTO topics VALUES (?, ?)", "ss",
                         kind_names[kind], wanted->topics[i]);
    wp_topic_list_free(&known);
    return stale;
}

void wp_store_forget_topics(wp_store *store, wp_held_kind kind, const wp_topic_list *topics)
{
    for (size_t i = 0; i < topics->count; i++)
        wp_sql_write(store, "DELETE FROM topics WHERE kind = ? AND topic = ?", "ss",
                     kind_names[kind], topics->topics[i]);
}
