#include "view/payload.h"

#include "base/json.h"
#include "engine/report.h"

#define ORDER_NOTICE WP_WEEK

static json_t *hours(double value)
{
    return wp_json_rounded(value, 4);
}

/* Forecasts are not good to the microsecond. */
static json_t *date(wp_time time)
{
    return wp_json_time(time == WP_NO_TIME ? time : time - time % WP_SECOND);
}

json_t *wp_payload_rul(const wp_engine *engine, size_t part)
{
    const wp_line *line = wp_engine_line(engine);
    const wp_part *described = &line->parts[part];
    const wp_part_facts *facts = wp_engine_part(engine, part);
    return json_pack("{si ss ss so so so so so so ss sb ss so so so sb sb so}", "schema",
                     WP_PAYLOAD_SCHEMA, "machine", line->machines[described->machine].name, "part",
                     described->name, "time", wp_json_time(facts->time), "age_hours",
                     hours(facts->age), "rul_hours", hours(facts->hours), "rul_low_hours",
                     hours(facts->low), "rul_high_hours", hours(facts->high), "failure_date",
                     date(facts->failure_date), "method", facts->method, "stale", facts->stale,
                     "type", line->types[described->type].name, "groups",
                     wp_payload_groups(line, part), "failure_date_low", date(facts->failure_low),
                     "failure_date_high", date(facts->failure_high), "failed", facts->failed,
                     "at_least", facts->at_least, "life_start", wp_json_time(facts->life_start));
}

json_t *wp_payload_alert(const wp_alert *alert)
{
    return json_pack("{si so ss ss so so so so}", "schema", WP_PAYLOAD_SCHEMA, "time",
                     wp_json_time(alert->time), "kind", alert->kind, "state",
                     alert->raised ? "raised" : "cleared", "machine", wp_json_text(alert->machine),
                     "part", wp_json_text(alert->part), "signal", wp_json_text(alert->signal),
                     "text", wp_json_text(alert->text));
}

json_t *wp_payload_spares(wp_engine *engine)
{
    const wp_line *line = wp_engine_line(engine);
    wp_time now = wp_engine_now(engine);
    json_t *orders = json_array();
    for (size_t i = 0; i < line->type_count && now != WP_NO_TIME; i++) {
        if (wp_engine_spares_due(engine, i) > now + ORDER_NOTICE)
            continue;
        wp_spares_order order = wp_engine_spares(engine, i);
        if (order.count > 0)
            json_array_append_new(orders,
                                  json_pack("{ss sI so so}", "type", line->types[i].name, "count",
                                            (json_int_t)order.count, "order_by",
                                            date(order.order_by), "until", date(order.until)));
    }
    return json_pack("{si ss so so}", "schema", WP_PAYLOAD_SCHEMA, "line", line->name, "time",
                     wp_json_time(now), "orders", orders);
}
