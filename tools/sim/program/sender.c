#include "sim/program/sender.h"

#include "base/json.h"

typedef struct {
    json_t *readings;   /* an array */
    json_t *inspection; /* or NULL */
} backlog;

struct wp_sender {
    const wp_line *line;
    wp_link *link;
    size_t batch;
    backlog *backlogs; /* one a machine */
    long reading_count;
};

wp_sender *wp_sender_new(const wp_line *line, wp_link *link, size_t batch)
{
    wp_sender *sender = WP_NEW(wp_sender, 1);
    *sender = (wp_sender){line, link, batch, WP_NEW(backlog, line->machine_count), 0};
    for (size_t i = 0; i < line->machine_count; i++)
        sender->backlogs[i].readings = json_array();
    return sender;
}

void wp_sender_free(wp_sender *sender)
{
    if (!sender)
        return;
    for (size_t i = 0; i < sender->line->machine_count; i++) {
        json_decref(sender->backlogs[i].readings);
        json_decref(sender->backlogs[i].inspection);
    }
    free(sender->backlogs);
    free(sender);
}

static void send_json(wp_sender *sender, const char *kind, size_t machine, const json_t *message)
{
    char *topic = wp_format("%s/%s", kind, sender->line->machines[machine].name);
    char *payload = wp_json_dump(message);
    if (sender->link)
        wp_link_publish(sender->link, topic, payload);
    else
        printf("%s/%s %s\n", sender->line->mqtt.root, topic, payload);
    free(topic);
    free(payload);
}

static void flush_machine(wp_sender *sender, size_t machine)
{
    backlog *waiting = &sender->backlogs[machine];
    size_t count = json_array_size(waiting->readings);
    if (count > 0)
        send_json(sender, "readings", machine,
                  count > 1 ? waiting->readings : json_array_get(waiting->readings, 0));
    if (waiting->inspection)
        send_json(sender, "inspections", machine, waiting->inspection);
    json_array_clear(waiting->readings);
    json_decref(waiting->inspection);
    waiting->inspection = NULL;
}

void wp_sender_flush(wp_sender *sender)
{
    for (size_t i = 0; i < sender->line->machine_count; i++)
        flush_machine(sender, i);
}

void wp_sender_readings(wp_sender *sender, size_t machine, wp_time time, const wp_reading *values,
                        size_t count)
{
    if (count == 0)
        return;
    json_t *instant = json_pack("{so}", "time", wp_json_time(time));
    for (size_t i = 0; i < count; i++)
        json_object_set_new(instant, values[i].signal, wp_json_number(values[i].value));
    sender->reading_count += (long)count;
    json_array_append_new(sender->backlogs[machine].readings, instant);
    if (json_array_size(sender->backlogs[machine].readings) >= sender->batch)
        flush_machine(sender, machine);
}

/* Counts run from the last message, so those within one batch add up. */
void wp_sender_inspection(wp_sender *sender, size_t machine, wp_time time, long produced,
                          long rejected)
{
    backlog *waiting = &sender->backlogs[machine];
    json_t *before = waiting->inspection;
    waiting->inspection =
        json_pack("{so sI sI}", "time", wp_json_time(time), "produced",
                  produced + json_integer_value(json_object_get(before, "produced")), "rejected",
                  rejected + json_integer_value(json_object_get(before, "rejected")));
    json_decref(before);
    if (json_array_size(waiting->readings) == 0)
        flush_machine(sender, machine);
}

void wp_sender_event(wp_sender *sender, const wp_event *event)
{
    const wp_part *part = &sender->line->parts[event->part];
    const char *kind = wp_event_name(event->kind);
    char *id = wp_format("sim-%zu-%s-%s", event->part, kind, wp_time_format(event->time).text);
    json_t *message =
        json_pack("{ss so ss ss ss*}", "id", id, "time", wp_json_time(event->time), "part",
                  part->name, "event", kind, "condition", wp_condition_name(event->condition));
    flush_machine(sender, part->machine);
    send_json(sender, "events", part->machine, message);
    json_decref(message);
    free(id);
}

long wp_sender_reading_count(const wp_sender *sender)
{
    return sender->reading_count;
}
