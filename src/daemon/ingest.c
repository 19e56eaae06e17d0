/* Messages from the broker, into the open transaction and the engine. */
#include <string.h>

#include "base/rounding.h"
#include "daemon/daemon.h"
#include "store/history.h"

static void reject(wp_daemon *daemon, wp_tally *tally, size_t count, const char *topic,
                   const char *cause)
{
    tally->rejected += (int64_t)count;
    wp_log_limited(&daemon->log, &daemon->rejection_limit, WP_LOG_WARNING, "rejected on %.200s: %s",
                   topic, cause);
    daemon->rejected_at = wp_time_now();
    wp_error_set(&daemon->rejected_topic, WP_BAD_INPUT, "%s", topic);
    wp_error_set(&daemon->rejection, WP_BAD_INPUT, "%s", cause);
}

bool wp_check_time(const wp_daemon *daemon, wp_time time, wp_error *error)
{
    wp_time now = wp_engine_now(daemon->engine);
    if (time <= now)
        return true;
    /* A replay may run ahead of the wall clock, or leap from its past to the present. */
    if (daemon->line->clock == WP_CLOCK_READINGS)
        now = now == WP_NO_TIME ? wp_time_now() : wp_max(now, wp_time_now() - 365 * WP_DAY);
    return wp_decode_check_future(time, now, error);
}

/* The time of what came without one. No two are the same, so that none passes for a repeat. */
static wp_time next_stamp(wp_daemon *daemon)
{
    wp_time now = wp_engine_now(daemon->engine);
    daemon->last_stamp = wp_max(now == WP_NO_TIME ? wp_time_now() : now, daemon->last_stamp + 1);
    return daemon->last_stamp;
}

static size_t count_unknown_machines(wp_daemon *daemon)
{
    size_t count = 0;
    const char *name;
    for (size_t i = 0; (name = wp_store_machine(daemon->store, i)); i++)
        count += wp_line_find_machine(daemon->line, name) == WP_NOT_FOUND;
    return count;
}

static bool has_room(wp_daemon *daemon, const wp_decoded_reading *reading, size_t machine,
                     wp_error *error)
{
    if (machine != WP_NOT_FOUND && wp_engine_uses_signal(daemon->engine, machine, reading->signal))
        return true;
    size_t signals = wp_store_signal_count(daemon->store, reading->machine);
    if (signals >= WP_MOST_MACHINE_SIGNALS)
        return wp_fail(error, WP_BAD_INPUT,
                       "%s has %d signals already, so \"%s\" is not stored; name it in a [type]",
                       reading->machine, WP_MOST_MACHINE_SIGNALS, reading->signal);
    if (wp_store_channel_count(daemon->store) >= WP_MOST_CHANNELS)
        return wp_fail(error, WP_BAD_INPUT,
                       "the line has %d signals already, so \"%s\" is not stored; name it in a "
                       "[type]",
                       WP_MOST_CHANNELS, reading->signal);
    if (machine != WP_NOT_FOUND || signals > 0)
        return true;
    if (count_unknown_machines(daemon) >= WP_MOST_UNKNOWN_MACHINES)
        return wp_fail(error, WP_BAD_INPUT,
                       "%d machines that are not in the parts list send readings already, so "
                       "\"%s\" is not stored; add it to the list",
                       WP_MOST_UNKNOWN_MACHINES, reading->machine);
    wp_log_limited(&daemon->log, &daemon->notice_limit, WP_LOG_WARNING,
                   "machine \"%s\" is not in the parts list; its readings are stored, but not used",
                   reading->machine);
    return true;
}

static void feed(wp_daemon *daemon, size_t machine, wp_time time, size_t count)
{
    if (count == 0 || machine == WP_NOT_FOUND)
        return;
    size_t late = wp_engine_sample(daemon->engine, machine, time, daemon->sample, count);
    daemon->pending.readings.late += (int64_t)late;
    if (late < count)
        wp_note_reading(daemon, time, count);
}

/* The readings are of one machine and one time. */
static void take_sample(wp_daemon *daemon, const char *topic, const wp_decoded_reading *readings,
                        size_t count)
{
    wp_tally *tally = &daemon->pending.readings;
    wp_error error;
    if (!wp_check_time(daemon, readings->time, &error)) {
        reject(daemon, tally, 1, topic, error.message);
        return;
    }
    bool stamped = readings->time == WP_NO_TIME;
    wp_time time = stamped ? next_stamp(daemon) : readings->time;
    size_t machine = wp_line_find_machine(daemon->line, readings->machine), fresh = 0;
    WP_RESERVE(daemon->sample, daemon->sample_capacity, count);
    for (const wp_decoded_reading *reading = readings; reading < readings + count; reading++) {
        int64_t channel = wp_store_find_channel(daemon->store, reading->machine, reading->signal);
        if (!channel && !has_room(daemon, reading, machine, &error)) {
            reject(daemon, tally, 1, topic, error.message);
            continue;
        }
        if (!channel)
            channel = wp_store_add_channel(daemon->store, reading->machine, reading->signal);
        bool stored = wp_store_add_reading(daemon->store, time, channel, reading->value);
        while (!stored && stamped && !wp_store_has_failed(daemon->store)) {
            feed(daemon, machine, time, fresh);
            fresh = 0;
            time = next_stamp(daemon);
            stored = wp_store_add_reading(daemon->store, time, channel, reading->value);
        }
        *(stored ? &tally->stored : &tally->duplicate) += 1;
        if (stored)
            daemon->sample[fresh++] = (wp_reading){reading->signal, reading->value};
    }
    feed(daemon, machine, time, fresh);
}

static void take_readings(wp_daemon *daemon, const char *topic, const wp_batch *batch)
{
    const wp_decoded_reading *readings = batch->readings;
    for (size_t first = 0, next = 1; first < batch->reading_count; next++) {
        if (next < batch->reading_count && readings[next].time == readings[first].time &&
            (readings[next].machine == readings[first].machine ||
             strcmp(readings[next].machine, readings[first].machine) == 0))
            continue;
        take_sample(daemon, topic, &readings[first], next - first);
        first = next;
    }
}

bool wp_take_event(wp_daemon *daemon, wp_decoded_event *event, size_t part,
                   wp_event_outcome *outcome, wp_error *error)
{
    wp_time now = wp_engine_now(daemon->engine);
    if (!wp_check_time(daemon, event->time, error))
        return false;
    if (daemon->line->clock == WP_CLOCK_WALL && event->time > now + WP_DAY)
        return wp_fail(error, WP_BAD_INPUT,
                       "the event's time %s is still to come; report it once it has happened, or "
                       "pin the task",
                       wp_time_format(event->time).text);
    if (event->time == WP_NO_TIME)
        event->time =
            now == WP_NO_TIME ? wp_time_now() : wp_engine_event_time(daemon->engine, part);
    outcome->stored = wp_store_add_event(daemon->store, event);
    outcome->applied = outcome->stored &&
                       wp_engine_event(daemon->engine, &(wp_event){part, event->time, event->kind,
                                                                   event->condition});
    *(outcome->stored ? &daemon->pending.events.stored : &daemon->pending.events.duplicate) += 1;
    return true;
}

static void take_event(wp_daemon *daemon, const wp_broker_message *message, wp_decoded_event event)
{
    if (message->replayed && event.time == WP_NO_TIME && !event.id)
        return;
    char *address = wp_format("%s/%s", event.machine, event.part);
    size_t part = 0;
    wp_error error;
    wp_event_outcome outcome;
    if (!wp_line_require_part(daemon->line, address, &part, &error) ||
        !wp_take_event(daemon, &event, part, &outcome, &error))
        reject(daemon, &daemon->pending.events, 1, message->topic, error.message);
    free(address);
}

static void take_inspection(wp_daemon *daemon, const wp_broker_message *message,
                            wp_decoded_inspection inspection)
{
    wp_tally *tally = &daemon->pending.inspections;
    size_t machine = 0;
    wp_error error;
    if (message->replayed && inspection.time == WP_NO_TIME && !inspection.id)
        return;
    if (!wp_line_require_machine(daemon->line, inspection.machine, &machine, &error) ||
        !wp_check_time(daemon, inspection.time, &error)) {
        reject(daemon, tally, 1, message->topic, error.message);
        return;
    }
    if (inspection.time == WP_NO_TIME)
        inspection.time = next_stamp(daemon);
    bool stored = wp_store_add_inspection(daemon->store, &inspection);
    *(stored ? &tally->stored : &tally->duplicate) += 1;
    if (stored)
        wp_engine_inspection(daemon->engine, machine, inspection.time, inspection.produced,
                             inspection.rejected);
}

static wp_tally *tally_for(wp_daemon *daemon, wp_topic_kind kind)
{
    if (kind == WP_TOPIC_EVENTS)
        return &daemon->pending.events;
    return kind == WP_TOPIC_INSPECTIONS ? &daemon->pending.inspections : &daemon->pending.readings;
}

void wp_on_message(void *context, const wp_broker_message *message)
{
    wp_daemon *daemon = context;
    if (daemon->failing) {
        wp_broker_drop(daemon->broker);
        return;
    }
    wp_sync_clock(daemon);
    const wp_batch *batch = wp_decode(daemon->setup->decoder,
                                      &(wp_message){message->topic, message->payload, message->size,
                                                    message->replayed, wp_time_now()});
    if (batch->rejected > 0)
        reject(daemon, tally_for(daemon, batch->kind), batch->rejected, message->topic,
               batch->rejection);
    if (batch->notice)
        wp_log_limited(&daemon->log, &daemon->notice_limit, WP_LOG_INFO, "%s", batch->notice);
    take_readings(daemon, message->topic, batch);
    for (size_t i = 0; i < batch->event_count; i++)
        take_event(daemon, message, batch->events[i]);
    for (size_t i = 0; i < batch->inspection_count; i++)
        take_inspection(daemon, message, batch->inspections[i]);
    for (size_t i = 0; i < batch->request_count; i++)
        wp_broker_send(daemon->broker, batch->requests[i].topic, batch->requests[i].payload,
                       batch->requests[i].size);
}

void wp_on_burst_end(void *context, bool urgent)
{
    wp_turn(context, urgent);
}
