/* What the broker holds for us, so that what a new configuration leaves over can be taken back. */
#ifndef WEARPLAN_STORE_TOPICS_H
#define WEARPLAN_STORE_TOPICS_H

#include "store/store.h"

typedef enum {
    WP_HELD_RETAINED,
    WP_HELD_SUBSCRIPTION,
} wp_held_kind;

/* Owns its topics. Start from {0}. */
typedef struct {
    char **topics;
    size_t count, capacity;
} wp_topic_list;

/* Takes over `topic`. */
void wp_topic_list_add(wp_topic_list *list, char *topic);
void wp_topic_list_free(wp_topic_list *list);

/* Records the topics in `wanted`, which it sorts, and returns those on record that are not. */
wp_topic_list wp_store_claim_topics(wp_store *store, wp_held_kind kind, wp_topic_list *wanted);

/* For topics that the broker has let go of. */
void wp_store_forget_topics(wp_store *store, wp_held_kind kind, const wp_topic_list *topics);

#endif
