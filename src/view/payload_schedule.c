#include <math.h>

#include "base/json.h"
#include "view/fields.h"
#include "view/payload.h"

static const char *machine_of(const wp_line *line, size_t part)
{
    return line->machines[line->parts[part].machine].name;
}

static json_t *address_of(const wp_line *line, size_t part)
{
    return json_pack("{ss ss}", "machine", machine_of(line, part), "part", line->parts[part].name);
}

static json_t *money(double amount)
{
    return wp_json_rounded(amount, 2);
}

static json_t *cost_json(const wp_plan_cost *cost)
{
    return json_pack("{so so so so so so so}", "renewal", money(cost->renewal), "repair",
                     money(cost->repair), "lost_life", money(cost->lost_life), "downtime",
                     money(cost->downtime), "setup", money(cost->setup), "setup_saving",
                     money(cost->setup_saving), "total", money(cost->total));
}

json_t *wp_payload_groups(const wp_line *line, size_t part)
{
    json_t *groups = json_array();
    for (size_t i = 0; i < line->parts[part].group_count; i++)
        json_array_append_new(groups, json_string(line->groups[line->parts[part].groups[i]].name));
    return groups;
}

static json_t *task_json(const wp_line *line, const wp_task *task)
{
    return json_pack("{ss ss ss si so so so so so sb sI}", "machine", machine_of(line, task->part),
                     "part", line->parts[task->part].name, "action",
                     wp_plan_action_name(task->action), "period", task->period, "start",
                     wp_json_time(task->start), "end", wp_json_time(task->end), "groups",
                     wp_payload_groups(line, task->part), "cost", money(task->cost), "work_hours",
                     wp_json_number(line->parts[task->part].work_hours), "pinned", task->pinned,
                     "life", (json_int_t)task->life);
}

static json_t *stop_json(const wp_line *line, const wp_task *tasks, size_t count)
{
    json_t *parts = json_array(), *groups = json_array();
    bool *listed = WP_NEW(bool, line->group_count);
    double work_hours = 0;
    for (size_t i = 0; i < count; i++) {
        const wp_part *part = &line->parts[tasks[i].part];
        json_array_append_new(parts, json_string(part->name));
        work_hours += part->work_hours;
        for (size_t k = 0; k < part->group_count; k++) {
            if (!listed[part->groups[k]])
                json_array_append_new(groups, json_string(line->groups[part->groups[k]].name));
            listed[part->groups[k]] = true;
        }
    }
    free(listed);
    return json_pack("{ss si so so so so so}", "machine", machine_of(line, tasks->part), "period",
                     tasks->period, "start", wp_json_time(tasks->start), "end",
                     wp_json_time(tasks->end), "parts", parts, "groups", groups, "work_hours",
                     wp_json_rounded(work_hours, 3));
}

static void add_lists(json_t *payload, const wp_line *line, const wp_schedule *schedule)
{
    json_t *tasks = json_array(), *stops = json_array(), *later = json_array();
    json_t *warnings = json_array(), *moved = json_array();
    for (size_t i = 0, first = 0; i < schedule->task_count; i++) {
        const wp_task *task = &schedule->tasks[i];
        json_array_append_new(tasks, task_json(line, task));
        if (i + 1 == schedule->task_count || !wp_share_stop(line, task, task + 1)) {
            json_array_append_new(stops, stop_json(line, &schedule->tasks[first], i + 1 - first));
            first = i + 1;
        }
    }
    for (size_t i = 0; i < schedule->later_count; i++)
        json_array_append_new(later, address_of(line, schedule->later[i]));
    for (size_t i = 0; i < schedule->warning_count; i++)
        json_array_append_new(warnings, wp_json_text(schedule->warnings[i].text));
    for (size_t i = 0; i < schedule->move_count; i++) {
        json_t *move = address_of(line, schedule->moves[i].part);
        json_object_set_new(move, "from", wp_json_time(schedule->moves[i].from));
        json_object_set_new(move, "to", wp_json_time(schedule->moves[i].to));
        json_array_append_new(moved, move);
    }
    json_object_update_new(payload,
                           json_pack("{so so so so so}", "tasks", tasks, "later", later, "warnings",
                                     warnings, "stops", stops, "moved", moved));
}

/* For each machine its cost, and its warnings as pairs of part and text. */
static json_t *machines_json(const wp_line *line, const wp_schedule *schedule)
{
    json_t *machines = json_object();
    for (size_t i = 0; i < line->machine_count; i++)
        json_object_set_new(
            machines, line->machines[i].name,
            json_pack("{so s[]}", "cost", cost_json(&schedule->machine_costs[i]), "warnings"));
    for (size_t i = 0; i < schedule->warning_count; i++) {
        const wp_warning *warning = &schedule->warnings[i];
        json_t *machine = json_object_get(machines, machine_of(line, warning->part));
        json_array_append_new(json_object_get(machine, "warnings"),
                              json_pack("{ss so}", "part", line->parts[warning->part].name, "text",
                                        wp_json_text(warning->text)));
    }
    return machines;
}

json_t *wp_payload_revision(const wp_line *line, const wp_schedule *schedule)
{
    json_t *payload = json_pack(
        "{si ss sI so so ss so ss so si so}", "schema", WP_PAYLOAD_SCHEMA, "line", line->name,
        "revision", (json_int_t)schedule->revision, "time", wp_json_time(schedule->time), "reason",
        wp_json_text(schedule->reason), "status", schedule->optimal ? "optimal" : "feasible", "gap",
        json_real(isfinite(schedule->gap) ? ceil(schedule->gap * 1e6) / 1e6 : 1), "timezone",
        wp_zone_name(line->zone), "period_hours", wp_json_number(wp_hours(line->plan.period)),
        "horizon", line->plan.horizon, "cost", cost_json(&schedule->cost));
    add_lists(payload, line, schedule);
    return json_pack("{so so}", "schedule", payload, "machines", machines_json(line, schedule));
}

/* The texts of the machine's warnings: about one part, or about all with NULL. */
static json_t *warnings_of(const json_t *revision, const char *machine, const char *part)
{
    const json_t *own = json_object_get(json_object_get(revision, "machines"), machine);
    json_t *texts = json_array(), *warning;
    size_t index;
    json_array_foreach (json_object_get(own, "warnings"), index, warning)
        if (!part || wp_field_is(warning, "part", part))
            json_array_append(texts, json_object_get(warning, "text"));
    return texts;
}

json_t *wp_payload_part_warnings(const json_t *revision, const wp_line *line, size_t part)
{
    return warnings_of(revision, machine_of(line, part), line->parts[part].name);
}

json_t *wp_payload_machine_schedule(const json_t *revision, const char *machine)
{
    static const char *const lists[] = {"tasks", "later", "stops", "moved"};
    json_t *payload = json_copy(json_object_get(revision, "schedule"));
    for (size_t i = 0; i < WP_COUNT(lists); i++) {
        json_t *own = json_array(), *entry;
        size_t index;
        json_array_foreach (json_object_get(payload, lists[i]), index, entry)
            if (wp_field_is(entry, "machine", machine))
                json_array_append(own, entry);
        json_object_set_new(payload, lists[i], own);
    }
    json_t *cost =
        json_object_get(json_object_get(json_object_get(revision, "machines"), machine), "cost");
    json_object_set_new(payload, "cost", cost ? json_incref(cost) : cost_json(&(wp_plan_cost){0}));
    json_object_set_new(payload, "warnings", warnings_of(revision, machine, NULL));
    json_object_set_new(payload, "machine", json_string(machine));
    return payload;
}

json_t *wp_payload_summary(const json_t *schedule)
{
    static const char *const copied[] = {"revision", "time", "reason", "status", "gap", "moved"};
    json_t *summary = json_object();
    for (size_t i = 0; i < WP_COUNT(copied); i++)
        json_object_set(summary, copied[i], json_object_get(schedule, copied[i]));
    json_object_set(summary, "total", json_object_get(json_object_get(schedule, "cost"), "total"));
    json_object_set_new(
        summary, "tasks",
        json_integer((json_int_t)json_array_size(json_object_get(schedule, "tasks"))));
    return summary;
}

json_t *wp_payload_find_task(const json_t *schedule, const wp_line *line, size_t part)
{
    json_t *task;
    size_t index;
    json_array_foreach (json_object_get(schedule, "tasks"), index, task)
        if (wp_field_is(task, "part", line->parts[part].name) &&
            wp_field_is(task, "machine", machine_of(line, part)))
            return task;
    return NULL;
}
