#include "sim/sim.h"

#include <assert.h>
#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "sim/chance.h"
#include "sim/sensors.h"
#include "sim/shifts.h"
#include "sim/wear.h"

/* From a breakdown to the start of the work on it. */
static const wp_duration call_out_time = 2 * WP_HOUR;
static const wp_duration inspection_interval = WP_HOUR;
/* The crew misjudges the wear of a part that it takes out by up to `misjudgement`. */
static const double looks_good_below = 0.6, looks_worn_above = 0.8, misjudgement = 0.15;

typedef struct {
    wp_wear_model model;
    uint64_t key;
    long life_number;
    wp_wear wear;
    double age;  /* hours of operation since it was last maintained */
    int repairs; /* since it was last renewed */
    wp_time maintained;
    wp_time mended_at; /* WP_NO_TIME unless it is broken */
    wp_time task_start;
    bool task_repairs;
} sim_part;

typedef struct {
    wp_sensors *sensors;
    gsl_rng *rejects;
    bool running; /* from the last step to the next */
    double uninspected_pieces;
    wp_time inspected;
} sim_machine;

struct wp_sim {
    const wp_line *line;
    wp_sim_options options;
    wp_sim_sink sink;
    wp_time now; /* of the last step */
    sim_part *parts;
    sim_machine *machines;
    double *symptoms;
    bool *groups_opened;
    wp_sim_totals totals;
};

wp_sim_options wp_sim_defaults(void)
{
    return (wp_sim_options){.seed = 1,
                            .step = WP_HOUR,
                            .spread = 0.3,
                            .bias = 0.2,
                            .noise = 0.03,
                            .sudden = 0.03,
                            .judged = true,
                            .pieces_per_hour = 60};
}

static double starting_age(const wp_sim *sim, size_t index)
{
    const wp_part *part = &sim->line->parts[index];
    if (sim->options.ages && !isnan(sim->options.ages[index]))
        return sim->options.ages[index];
    if (part->last_maintained == WP_NO_TIME || part->last_maintained > sim->options.start)
        return 0;
    return wp_hours(sim->options.start - part->last_maintained) *
           wp_shift_share(sim->line, part->machine, sim->options.shift_hours);
}

static uint64_t machine_key(const wp_sim *sim, size_t machine)
{
    return wp_chance_named(wp_chance_numbered(sim->options.seed, 0),
                           sim->line->machines[machine].name);
}

static sim_part new_part(const wp_sim *sim, size_t index)
{
    const wp_part *part = &sim->line->parts[index];
    /* By the type's name alone: the seed changes the luck, and not the plant. */
    double error = 2 * wp_chance_share(wp_chance_named(1, sim->line->types[part->type].name)) - 1;
    sim_part state = {.model = {.mean_life = part->expected_life * (1 + sim->options.bias * error),
                                .shape = wp_wear_shape(sim->options.spread),
                                .sudden = sim->options.sudden},
                      .key = wp_chance_named(machine_key(sim, part->machine), part->name),
                      .age = starting_age(sim, index),
                      .maintained = WP_NO_TIME,
                      .mended_at = WP_NO_TIME,
                      .task_start = WP_NO_TIME};
    state.wear = wp_wear_draw(&state.model, wp_chance_numbered(state.key, 0), state.age);
    return state;
}

wp_sim *wp_sim_new(const wp_line *line, const wp_sim_options *options, const wp_sim_sink *sink)
{
    assert(options->step > 0 && options->spread > 0 && options->bias < 1);
    wp_sim *sim = WP_NEW(wp_sim, 1);
    *sim = (wp_sim){.line = line,
                    .options = *options,
                    .sink = *sink,
                    .now = options->start - options->step,
                    .parts = WP_NEW(sim_part, line->part_count),
                    .machines = WP_NEW(sim_machine, line->machine_count),
                    .symptoms = WP_NEW(double, line->part_count),
                    .groups_opened = WP_NEW(bool, line->group_count)};
    for (size_t i = 0; i < line->part_count; i++)
        sim->parts[i] = new_part(sim, i);
    for (size_t i = 0; i < line->machine_count; i++) {
        uint64_t key = machine_key(sim, i);
        sim->machines[i] = (sim_machine){.sensors = wp_sensors_new(line, i, key, options->noise),
                                         .rejects = wp_chance_stream(key),
                                         .inspected = options->start};
    }
    sim->options.ages = NULL;
    return sim;
}

void wp_sim_free(wp_sim *sim)
{
    if (!sim)
        return;
    for (size_t i = 0; i < sim->line->machine_count; i++) {
        wp_sensors_free(sim->machines[i].sensors);
        gsl_rng_free(sim->machines[i].rejects);
    }
    free(sim->parts);
    free(sim->machines);
    free(sim->symptoms);
    free(sim->groups_opened);
    free(sim);
}

wp_time wp_sim_next_time(const wp_sim *sim)
{
    return sim->now + sim->options.step;
}

static wp_decoded_condition judge(const sim_part *state)
{
    uint64_t key = wp_chance_named(wp_chance_numbered(state->key, state->life_number), "judged");
    double level = wp_wear_level(&state->wear) + misjudgement * (2 * wp_chance_share(key) - 1);
    if (level < looks_good_below)
        return WP_DECODED_GOOD;
    return level > looks_worn_above ? WP_DECODED_WORN : WP_DECODED_UNSTATED;
}

static void report(const wp_sim *sim, size_t part, wp_decoded_event_kind kind, bool planned)
{
    wp_sim_event event = {.told = {.part = part, .time = sim->now, .kind = kind},
                          .planned = planned,
                          .age = wp_sim_age(sim, part),
                          .left = wp_sim_hours_left(sim, part)};
    if (planned && sim->options.judged)
        event.told.condition = judge(&sim->parts[part]);
    if (sim->sink.event)
        sim->sink.event(sim->sink.context, &event);
}

static void begin_visit(wp_sim *sim, size_t machine)
{
    memset(sim->groups_opened, 0, sim->line->group_count * sizeof(bool));
    sim->totals.setup_cost += sim->line->machines[machine].stop_cost;
}

static void open_groups(wp_sim *sim, const wp_part *part)
{
    for (size_t i = 0; i < part->group_count; i++) {
        size_t group = part->groups[i];
        if (!sim->groups_opened[group])
            sim->totals.setup_cost += sim->line->groups[group].setup_cost;
        sim->groups_opened[group] = true;
    }
}

static void maintain(wp_sim *sim, size_t index, bool repair, bool planned)
{
    const wp_part *part = &sim->line->parts[index];
    sim_part *state = &sim->parts[index];
    report(sim, index, repair ? WP_DECODED_REPAIRED : WP_DECODED_RENEWED, planned);
    open_groups(sim, part);
    sim->totals.work_cost += repair ? part->repair_cost : part->price + part->change_cost;

    double level = wp_wear_level(&state->wear);
    state->repairs = repair ? state->repairs + 1 : 0;
    state->life_number++;
    state->wear =
        wp_wear_draw(&state->model, wp_chance_numbered(state->key, state->life_number), 0);
    wp_wear_set_level(&state->wear, level * (1 - pow(part->repair_restores, state->repairs)));
    state->age = 0;
    state->maintained = sim->now;
    state->mended_at = WP_NO_TIME;
    state->task_start = WP_NO_TIME;
}

/* The machine stops with the first part that gives out. */
static double run_machine(wp_sim *sim, const wp_machine *machine)
{
    double hours = wp_hours(sim->options.step);
    for (size_t i = 0; i < machine->part_count; i++)
        hours = fmin(hours, wp_sim_hours_left(sim, machine->parts[i]));
    for (size_t i = 0; i < machine->part_count; i++) {
        sim->parts[machine->parts[i]].wear.hours += hours;
        sim->parts[machine->parts[i]].age += hours;
    }
    return hours;
}

static bool is_spent(const wp_sim *sim, size_t part)
{
    return wp_sim_hours_left(sim, part) < 1e-6;
}

static void take_readings(wp_sim *sim, size_t index)
{
    const wp_machine *machine = &sim->line->machines[index];
    sim_machine *state = &sim->machines[index];
    state->running = wp_shift_is_on(sim->line, index, sim->options.shift_hours, sim->now);
    for (size_t i = 0; i < machine->part_count; i++)
        state->running &= sim->parts[machine->parts[i]].mended_at == WP_NO_TIME;
    if (!sim->sink.readings)
        return;
    for (size_t i = 0; i < machine->part_count; i++)
        sim->symptoms[machine->parts[i]] = wp_wear_symptom(&sim->parts[machine->parts[i]].wear);
    size_t count;
    const wp_reading *values =
        wp_sensors_read(state->sensors, sim->symptoms, state->running, sim->now, &count);
    sim->sink.readings(sim->sink.context, index, sim->now, values, count);
}

/* Scrap shows wear sooner than sensors do, and in lives that they miss. */
static double reject_rate(const wp_wear *wear)
{
    return 0.01 + 0.4 * pow(wp_wear_level(wear), 3);
}

static void inspect(wp_sim *sim, size_t index, double hours_run)
{
    size_t part = sim->line->machines[index].quality_part;
    sim_machine *state = &sim->machines[index];
    if (part == WP_NOT_FOUND || !sim->sink.inspection)
        return;
    state->uninspected_pieces += hours_run * sim->options.pieces_per_hour;
    if (state->uninspected_pieces < 1 || sim->now - state->inspected < inspection_interval)
        return;
    unsigned produced = (unsigned)fmin(state->uninspected_pieces, 1e9);
    unsigned rejected =
        gsl_ran_binomial(state->rejects, reject_rate(&sim->parts[part].wear), produced);
    state->uninspected_pieces -= produced;
    state->inspected = sim->now;
    sim->sink.inspection(sim->sink.context, index, sim->now, produced, rejected);
}

static void break_or_mend(wp_sim *sim, size_t index)
{
    const wp_part *part = &sim->line->parts[index];
    sim_part *state = &sim->parts[index];
    if (state->mended_at == WP_NO_TIME && is_spent(sim, index)) {
        state->mended_at = sim->now + call_out_time + wp_duration_from_hours(part->work_hours);
        sim->totals.breakdowns++;
        sim->totals.breakdown_cost += part->failure_cost;
        report(sim, index, WP_DECODED_FAILED, false);
    } else if (state->mended_at != WP_NO_TIME && state->mended_at <= sim->now) {
        begin_visit(sim, part->machine);
        maintain(sim, index, false, false);
    }
}

void wp_sim_step(wp_sim *sim)
{
    sim->now = wp_sim_next_time(sim);
    for (size_t i = 0; i < sim->line->machine_count; i++) {
        double hours = sim->machines[i].running ? run_machine(sim, &sim->line->machines[i]) : 0;
        take_readings(sim, i);
        inspect(sim, i, hours);
    }
    for (size_t i = 0; i < sim->line->part_count; i++)
        break_or_mend(sim, i);
}

void wp_sim_plan(wp_sim *sim, size_t part, wp_time start, bool repair)
{
    sim->parts[part].task_start = start;
    sim->parts[part].task_repairs = repair && sim->line->parts[part].repairable;
}

static bool is_due(const wp_sim *sim, const sim_part *state)
{
    return state->task_start != WP_NO_TIME && state->task_start <= sim->now &&
           state->task_start > state->maintained && state->mended_at == WP_NO_TIME;
}

static size_t work_on_machine(wp_sim *sim, size_t index)
{
    const wp_machine *machine = &sim->line->machines[index];
    size_t done = 0;
    for (size_t i = 0; i < machine->part_count; i++) {
        size_t part = machine->parts[i];
        const sim_part *state = &sim->parts[part];
        if (!is_due(sim, state))
            continue;
        if (done++ == 0) {
            begin_visit(sim, index);
            sim->totals.stops++;
        }
        sim->totals.repairs += state->task_repairs;
        sim->totals.renewals += !state->task_repairs;
        sim->totals.used_hours += state->age;
        sim->totals.unused_hours += wp_sim_hours_left(sim, part);
        maintain(sim, part, state->task_repairs, true);
    }
    return done;
}

size_t wp_sim_work(wp_sim *sim)
{
    size_t done = 0;
    for (size_t i = 0; i < sim->line->machine_count; i++)
        done += work_on_machine(sim, i);
    return done;
}

double wp_sim_age(const wp_sim *sim, size_t part)
{
    return sim->parts[part].age;
}

double wp_sim_hours_left(const wp_sim *sim, size_t part)
{
    return wp_wear_hours_left(&sim->parts[part].wear);
}

const wp_sim_totals *wp_sim_get_totals(const wp_sim *sim)
{
    return &sim->totals;
}

double wp_sim_total_cost(const wp_sim_totals *totals)
{
    return totals->work_cost + totals->setup_cost + totals->breakdown_cost;
}
