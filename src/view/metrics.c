#include "view/metrics.h"

#include <math.h>
#include <string.h>

#include "view/fields.h"

/* Where a metric's value is in a JSON object. */
typedef struct {
    const char *name; /* after "wearplan_"; counters end in "_total" */
    const char *key;
    enum {
        AS_IS, /* a number or a flag */
        HOURS,
        TIME,
    } form;
    const char *help;
} metric;

/* Pairs of a label and the member that holds its value. */
static const char *const no_labels[] = {NULL};
static const char *const machine_labels[] = {"machine", "name", NULL};
static const char *const type_labels[] = {"type", "name", NULL};
static const char *const part_labels[] = {"machine", "machine", "part", "part", NULL};

static const metric line_metrics[] = {
    {"healthy", "healthy", AS_IS, "1 while the broker and the store both work."},
    {"start_timestamp_seconds", "started", TIME, "When the daemon started."},
    {"clock_timestamp_seconds", "time", TIME, "The daemon's present."},
    {"last_reading_timestamp_seconds", "last_reading", TIME, "Time of the newest reading."},
    {"database_bytes", "database_bytes", AS_IS, "Size of the database."},
    {"parts", "parts", AS_IS, "Parts on the line."},
    {"stale_parts", "stale_parts", AS_IS, "Parts with a silent or stuck signal."},
    {0}};

static const metric solver_metrics[] = {
    {"solves_total", "solves", AS_IS, "Solves since the start."},
    {"last_solve_seconds", "last_seconds", AS_IS, "Duration of the last solve."},
    {0}};

static const metric schedule_metrics[] = {
    {"schedule_revision", "revision", AS_IS, "Number of the published revision."},
    {"schedule_timestamp_seconds", "time", TIME, "When it was made."},
    {"schedule_gap_ratio", "gap", AS_IS, "How far it may be from the cheapest schedule."},
    {"schedule_tasks", "tasks", AS_IS, "Tasks in it."},
    {"schedule_warnings", "warnings", AS_IS, "Warnings in it."},
    {0}};

static const metric stop_metrics[] = {
    {"next_stop_timestamp_seconds", "start", TIME, "Start of the line's next stop."}, {0}};

static const metric machine_metrics[] = {
    {"machine_running", "running", AS_IS, "1 while the machine runs."},
    {"machine_use_ratio", "use", AS_IS, "Share of the time that it usually runs."},
    {"machine_operating_seconds", "operating_hours", HOURS, "Its time of operation so far."},
    {"machine_last_reading_timestamp_seconds", "last_reading", TIME, "Time of its newest reading."},
    {0}};

static const metric type_metrics[] = {
    {"type_failed_lives", "failed", AS_IS, "Lives of the type that ended in a failure."},
    {"type_suspended_lives", "suspended", AS_IS, "Lives of the type that ended without one."},
    {"type_trainings_total", "trainings", AS_IS, "Times that its model was trained."},
    {0}};

static const metric part_metrics[] = {
    {"part_age_seconds", "age_hours", HOURS, "The part's age, in time of operation."},
    {"part_rul_seconds", "rul_hours", HOURS, "Median remaining life, in time of operation."},
    {"part_rul_low_seconds", "rul_low_hours", HOURS, "Lower end of its 90% interval."},
    {"part_rul_high_seconds", "rul_high_hours", HOURS, "Upper end of its 90% interval."},
    {"part_failure_timestamp_seconds", "failure_date", TIME, "When the part is expected to fail."},
    {"part_stale", "stale", AS_IS, "1 while a signal of it is silent or stuck."},
    {"part_failed", "failed", AS_IS, "1 from its failure until it is maintained."},
    {0}};

static const metric task_metrics[] = {
    {"part_task_timestamp_seconds", "start", TIME, "Start of the part's task."}, {0}};

static void put_family(wp_buffer *out, const char *name, const char *help)
{
    const char *suffix = strrchr(name, '_');
    wp_buffer_printf(out, "# HELP wearplan_%s %s\n# TYPE wearplan_%s %s\n", name, help, name,
                     suffix && strcmp(suffix, "_total") == 0 ? "counter" : "gauge");
}

static void put_label(wp_buffer *out, char before, const char *name, const char *value)
{
    wp_buffer_printf(out, "%c%s=\"", before, name);
    for (; *value; value++) {
        if (*value == '\n' || *value == '"' || *value == '\\')
            wp_buffer_printf(out, "\\%c", *value == '\n' ? 'n' : *value);
        else
            wp_buffer_append(out, value, 1);
    }
    wp_buffer_puts(out, "\"");
}

static void put_sample(wp_buffer *out, const char *name, const json_t *object,
                       const char *const *labels, double value)
{
    if (!isfinite(value))
        return;
    wp_buffer_printf(out, "wearplan_%s", name);
    for (size_t i = 0; labels[i]; i += 2)
        put_label(out, i ? ',' : '{', labels[i], wp_field_text(object, labels[i + 1]));
    wp_buffer_printf(out, "%s %.15g\n", labels[0] ? "}" : "", value);
}

static double value_of(const metric *which, const json_t *object)
{
    if (which->form == TIME) {
        wp_time time = wp_field_time(object, which->key);
        return time == WP_NO_TIME ? NAN : (double)time / WP_SECOND;
    }
    if (json_is_boolean(json_object_get(object, which->key)))
        return wp_field_flag(object, which->key);
    return wp_field_number(object, which->key) * (which->form == HOURS ? 3600 : 1);
}

/* `source` is one object, or an array of them that `labels` tell apart. */
static void put_metrics(wp_buffer *out, const metric *metrics, const json_t *source,
                        const char *const *labels)
{
    size_t count = json_is_object(source) ? 1 : json_array_size(source);
    for (const metric *each = metrics; each->name && count > 0; each++) {
        put_family(out, each->name, each->help);
        for (size_t i = 0; i < count; i++) {
            const json_t *object = json_is_array(source) ? json_array_get(source, i) : source;
            put_sample(out, each->name, object, labels, value_of(each, object));
        }
    }
}

/* A sample for each member of `values` but `except`, labelled with its key. */
static void put_members(wp_buffer *out, const char *name, const char *help, const char *label,
                        json_t *values, const char *except)
{
    put_family(out, name, help);
    const char *key;
    const json_t *value;
    json_object_foreach (values, key, value) {
        if (!json_is_number(value) || strcmp(key, except) == 0)
            continue;
        wp_buffer_printf(out, "wearplan_%s", name);
        put_label(out, '{', label, key);
        wp_buffer_printf(out, "} %.15g\n", json_number_value(value));
    }
}

static void put_single(wp_buffer *out, const char *name, const char *help, double value)
{
    put_family(out, name, help);
    put_sample(out, name, NULL, no_labels, value);
}

static void put_counts(wp_buffer *out, const json_t *status)
{
    json_t *readings = json_object_get(status, "readings");
    /* Late readings also count as stored, and outcomes must add up. */
    put_members(out, "readings_total", "Readings since the start.", "outcome", readings, "late");
    put_single(out, "late_readings_total", "Stored readings that came out of order.",
               wp_field_number(readings, "late"));
    put_members(out, "events_total", "Events since the start.", "outcome",
                json_object_get(status, "events"), "late");
    put_members(out, "inspections_total", "Inspections since the start.", "outcome",
                json_object_get(status, "inspections"), "late");
}

void wp_metrics_write(wp_buffer *out, const json_t *status, const json_t *schedule,
                      const json_t *parts)
{
    put_family(out, "info", "The line's name and the daemon's version.");
    put_sample(out, "info", status, (const char *const[]){"line", "line", "version", "version", 0},
               1);
    put_metrics(out, line_metrics, status, no_labels);
    put_single(out, "broker_connected", "1 while connected to the broker.",
               wp_field_is(status, "broker", "connected"));
    put_single(out, "store_ok", "1 while the database takes writes.",
               wp_field_is(status, "store", "ok"));
    put_single(out, "alerts", "Alerts that are raised.",
               (double)json_array_size(json_object_get(status, "alerts")));
    put_counts(out, status);
    put_metrics(out, solver_metrics, json_object_get(status, "solver"), no_labels);
    put_metrics(out, schedule_metrics, json_object_get(status, "schedule"), no_labels);
    put_metrics(out, stop_metrics, json_object_get(status, "next_stop"), no_labels);
    put_members(out, "schedule_cost", "Expected cost of the schedule, by item.", "item",
                json_object_get(schedule, "cost"), "");
    put_metrics(out, machine_metrics, json_object_get(status, "machines"), machine_labels);
    put_metrics(out, type_metrics, json_object_get(status, "types"), type_labels);
    put_metrics(out, part_metrics, parts, part_labels);
    put_metrics(out, task_metrics, json_object_get(schedule, "tasks"), part_labels);
}
