/* A hash of all that bears on the plan. Comments, spelling and addresses leave it alone. */
#include "plant/loading.h"

#include <string.h>

#include "base/bytes.h"

#define PUT_NUMBERS(out, ...) \
    put_numbers(out, (double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double))

static void put_numbers(wp_buffer *out, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        wp_put_f64(out, numbers[i]);
}

static void put_optional(wp_buffer *out, const char *text)
{
    wp_put_text(out, text ? text : "");
}

static void put_plan(wp_buffer *out, const wp_plan_config *plan)
{
    PUT_NUMBERS(out, (double)plan->period, plan->horizon, (double)plan->threshold,
                plan->threshold_share, plan->objective, plan->downtime_cost, plan->crew_hours,
                plan->move_cost, (double)plan->time_limit);
    wp_put_block(out, plan->closed_weekdays, sizeof plan->closed_weekdays);
    for (size_t i = 0; i < plan->closed_date_count; i++)
        PUT_NUMBERS(out, (double)plan->closed_dates[i].first, (double)plan->closed_dates[i].last);
}

static void put_part(wp_buffer *out, const wp_line *line, const wp_part *part)
{
    wp_put_text(out, part->name);
    PUT_NUMBERS(out, (double)part->machine, (double)part->type, part->price, part->change_cost,
                part->repairable, part->repair_cost, part->repair_restores, part->failure_cost,
                part->expected_life, part->work_hours, (double)part->lead_time,
                (double)part->last_maintained);
    for (size_t i = 0; i < part->group_count; i++) {
        wp_put_text(out, line->groups[part->groups[i]].name);
        wp_put_f64(out, line->groups[part->groups[i]].setup_cost);
    }
}

/* Paths count by their last level, which is the same from whichever folder the line is loaded. */
static void put_file(wp_buffer *out, const char *path)
{
    put_optional(out, path ? basename(path) : NULL);
}

static void put_machine(wp_buffer *out, const wp_machine *machine)
{
    wp_put_text(out, machine->name);
    put_optional(out, machine->running.signal);
    put_file(out, machine->quality_model);
    PUT_NUMBERS(out, machine->stop_cost, machine->usage, machine->running.comparison,
                machine->running.level, (double)machine->quality_part);
}

static void put_type(wp_buffer *out, const wp_type *type)
{
    wp_put_text(out, type->name);
    put_file(out, type->model);
    PUT_NUMBERS(out, type->rul_cap, type->signals_given);
    for (size_t i = 0; i < type->signal_count; i++) {
        wp_put_text(out, type->signals[i].name);
        PUT_NUMBERS(out, type->signals[i].limit, type->signals[i].falling, type->signals[i].regime);
    }
}

uint64_t wp_line_fingerprint(const wp_line *line)
{
    wp_buffer out = {0};
    wp_put_text(&out, wp_zone_name(line->zone));
    wp_put_f64(&out, line->clock);
    put_plan(&out, &line->plan);
    for (size_t i = 0; i < line->part_count; i++)
        put_part(&out, line, &line->parts[i]);
    for (size_t i = 0; i < line->machine_count; i++)
        put_machine(&out, &line->machines[i]);
    for (size_t i = 0; i < line->type_count; i++)
        put_type(&out, &line->types[i]);
    uint64_t hash = wp_hash(WP_HASH_START, out.data, out.size);
    wp_buffer_free(&out);
    return hash;
}
