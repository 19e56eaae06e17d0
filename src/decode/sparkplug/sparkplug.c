#include "decode/sparkplug/sparkplug.h"

#include <string.h>

#include "base/json.h"
#include "decode/sparkplug/metrics.h"

enum {
    NO_NUMBER = -1,
    SEQUENCE_LENGTH = 256,
    MOST_REQUESTS_A_SECOND = 50, /* to all nodes, so that a restart starts no storm of births */
    MOST_DEVICES = 10000,        /* of a node */
    BOOLEAN_DATATYPE = 11,
};

typedef struct {
    wp_name_map births; /* by device; "/" for the node's own */
    int64_t session;    /* bdSeq */
    int sequence;
    wp_time asked;
    uint64_t heard; /* the host's count of messages */
} node;

static size_t bytes_of(const wp_name_entry *birth)
{
    return ((const wp_birth *)birth->item)->bytes + strlen(birth->name) + 4 * sizeof(wp_birth);
}

/* With NULL, those of the node and all its devices. */
static void forget_births(wp_sparkplug *host, node *sender, const char *device)
{
    for (size_t i = sender->births.count; i-- > 0;) {
        wp_name_entry *birth = &sender->births.entries[i];
        if (device && strcmp(birth->name, device) != 0)
            continue;
        host->bytes -= bytes_of(birth);
        wp_birth_clear(birth->item);
        wp_name_map_remove(&sender->births, i);
    }
}

static void forget_node(wp_sparkplug *host, size_t index)
{
    node *old = host->nodes.entries[index].item;
    forget_births(host, old, NULL);
    wp_name_map_free(&old->births);
    wp_name_map_remove(&host->nodes, index);
}

/* The node that sent the present message was heard last, so it stays. */
static void make_room(wp_sparkplug *host)
{
    while (host->nodes.count > WP_SPARKPLUG_MOST_NODES ||
           (host->nodes.count > 1 && host->bytes > WP_SPARKPLUG_MOST_BYTES)) {
        size_t oldest = 0;
        for (size_t i = 1; i < host->nodes.count; i++) {
            const node *a = host->nodes.entries[i].item, *b = host->nodes.entries[oldest].item;
            oldest = a->heard < b->heard ? i : oldest;
        }
        forget_node(host, oldest);
    }
}

static node *find_node(wp_sparkplug *host, const char *name)
{
    node *found = wp_name_map_find(&host->nodes, name);
    if (!found) {
        found = wp_name_map_add(&host->nodes, name, sizeof *found);
        *found = (node){.session = NO_NUMBER, .sequence = NO_NUMBER, .asked = WP_NO_TIME};
    }
    found->heard = ++host->messages;
    make_room(host);
    return found;
}

/* Takes over the birth's memory. */
static void keep_birth(wp_sparkplug *host, wp_batch_draft *draft, node *sender, const char *device,
                       wp_birth *birth)
{
    wp_birth_seal(birth);
    wp_birth *kept = wp_name_map_add(&sender->births, device, sizeof *kept);
    *kept = *birth;
    *birth = (wp_birth){0};
    host->bytes += bytes_of(&(wp_name_entry){(char *)device, kept});
    make_room(host);
    if (host->bytes <= WP_SPARKPLUG_MOST_BYTES && sender->births.count <= MOST_DEVICES)
        return;
    forget_births(host, sender, device);
    wp_batch_reject(draft, "the node's births are past the limit of %d devices or %d MB",
                    MOST_DEVICES, WP_SPARKPLUG_MOST_BYTES >> 20);
}

static bool may_ask(wp_sparkplug *host, const node *sender, wp_time now, wp_duration pause)
{
    if (llabs(now - host->second_start) >= WP_SECOND) {
        host->second_start = now;
        host->requests = 0;
    }
    return pause > 0 && host->requests < MOST_REQUESTS_A_SECOND &&
           (sender->asked == WP_NO_TIME || llabs(now - sender->asked) >= pause);
}

static void ask_for_rebirth(wp_sparkplug *host, wp_batch_draft *draft, node *sender,
                            const char *topic, wp_duration pause)
{
    wp_time now = draft->message->arrival;
    if (!may_ask(host, sender, now, pause))
        return;
    sender->asked = now;
    host->requests++;

    WpSpb__Metric metric = WP_SPB__METRIC__INIT, *metrics[] = {&metric};
    WpSpb__Payload payload = WP_SPB__PAYLOAD__INIT;
    metric.name = "Node Control/Rebirth";
    metric.has_timestamp = metric.has_datatype = payload.has_timestamp = true;
    metric.timestamp = payload.timestamp = (uint64_t)(now / 1000);
    metric.datatype = BOOLEAN_DATATYPE;
    metric.value_case = WP_SPB__METRIC__VALUE_BOOLEAN_VALUE;
    metric.boolean_value = true;
    payload.metrics = metrics;
    payload.n_metrics = 1;
    uint8_t bytes[128];
    size_t size = wp_spb__payload__pack(&payload, bytes);
    draft->request = (wp_decoded_request){topic, wp_batch_keep(draft, bytes, size), size};
    draft->batch.request_count = 1;
}

/* Whether messages were missed. A number that comes twice is a message sent twice. */
static bool has_gap(node *sender, wp_batch_draft *draft, const WpSpb__Payload *payload)
{
    if (!payload->has_seq || draft->message->retained)
        return false;
    int last = sender->sequence, expected = (last + 1) % SEQUENCE_LENGTH;
    sender->sequence = (int)(payload->seq % SEQUENCE_LENGTH);
    if (last == NO_NUMBER || sender->sequence == last || sender->sequence == expected)
        return false;
    wp_batch_notice(draft, "Sparkplug messages were missed: number %d came in place of %d",
                    sender->sequence, expected);
    return true;
}

static void take_death(wp_sparkplug *host, wp_batch_draft *draft, node *sender, const char *device,
                       const WpSpb__Payload *payload)
{
    int64_t session = wp_metrics_session(payload);
    if (!device && session != NO_NUMBER && sender->session != NO_NUMBER &&
        session != sender->session) {
        wp_batch_skip(draft, "the death is of an earlier session of the node");
        return;
    }
    forget_births(host, sender, device);
    if (!device)
        sender->sequence = NO_NUMBER;
    wp_batch_notice(draft, "the Sparkplug %s went offline", device ? "device" : "node");
}

/* Sets `lacks_birth` where a rebirth would help. */
static json_t *take_metrics(wp_sparkplug *host, node *sender, const wp_sparkplug_address *address,
                            wp_metrics_reader *reader, bool *lacks_birth)
{
    const char *device = address->device ? address->device : "/";
    if (address->step == WP_SPARKPLUG_DATA) {
        reader->known = wp_name_map_find(&sender->births, device);
        json_t *metrics = wp_metrics_read(reader);
        *lacks_birth = !reader->known || reader->has_unknown;
        if (reader->has_unknown)
            wp_batch_notice(reader->draft, "Sparkplug metrics are skipped until their birth comes");
        return metrics;
    }
    wp_birth birth = {0};
    forget_births(host, sender, address->device);
    reader->declared = &birth;
    json_t *metrics = wp_metrics_read(reader);
    reader->declared = NULL;
    if (metrics)
        keep_birth(host, reader->draft, sender, device, &birth);
    wp_birth_clear(&birth);
    return metrics;
}

json_t *wp_sparkplug_view(wp_sparkplug *host, wp_batch_draft *draft,
                          const wp_sparkplug_address *address, wp_duration rebirth)
{
    wp_metrics_reader reader = {.draft = draft};
    json_t *metrics = NULL;
    if (wp_metrics_unpack(&reader)) {
        node *sender = find_node(host, address->command_topic);
        if (address->step == WP_SPARKPLUG_BIRTH && !address->device) {
            sender->session = wp_metrics_session(reader.payload);
            sender->sequence = NO_NUMBER;
        }
        /* A node's death is its will, written long before, and so has no place in the sequence. */
        bool is_will = address->step == WP_SPARKPLUG_DEATH && !address->device;
        bool missed = !is_will && has_gap(sender, draft, reader.payload), lacks_birth = false;
        if (address->step == WP_SPARKPLUG_DEATH)
            take_death(host, draft, sender, address->device, reader.payload);
        else
            metrics = take_metrics(host, sender, address, &reader, &lacks_birth);
        if (missed || lacks_birth)
            ask_for_rebirth(host, draft, sender, address->command_topic, rebirth);
    }
    wp_metrics_close(&reader);
    if (!metrics)
        return NULL;
    return json_pack("{s:o,s:o,s:o,s:o}", "group", wp_json_text(address->group), "node",
                     wp_json_text(address->node), "device", wp_json_text(address->device),
                     "metrics", metrics);
}

void wp_sparkplug_forget_sequences(wp_sparkplug *host)
{
    for (size_t i = 0; i < host->nodes.count; i++)
        ((node *)host->nodes.entries[i].item)->sequence = NO_NUMBER;
}

void wp_sparkplug_clear(wp_sparkplug *host)
{
    while (host->nodes.count)
        forget_node(host, host->nodes.count - 1);
    wp_name_map_free(&host->nodes);
}
