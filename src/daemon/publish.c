/* The retained topics. Each remembers what it last carried, so that only changes go out. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/bytes.h"
#include "base/json.h"
#include "daemon/daemon.h"
#include "store/history.h"
#include "view/fields.h"
#include "view/payload.h"

typedef struct {
    char *topic;
    uint64_t sent; /* a hash, or 0 */
} outlet;

typedef struct {
    outlet schedule, next_stop, next_tasks;
} machine_outlets;

typedef struct {
    outlet rul, hours_left, task;
    wp_part_facts sent, recorded;
} part_outlets;

struct wp_outlets {
    outlet schedule, spares, next_stop, revision;
    machine_outlets *machines;
    part_outlets *parts;
    wp_topic_list topics; /* owns them all */
    bool spares_are_due;
};

static outlet open_outlet(wp_daemon *daemon, const char *first, const char *machine,
                          const char *part, const char *last)
{
    wp_buffer topic = {0};
    const char *levels[] = {daemon->line->mqtt.root, first, machine, part, last};
    for (size_t i = 0; i < WP_COUNT(levels); i++)
        if (levels[i])
            wp_buffer_printf(&topic, "%s%s", i ? "/" : "", levels[i]);
    wp_topic_list_add(&daemon->outlets->topics, topic.data);
    return (outlet){topic.data, 0};
}

void wp_open_outlets(wp_daemon *daemon, wp_topic_list *retained)
{
    const wp_line *line = daemon->line;
    wp_close_outlets(daemon);
    struct wp_outlets *all = daemon->outlets = WP_NEW(struct wp_outlets, 1);
    all->schedule = open_outlet(daemon, "schedule", NULL, NULL, NULL);
    all->spares = open_outlet(daemon, "spares", NULL, NULL, NULL);
    all->next_stop = open_outlet(daemon, "flat", NULL, NULL, "next_stop");
    all->revision = open_outlet(daemon, "flat", NULL, NULL, "revision");
    /* The broker module keeps this one; it is listed so that a renamed line's is cleared. */
    open_outlet(daemon, "status", NULL, NULL, NULL);
    all->machines = WP_NEW(machine_outlets, line->machine_count);
    for (size_t i = 0; i < line->machine_count; i++) {
        const char *name = line->machines[i].name;
        all->machines[i].schedule = open_outlet(daemon, "schedule", name, NULL, NULL);
        all->machines[i].next_stop = open_outlet(daemon, "flat", name, NULL, "next_stop");
        all->machines[i].next_tasks = open_outlet(daemon, "flat", name, NULL, "next_tasks");
    }
    all->parts = WP_NEW(part_outlets, line->part_count);
    for (size_t i = 0; i < line->part_count; i++) {
        const char *machine = line->machines[line->parts[i].machine].name;
        const char *name = line->parts[i].name;
        all->parts[i].rul = open_outlet(daemon, "rul", machine, name, NULL);
        all->parts[i].hours_left = open_outlet(daemon, "flat", machine, name, "hours_left");
        all->parts[i].task = open_outlet(daemon, "flat", machine, name, "task");
    }
    for (size_t i = 0; i < all->topics.count; i++)
        wp_topic_list_add(retained, wp_strdup(all->topics.topics[i]));
}

void wp_close_outlets(wp_daemon *daemon)
{
    if (!daemon->outlets)
        return;
    wp_topic_list_free(&daemon->outlets->topics);
    free(daemon->outlets->machines);
    free(daemon->outlets->parts);
    free(daemon->outlets);
    daemon->outlets = NULL;
}

typedef struct {
    wp_daemon *daemon;
    bool all;
} round_of;

static bool is_new(const round_of *round, outlet *to, const char *text)
{
    uint64_t hash = wp_hash(WP_HASH_START, text, strlen(text));
    bool changed = round->all || hash != to->sent;
    to->sent = hash;
    return changed;
}

static void send_text(const round_of *round, outlet *to, const char *text)
{
    if (is_new(round, to, text))
        wp_broker_publish(round->daemon->broker, to->topic, text, 1, true);
}

/* Releases the payload. */
static void send_json(const round_of *round, outlet *to, json_t *payload)
{
    char *text = wp_json_dump(payload);
    send_text(round, to, text);
    free(text);
    json_decref(payload);
}

void wp_publish_below(wp_daemon *daemon, const char *topic, json_t *payload)
{
    char *whole = wp_format("%s/%s", daemon->line->mqtt.root, topic), *text = wp_json_dump(payload);
    wp_broker_publish(daemon->broker, whole, text, 1, false);
    free(whole);
    free(text);
    json_decref(payload);
}

static const char *start_of(const json_t *entry)
{
    return entry ? wp_field_text(entry, "start") : "none";
}

static void send_machine(const round_of *round, size_t machine)
{
    wp_daemon *daemon = round->daemon;
    const wp_machine *described = &daemon->line->machines[machine];
    machine_outlets *to = &daemon->outlets->machines[machine];
    json_t *schedule = wp_payload_machine_schedule(daemon->revision, described->name), *task;
    const json_t *tasks = json_object_get(schedule, "tasks"), *first = json_array_get(tasks, 0);
    send_json(round, &to->schedule, json_incref(schedule));
    wp_buffer next = {0};
    size_t index;
    json_array_foreach (tasks, index, task)
        if (wp_field_count(task, "period") == wp_field_count(first, "period"))
            wp_buffer_printf(&next, "%s%s %s", index ? ", " : "", wp_field_text(task, "action"),
                             wp_field_text(task, "part"));
    send_text(round, &to->next_stop, start_of(first));
    send_text(round, &to->next_tasks, first ? next.data : "none");
    wp_buffer_free(&next);
    for (size_t i = 0; i < described->part_count; i++) {
        size_t part = described->parts[i];
        send_text(round, &daemon->outlets->parts[part].task,
                  start_of(wp_payload_find_task(schedule, daemon->line, part)));
    }
    json_decref(schedule);
}

static void send_revision(const round_of *round)
{
    wp_daemon *daemon = round->daemon;
    struct wp_outlets *to = daemon->outlets;
    json_t *schedule = json_object_get(daemon->revision, "schedule");
    send_json(round, &to->schedule, json_incref(schedule));
    for (size_t i = 0; i < daemon->line->machine_count; i++)
        send_machine(round, i);
    send_text(round, &to->next_stop,
              start_of(json_array_get(json_object_get(schedule, "stops"), 0)));
    send_json(round, &to->revision, json_integer(wp_field_count(schedule, "revision")));
    to->spares_are_due = true;
}

static void send_spares(const round_of *round)
{
    wp_daemon *daemon = round->daemon;
    json_t *payload = wp_payload_spares(daemon->engine);
    char *orders = wp_json_dump(json_object_get(payload, "orders")), *text = wp_json_dump(payload);
    if (is_new(round, &daemon->outlets->spares, orders))
        wp_broker_publish(daemon->broker, daemon->outlets->spares.topic, text, 1, true);
    daemon->outlets->spares_are_due = false;
    free(orders);
    free(text);
    json_decref(payload);
}

/* Under the wall clock a RUL changes a little with every reading. A plant's broker is spared that.
 */
static bool is_worth_sending(const wp_daemon *daemon, const wp_part_facts *facts,
                             const wp_part_facts *sent)
{
    if (facts->serial == sent->serial && facts->time == sent->time)
        return false;
    return daemon->line->clock != WP_CLOCK_WALL || imaxabs(facts->time - sent->time) >= WP_MINUTE ||
           fabs(facts->hours - sent->hours) > 0.005 * sent->hours ||
           fabs(facts->age - sent->age) >= 0.1 || strcmp(facts->method, sent->method) != 0;
}

static void send_rul(const round_of *round, size_t part, wp_publish_scope scope)
{
    part_outlets *to = &round->daemon->outlets->parts[part];
    const wp_part_facts *facts = wp_engine_part(round->daemon->engine, part);
    bool is_news = facts->life != to->sent.life || facts->failed != to->sent.failed ||
                   facts->stale != to->sent.stale || !to->sent.serial;
    if (!facts->serial ||
        !(round->all || is_news ||
          (scope == WP_PUBLISH_SWEEP && is_worth_sending(round->daemon, facts, &to->sent))))
        return;
    to->sent = *facts;
    send_json(round, &to->rul, wp_payload_rul(round->daemon->engine, part));
    char hours[48];
    snprintf(hours, sizeof hours, "%.1f", facts->hours);
    send_text(round, &to->hours_left, hours);
}

void wp_publish(wp_daemon *daemon, wp_publish_scope scope)
{
    /* All of it goes out when the broker is next ready. */
    if (!daemon->is_ready)
        return;
    const round_of round = {daemon, scope == WP_PUBLISH_ALL};
    if (daemon->revision && (daemon->revision_is_new || round.all))
        send_revision(&round);
    for (size_t i = 0; i < daemon->line->part_count; i++)
        send_rul(&round, i, scope);
    if (scope != WP_PUBLISH_NEWS && daemon->outlets->spares_are_due &&
        wp_engine_part(daemon->engine, 0)->serial)
        send_spares(&round);
}

void wp_record_estimates(wp_daemon *daemon)
{
    const wp_line *line = daemon->line;
    for (size_t i = 0; i < line->part_count; i++) {
        const wp_part_facts *facts = wp_engine_part(daemon->engine, i);
        wp_part_facts *last = &daemon->outlets->parts[i].recorded;
        /* About a hundred points a life, and more where the RUL turns. */
        double step = line->parts[i].expected_life / 100;
        bool moved = !last->serial || facts->life != last->life || facts->failed != last->failed ||
                     fabs(facts->age - last->age) >= step ||
                     fabs(facts->hours - last->hours) >= 5 * step;
        if (!moved || facts->time == WP_NO_TIME)
            continue;
        *last = *facts;
        wp_store_add_estimate(
            daemon->store, line->machines[line->parts[i].machine].name, line->parts[i].name,
            (wp_estimate_point){facts->time, facts->low, facts->hours, facts->high});
    }
}
