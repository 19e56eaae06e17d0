#include "daemon/broker_outbox.h"

#include <search.h>
#include <string.h>

#include "base/memory.h"

enum {
    BOOKKEEPING_BYTES = 160
};

static int by_topic(const void *one, const void *other)
{
    return strcmp(((const wp_publication *)one)->topic, ((const wp_publication *)other)->topic);
}

static size_t weight(const wp_publication *publication)
{
    return strlen(publication->topic) + publication->size + BOOKKEEPING_BYTES;
}

static void destroy(wp_publication *publication)
{
    free(publication->topic);
    free(publication->payload);
    free(publication);
}

static wp_publication *find_retained(const wp_outbox *outbox, const char *topic)
{
    wp_publication key = {.topic = (char *)topic};
    wp_publication **node = tfind(&key, &outbox->retained, by_topic);
    return node ? *node : NULL;
}

static void count_in(wp_outbox *outbox, wp_publication *publication)
{
    if (!publication->retain)
        outbox->unretained_count++;
    else if (!tsearch(publication, &outbox->retained, by_topic))
        abort();
    outbox->waiting_count++;
    outbox->bytes += weight(publication);
}

static wp_publication *stop_waiting(wp_outbox *outbox, wp_publication *publication)
{
    TAILQ_REMOVE(&outbox->waiting, publication, link);
    if (publication->retain)
        tdelete(publication, &outbox->retained, by_topic);
    else
        outbox->unretained_count--;
    outbox->waiting_count--;
    outbox->bytes -= weight(publication);
    return publication;
}

void wp_outbox_init(wp_outbox *outbox, size_t limit)
{
    *outbox = (wp_outbox){.limit = limit};
    TAILQ_INIT(&outbox->waiting);
    TAILQ_INIT(&outbox->sent);
}

void wp_outbox_clear(wp_outbox *outbox)
{
    wp_outbox_rewind(outbox);
    wp_publication *next = TAILQ_FIRST(&outbox->waiting);
    while (next) {
        wp_publication *publication = next;
        next = TAILQ_NEXT(publication, link);
        destroy(stop_waiting(outbox, publication));
    }
}

/* Drops the oldest of one kind, but never `spared`, until the rest fit. */
static size_t trim(wp_outbox *outbox, bool retained, const wp_publication *spared)
{
    size_t dropped = 0;
    wp_publication *next = TAILQ_FIRST(&outbox->waiting);
    while (next && outbox->bytes > outbox->limit && (retained || outbox->unretained_count > 0)) {
        wp_publication *publication = next;
        next = TAILQ_NEXT(publication, link);
        if (publication->retain == retained && publication != spared) {
            destroy(stop_waiting(outbox, publication));
            dropped++;
        }
    }
    return dropped;
}

static void set_payload(wp_publication *publication, const void *payload, size_t size)
{
    publication->payload = wp_resize(publication->payload, size + 1, 1);
    memcpy(publication->payload, payload, size);
    publication->payload[size] = '\0';
    publication->size = size;
}

size_t wp_outbox_add(wp_outbox *outbox, const char *topic, const void *payload, size_t size,
                     int qos, bool retain)
{
    /* A replacement keeps its place in line, or a topic that changes often would never go out. */
    wp_publication *publication = retain ? find_retained(outbox, topic) : NULL;
    if (publication) {
        outbox->bytes -= weight(publication);
        set_payload(publication, payload, size);
        outbox->bytes += weight(publication);
    } else {
        publication = WP_NEW(wp_publication, 1);
        publication->topic = wp_strdup(topic);
        set_payload(publication, payload, size);
        publication->retain = retain;
        TAILQ_INSERT_TAIL(&outbox->waiting, publication, link);
        count_in(outbox, publication);
    }
    publication->qos = qos;
    size_t dropped = trim(outbox, false, publication);
    return dropped + trim(outbox, true, publication);
}

wp_publication *wp_outbox_take(wp_outbox *outbox)
{
    wp_publication *publication = TAILQ_FIRST(&outbox->waiting);
    if (!publication)
        return NULL;
    stop_waiting(outbox, publication);
    TAILQ_INSERT_HEAD(&outbox->sent, publication, link);
    outbox->sent_count++;
    return publication;
}

wp_publication *wp_outbox_find(const wp_outbox *outbox, int id)
{
    wp_publication *publication = TAILQ_FIRST(&outbox->sent);
    while (publication && publication->id != id)
        publication = TAILQ_NEXT(publication, link);
    return publication;
}

wp_publication *wp_outbox_oldest_sent(const wp_outbox *outbox)
{
    wp_publication *publication = TAILQ_FIRST(&outbox->sent);
    while (publication && TAILQ_NEXT(publication, link))
        publication = TAILQ_NEXT(publication, link);
    return publication;
}

void wp_outbox_settle(wp_outbox *outbox, wp_publication *publication)
{
    TAILQ_REMOVE(&outbox->sent, publication, link);
    outbox->sent_count--;
    destroy(publication);
}

void wp_outbox_rewind(wp_outbox *outbox)
{
    wp_publication *next = TAILQ_FIRST(&outbox->sent);
    while (next) {
        wp_publication *publication = next;
        next = TAILQ_NEXT(publication, link);
        if (publication->retain && find_retained(outbox, publication->topic)) {
            destroy(publication);
        } else {
            TAILQ_INSERT_HEAD(&outbox->waiting, publication, link);
            count_in(outbox, publication);
        }
    }
    TAILQ_INIT(&outbox->sent);
    outbox->sent_count = 0;
}

void wp_outbox_withdraw(wp_outbox *outbox, const char *topic)
{
    wp_publication *publication = find_retained(outbox, topic);
    if (publication)
        destroy(stop_waiting(outbox, publication));
}
