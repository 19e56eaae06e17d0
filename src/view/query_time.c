/* What lies along the time axis: the periods to come, a part's course, and past revisions. */
#include "base/json.h"
#include "base/rounding.h"
#include "engine/periods.h"
#include "store/history.h"
#include "store/readings.h"
#include "view/query.h"

json_t *wp_query_calendar(const wp_engine *engine)
{
    const wp_line *line = wp_engine_line(engine);
    wp_time now = wp_engine_now(engine);
    json_t *periods = json_array();
    for (int ahead = 0; ahead < line->plan.horizon && now != WP_NO_TIME; ahead++) {
        int64_t period = wp_period_at(line, now) + ahead;
        json_array_append_new(periods, json_pack("{si so so sb}", "period", ahead, "start",
                                                 wp_json_time(wp_period_start(line, period)), "end",
                                                 wp_json_time(wp_period_start(line, period + 1)),
                                                 "closed", wp_period_is_closed(line, period, now)));
    }
    return json_pack("{ss so so}", "timezone", wp_zone_name(line->zone), "time", wp_json_time(now),
                     "periods", periods);
}

static json_t *point_json(wp_time time, double first, double second, double third)
{
    return json_pack("[I o o o]", (json_int_t)(time / 1000), wp_json_rounded(first, 5),
                     wp_json_rounded(second, 5), wp_json_rounded(third, 5));
}

static json_t *signals_json(const wp_engine *engine, wp_store *store, size_t part, wp_time from)
{
    const wp_line *line = wp_engine_line(engine);
    const wp_life_settings *settings = wp_engine_type(engine, line->parts[part].type).settings;
    const char *machine = line->machines[line->parts[part].machine].name;
    json_t *signals = json_array();
    wp_point points[WP_MOST_POINTS];
    for (size_t i = 0; i < settings->signal_count; i++) {
        const wp_life_signal *signal = &settings->signals[i];
        int64_t channel = wp_store_find_channel(store, machine, signal->name);
        size_t count = channel && from != WP_NO_TIME
                           ? wp_store_series(store, channel, from, wp_engine_now(engine), points)
                           : 0;
        json_t *course = json_array();
        for (size_t k = 0; k < count; k++)
            json_array_append_new(
                course, point_json(points[k].time, points[k].mean, points[k].min, points[k].max));
        json_array_append_new(signals, json_pack("{ss so so}", "name", signal->name, "limit",
                                                 wp_json_number(signal->limit), "points", course));
    }
    return signals;
}

static void add_event(void *events, const wp_decoded_event *event)
{
    json_array_append_new(events, json_pack("{so ss}", "time", wp_json_time(event->time), "event",
                                            wp_event_name(event->kind)));
}

json_t *wp_query_series(const wp_engine *engine, wp_store *store, size_t part)
{
    const wp_line *line = wp_engine_line(engine);
    const wp_part_facts *facts = wp_engine_part(engine, part);
    const char *machine = line->machines[line->parts[part].machine].name;
    const char *name = line->parts[part].name;
    wp_estimate_point points[WP_MOST_ESTIMATES];
    size_t count = wp_store_estimates(store, machine, name, points);

    /* The present life, and as much before it as was watched, up to two expected lives in all. */
    wp_time now = wp_engine_now(engine), from = facts->life_start;
    if (count > 0 && now != WP_NO_TIME) {
        double use = wp_engine_machine(engine, line->parts[part].machine).use;
        wp_duration reach = wp_duration_from_hours(2 * line->parts[part].expected_life / use);
        from = wp_min(from, wp_max(points[0].time, now - reach));
    }
    json_t *rul = json_array(), *events = json_array();
    for (size_t i = 0; i < count; i++)
        if (points[i].time >= from && points[i].time < facts->time)
            json_array_append_new(
                rul, point_json(points[i].time, points[i].low, points[i].median, points[i].high));
    if (now != WP_NO_TIME)
        json_array_append_new(rul, point_json(facts->time, facts->low, facts->hours, facts->high));
    wp_store_visit_part_events(store, machine, name, from, add_event, events);
    return json_pack("{ss ss so so so so so}", "machine", machine, "part", name, "from",
                     wp_json_time(from), "to", wp_json_time(now), "signals",
                     signals_json(engine, store, part, from), "rul", rul, "events", events);
}

static void add_revision(void *history, const char *summary)
{
    json_array_append_new(history, json_loads(summary, 0, NULL));
}

json_t *wp_query_history(wp_store *store, int64_t limit)
{
    json_t *history = json_array();
    wp_store_visit_revisions(store, limit, add_revision, history);
    return history;
}
