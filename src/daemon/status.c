/* The answer to "is it healthy, and what is next?" */
#include "base/json.h"
#include "base/rounding.h"
#include "daemon/daemon.h"
#include "view/payload.h"

static json_t *count(size_t value)
{
    return json_integer((json_int_t)value);
}

static json_t *tally_json(const wp_tally *tally)
{
    return json_pack("{sI sI sI}", "stored", (json_int_t)tally->stored, "duplicate",
                     (json_int_t)tally->duplicate, "rejected", (json_int_t)tally->rejected);
}

static json_t *health_json(wp_daemon *daemon)
{
    wp_broker_status broker = wp_broker_get_status(daemon->broker);
    bool importing = daemon->import.storing || daemon->rebuild_wanted;
    return json_pack(
        "{sb ss so so ss so sI so sb sb}", "healthy", broker.connected && !daemon->failing,
        "broker", broker.connected ? "connected" : "disconnected", "broker_address",
        wp_json_text(broker.address), "broker_detail", wp_json_text(broker.detail), "store",
        daemon->failing ? "failing" : "ok", "store_detail",
        wp_json_text(daemon->failing ? daemon->failure.message : ""), "database_bytes",
        (json_int_t)wp_store_bytes(daemon->store), "http",
        wp_json_text(daemon->web ? wp_web_url(daemon->web) : NULL), "busy",
        importing || wp_engine_is_busy(daemon->engine) || uv_now(daemon->loop) < daemon->calm_until,
        "importing", importing);
}

static json_t *intake_json(wp_daemon *daemon)
{
    json_t *readings = tally_json(&daemon->tallies.readings), *unknown = json_array();
    json_object_set_new(readings, "late", json_integer(daemon->tallies.readings.late));
    const char *name;
    for (size_t i = 0; (name = wp_store_machine(daemon->store, i)); i++)
        if (wp_line_find_machine(daemon->line, name) == WP_NOT_FOUND)
            json_array_append_new(unknown, wp_json_text(name));
    json_t *rejection = daemon->rejection.code == WP_OK
                            ? json_null()
                            : json_pack("{so so so}", "time", wp_json_time(daemon->rejected_at),
                                        "topic", wp_json_text(daemon->rejected_topic.message),
                                        "cause", wp_json_text(daemon->rejection.message));
    return json_pack("{so so so so so}", "readings", readings, "events",
                     tally_json(&daemon->tallies.events), "inspections",
                     tally_json(&daemon->tallies.inspections), "last_rejection", rejection,
                     "unknown_machines", unknown);
}

static json_t *plan_json(const wp_daemon *daemon)
{
    const json_t *schedule = json_object_get(daemon->revision, "schedule");
    json_t *summary = schedule ? wp_payload_summary(schedule) : json_null();
    if (schedule) {
        json_object_del(summary, "moved");
        json_object_set_new(summary, "warnings",
                            count(json_array_size(json_object_get(schedule, "warnings"))));
    }
    return json_pack(
        "{s{sI so} so sO?}", "solver", "solves", (json_int_t)daemon->solves, "last_seconds",
        daemon->solves ? wp_json_rounded(daemon->solve_seconds, 6) : json_null(), "schedule",
        summary, "next_stop", json_array_get(json_object_get(schedule, "stops"), 0));
}

static json_t *machines_json(const wp_daemon *daemon)
{
    json_t *machines = json_array();
    wp_time last_reading = WP_NO_TIME;
    for (size_t i = 0; i < daemon->line->machine_count; i++) {
        wp_machine_facts facts = wp_engine_machine(daemon->engine, i);
        last_reading = wp_max(last_reading, facts.last_reading);
        json_array_append_new(
            machines,
            json_pack("{ss so so so so}", "name", daemon->line->machines[i].name, "running",
                      facts.state_known ? json_boolean(facts.running) : json_null(), "use",
                      wp_json_rounded(facts.use, 4), "operating_hours",
                      wp_json_rounded(facts.hours, 2), "last_reading",
                      wp_json_time(facts.last_reading)));
    }
    return json_pack("{so so}", "machines", machines, "last_reading", wp_json_time(last_reading));
}

static json_t *parts_json(const wp_daemon *daemon)
{
    const wp_line *line = daemon->line;
    json_t *types = json_array(), *alerts = json_array();
    for (size_t i = 0; i < line->type_count; i++) {
        wp_type_facts facts = wp_engine_type(daemon->engine, i);
        json_array_append_new(types,
                              json_pack("{ss so so sI}", "name", line->types[i].name, "failed",
                                        count(facts.failed), "suspended", count(facts.suspended),
                                        "trainings", (json_int_t)facts.trainings));
    }
    size_t stale = 0, alert_count = 0;
    for (size_t i = 0; i < line->part_count; i++)
        stale += wp_engine_part(daemon->engine, i)->stale;
    if (daemon->failing)
        json_array_append_new(alerts, wp_store_alert(daemon));
    const wp_alert *raised = wp_engine_alerts(daemon->engine, &alert_count);
    for (size_t i = 0; i < alert_count; i++)
        json_array_append_new(alerts, wp_payload_alert(&raised[i]));
    return json_pack("{so so so so}", "parts", count(line->part_count), "stale_parts", count(stale),
                     "types", types, "alerts", alerts);
}

json_t *wp_ask_status(const wp_request *request, wp_error *error)
{
    (void)error;
    wp_daemon *daemon = request->daemon;
    const wp_line *line = daemon->line;
    json_t *status =
        json_pack("{si ss ss so so ss ss}", "schema", WP_PAYLOAD_SCHEMA, "line", line->name,
                  "version", WEARPLAN_VERSION, "time", wp_json_time(wp_engine_now(daemon->engine)),
                  "started", wp_json_time(daemon->started), "timezone", wp_zone_name(line->zone),
                  "clock", line->clock == WP_CLOCK_WALL ? "wall" : "readings");
    json_t *sections[] = {health_json(daemon), intake_json(daemon), plan_json(daemon),
                          machines_json(daemon), parts_json(daemon)};
    for (size_t i = 0; i < WP_COUNT(sections); i++)
        json_object_update_new(status, sections[i]);
    return status;
}
