#include "engine/pieces.h"

#include <stdio.h>

static void put_owned(wp_buffer *out, void *bytes, size_t size)
{
    wp_put_block(out, bytes, size);
    free(bytes);
}

static void write_clock(const wp_engine *engine, size_t index, wp_buffer *out)
{
    (void)index;
    wp_put_i64(out, engine->now);
    wp_put_u8(out, engine->has_readings);
}

static void read_clock(wp_engine *engine, size_t index, wp_reader *in)
{
    (void)index;
    engine->now = wp_get_i64(in);
    engine->has_readings = wp_get_u8(in);
}

const wp_piece wp_clock_piece = {write_clock, read_clock};

static void write_plan(const wp_engine *engine, size_t index, wp_buffer *out)
{
    (void)index;
    const wp_line *line = engine->line;
    wp_put_i64(out, engine->revision);
    wp_put_i64(out, engine->revised_period);
    wp_put_i64(out, (int64_t)engine->fingerprint);
    wp_put_u32(out, (uint32_t)line->part_count);
    for (size_t i = 0; i < line->part_count; i++) {
        const wp_task_state *task = &engine->parts[i].task;
        wp_put_text(out, line->machines[line->parts[i].machine].name);
        wp_put_text(out, line->parts[i].name);
        wp_put_u8(out, task->published);
        wp_put_u8(out, task->action == WP_PLAN_REPAIR);
        wp_put_i64(out, task->start);
        wp_put_i64(out, task->pin);
        wp_put_i64(out, task->spare_arrives);
        wp_put_i64(out, task->failure_date);
    }
    wp_put_f64(out, engine->caution.foretold);
    wp_put_f64(out, engine->caution.seen);
}

static void read_plan(wp_engine *engine, size_t index, wp_reader *in)
{
    (void)index;
    engine->revision = wp_get_i64(in);
    engine->period = engine->revised_period = wp_get_i64(in);
    engine->fingerprint = (uint64_t)wp_get_i64(in);
    for (size_t count = wp_get_count(in, 34); count > 0; count--) {
        size_t machine = wp_line_find_machine(engine->line, wp_get_text(in));
        const char *name = wp_get_text(in);
        wp_task_state task = {.published = wp_get_u8(in)};
        task.action = wp_get_u8(in) ? WP_PLAN_REPAIR : WP_PLAN_RENEW;
        task.start = wp_get_i64(in);
        task.pin = wp_get_i64(in);
        task.spare_arrives = wp_get_i64(in);
        task.failure_date = wp_get_i64(in);
        size_t part =
            machine == WP_NOT_FOUND ? machine : wp_line_find_part(engine->line, machine, name);
        if (part != WP_NOT_FOUND)
            engine->parts[part].task = task;
    }
    /* Older databases end here. */
    if (in->left > 0) {
        engine->caution.foretold = wp_get_f64(in);
        engine->caution.seen = wp_get_f64(in);
    }
}

const wp_piece wp_plan_piece = {write_plan, read_plan};

/* The reason of a solve that is due or running; empty if there is none. */
static void write_cause(const wp_engine *engine, size_t index, wp_buffer *out)
{
    (void)index;
    const char *text = engine->solving_for ? engine->solving_for : engine->cause.text;
    wp_put_text(out, text ? text : "");
}

static void read_cause(wp_engine *engine, size_t index, wp_reader *in)
{
    (void)index;
    const char *text = wp_get_text(in);
    if (text[0])
        wp_add_cause(engine, WP_NOT_FOUND, (wp_cause){WP_CAUSE_SOONER, 0, wp_strdup(text)});
}

const wp_piece wp_cause_piece = {write_cause, read_cause};

static void write_alerts(const wp_engine *engine, size_t index, wp_buffer *out)
{
    (void)index;
    wp_put_u32(out, (uint32_t)engine->alert_count);
    for (size_t i = 0; i < engine->alert_count; i++) {
        const wp_alert *alert = &engine->alerts[i];
        wp_put_i64(out, alert->time);
        const char *texts[] = {alert->kind, alert->machine, alert->part, alert->signal,
                               alert->text};
        for (size_t k = 0; k < WP_COUNT(texts); k++)
            wp_put_text(out, texts[k] ? texts[k] : "");
    }
}

static char *get_name(wp_reader *in)
{
    const char *name = wp_get_text(in);
    return name[0] ? wp_strdup(name) : NULL;
}

static void read_alerts(wp_engine *engine, size_t index, wp_reader *in)
{
    (void)index;
    for (size_t count = wp_get_count(in, 8); count > 0; count--) {
        wp_alert alert = {.raised = true, .time = wp_get_i64(in)};
        snprintf(alert.kind, sizeof alert.kind, "%s", wp_get_text(in));
        alert.machine = get_name(in);
        alert.part = get_name(in);
        alert.signal = get_name(in);
        alert.text = wp_strdup(wp_get_text(in));
        wp_restore_alert(engine, alert);
    }
}

const wp_piece wp_alerts_piece = {write_alerts, read_alerts};

static void write_machine(const wp_engine *engine, size_t index, wp_buffer *out)
{
    const wp_machine_state *machine = &engine->machines[index];
    wp_usage_save(&machine->usage, out);
    wp_put_i64(out, machine->last_reading);
    wp_put_i64(out, machine->lag);
    wp_put_u8(out, machine->lag_unknown);
    wp_put_u32(out, (uint32_t)machine->signal_count);
    for (size_t i = 0; i < machine->signal_count; i++) {
        wp_put_text(out, machine->signals[i].name);
        wp_put_i64(out, machine->signals[i].newest);
    }
}

static void read_machine(wp_engine *engine, size_t index, wp_reader *in)
{
    wp_machine_state *machine = &engine->machines[index];
    wp_usage_load(&machine->usage, in);
    if (machine->running_signal == WP_NOT_FOUND)
        wp_usage_forget_pattern(&machine->usage);
    machine->last_reading = wp_get_i64(in);
    machine->lag = wp_get_i64(in);
    machine->lag_unknown = wp_get_u8(in);
    for (size_t count = wp_get_count(in, 8); count > 0; count--) {
        size_t signal = wp_find_signal(machine, wp_get_text(in));
        wp_time newest = wp_get_i64(in);
        if (signal != WP_NOT_FOUND)
            machine->signals[signal].newest = newest;
    }
}

const wp_piece wp_machine_piece = {write_machine, read_machine};

static void write_quality(const wp_engine *engine, size_t index, wp_buffer *out)
{
    const wp_quality_watch *watch = &engine->machines[index].quality;
    size_t size = 0;
    void *counts = wp_quality_state_save(&watch->counts, &size);
    put_owned(out, counts, size);
    wp_put_i64(out, watch->newest);
    wp_put_i64(out, watch->maintained);
    wp_put_f64(out, watch->hours);
    wp_put_f64(out, watch->paced_hours);
    wp_put_f64(out, watch->paced_pieces);
    wp_put_u8(out, watch->has_due);
    wp_put_f64(out, watch->due.pieces);
    wp_put_f64(out, watch->due.hours);
    wp_put_f64(out, watch->due.reject_rate);
    wp_put_f64(out, watch->due.due_rate);
}

static void read_quality(wp_engine *engine, size_t index, wp_reader *in)
{
    wp_quality_watch *watch = &engine->machines[index].quality;
    wp_reader counts = wp_get_block(in);
    in->failed |= !wp_quality_state_load(&watch->counts, counts.next, counts.left, NULL);
    watch->newest = wp_get_i64(in);
    watch->maintained = wp_get_i64(in);
    watch->hours = wp_get_f64(in);
    watch->paced_hours = wp_get_f64(in);
    watch->paced_pieces = wp_get_f64(in);
    watch->has_due = wp_get_u8(in);
    watch->due.pieces = wp_get_f64(in);
    watch->due.hours = wp_get_f64(in);
    watch->due.reject_rate = wp_get_f64(in);
    watch->due.due_rate = wp_get_f64(in);
}

const wp_piece wp_quality_piece = {write_quality, read_quality};

static void write_part(const wp_engine *engine, size_t index, wp_buffer *out)
{
    const wp_life_state *life = &engine->parts[index].life;
    wp_put_i64(out, engine->parts[index].declared);
    wp_put_i64(out, life->number);
    wp_put_i64(out, life->start);
    wp_put_u8(out, (uint8_t)life->kind);
    wp_put_f64(out, life->start_hours);
    wp_put_u8(out, life->provisional);
    wp_put_f64(out, life->start_age);
    wp_put_u32(out, life->repairs);
    wp_put_i64(out, life->failed_at);
    wp_put_f64(out, life->failed_age);
    wp_put_i64(out, life->readings);
    wp_life_bytes tracker = wp_tracker_save(life->tracker);
    put_owned(out, tracker.data, tracker.size);
}

static void read_part(wp_engine *engine, size_t index, wp_reader *in)
{
    const wp_part *part = &engine->line->parts[index];
    wp_life_state *life = &engine->parts[index].life;
    engine->parts[index].declared = wp_get_i64(in);
    life->number = wp_get_i64(in);
    life->start = wp_get_i64(in);
    life->kind = (wp_start_kind)wp_get_u8(in);
    life->start_hours = wp_get_f64(in);
    life->provisional = wp_get_u8(in);
    life->start_age = wp_get_f64(in);
    life->repairs = wp_get_u32(in);
    life->failed_at = wp_get_i64(in);
    life->failed_age = wp_get_f64(in);
    life->readings = wp_get_i64(in);
    engine->machines[part->machine].has_provisional |= life->provisional;
    wp_reader bytes = wp_get_block(in);
    wp_tracker *tracker = wp_tracker_load(&engine->types[part->type].settings, part->expected_life,
                                          bytes.next, bytes.left, NULL);
    in->failed |= !tracker;
    if (tracker) {
        wp_tracker_free(life->tracker);
        life->tracker = tracker;
    }
}

const wp_piece wp_part_piece = {write_part, read_part};

/* Of what training starts from: a model that was learned from another start is of no use. */
static uint64_t origin_of(const wp_type_state *type)
{
    wp_buffer origin = {0};
    wp_put_f64(&origin, type->settings.rul_cap);
    for (size_t i = 0; i < type->settings.signal_count; i++) {
        wp_put_text(&origin, type->settings.signals[i].name);
        wp_put_u8(&origin, type->settings.signals[i].regime);
    }
    if (type->given) {
        wp_life_bytes given = wp_life_model_save(type->given);
        put_owned(&origin, given.data, given.size);
    }
    uint64_t hash = wp_hash(WP_HASH_START, origin.data, origin.size);
    wp_buffer_free(&origin);
    return hash;
}

static void write_model(const wp_engine *engine, size_t index, wp_buffer *out)
{
    const wp_type_state *type = &engine->types[index];
    wp_put_i64(out, type->trainings);
    wp_put_i64(out, (int64_t)origin_of(type));
    wp_put_i64(out, (int64_t)type->learned);
    wp_life_bytes model = type->model ? wp_life_model_save(type->model) : (wp_life_bytes){0};
    put_owned(out, model.data, model.size);
}

static void read_model(wp_engine *engine, size_t index, wp_reader *in)
{
    wp_type_state *type = &engine->types[index];
    type->trainings = wp_get_i64(in);
    if ((uint64_t)wp_get_i64(in) != origin_of(type))
        return;
    type->learned = (uint64_t)wp_get_i64(in);
    wp_reader bytes = wp_get_block(in);
    if (bytes.left == 0)
        return;
    wp_life_model_free(type->model);
    type->model = wp_life_model_load(bytes.next, bytes.left, NULL);
    in->failed |= !type->model;
}

const wp_piece wp_model_piece = {write_model, read_model};
