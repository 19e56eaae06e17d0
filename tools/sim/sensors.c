#include "sim/sensors.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "sim/chance.h"

/* A machine works on one job, light, usual or heavy, for this long. */
static const wp_duration job_length = 8 * WP_HOUR;
/* What a heavier job adds to a signal, as a share of the way from new to spent. */
static const double job_effect = 0.03;
static const double spike_chance = 0.0005;

typedef struct {
    double idle;
    double fresh;
    double spent;
} levels;

typedef struct {
    size_t part;
    double weight;
} source;

typedef struct {
    const char *signal;
    double limit;
    bool falling;
    bool regime;
    levels levels;
    source *sources;
    size_t source_count;
} sensor;

struct wp_sensors {
    const wp_running_rule *rule;
    uint64_t key;
    double noise;
    gsl_rng *stream;
    sensor *all;
    size_t count;
    size_t capacity;
    wp_reading *values;
};

static levels usual_levels(const char *signal)
{
    static const struct {
        const char *word;
        levels levels;
    } known[] = {
        {"temp", {21, 40, 70}},   {"vib", {0.05, 2, 7.1}},    {"energy", {0.4, 11, 15}},
        {"power", {0.4, 11, 15}}, {"current", {0.3, 12, 18}}, {"pressure", {0, 60, 40}},
        {"flow", {0, 40, 25}},
    };
    for (size_t i = 0; i < WP_COUNT(known); i++)
        if (strcasestr(signal, known[i].word))
            return known[i].levels;
    return (levels){0, 10, 20};
}

static levels levels_for(const sensor *one)
{
    levels usual = usual_levels(one->signal);
    if (isnan(one->limit))
        return usual;
    /* The usual levels, scaled so that the part is spent at the limit. */
    bool as_usual = one->limit > 0 && one->falling == (usual.spent < usual.fresh);
    if (as_usual) {
        double factor = one->limit / usual.spent;
        return (levels){usual.idle * factor, usual.fresh * factor, one->limit};
    }
    double way = one->limit == 0 ? usual.fresh : fabs(one->limit) / 2;
    return (levels){0, one->limit + (one->falling ? way : -way), one->limit};
}

static sensor *find_or_add(wp_sensors *sensors, const char *signal)
{
    for (size_t i = 0; i < sensors->count; i++)
        if (strcmp(sensors->all[i].signal, signal) == 0)
            return &sensors->all[i];
    WP_RESERVE(sensors->all, sensors->capacity, sensors->count + 1);
    sensors->all[sensors->count] = (sensor){.signal = signal, .limit = NAN};
    return &sensors->all[sensors->count++];
}

/* A part fails near its limits, and shows more faintly in its other signals. */
static double weight_of(const wp_type *type, const wp_type_signal *signal, const sensor *one)
{
    if (isnan(signal->limit))
        return 0.3 +
               0.4 * wp_chance_share(wp_chance_named(wp_chance_named(0, type->name), signal->name));
    levels own = levels_for(one);
    return fmax(0.1, (signal->limit - own.fresh) / (own.spent - own.fresh));
}

static void attach(wp_sensors *sensors, const wp_type *type, size_t part)
{
    for (size_t i = 0; i < type->signal_count; i++) {
        const wp_type_signal *signal = &type->signals[i];
        sensor *one = find_or_add(sensors, signal->name);
        one->regime |= signal->regime;
        if (isnan(one->limit)) {
            one->limit = signal->limit;
            one->falling = signal->falling;
        }
        one->sources = wp_resize(one->sources, one->source_count + 1, sizeof(source));
        one->sources[one->source_count++] = (source){part, weight_of(type, signal, one)};
    }
}

wp_sensors *wp_sensors_new(const wp_line *line, size_t machine, uint64_t key, double noise)
{
    const wp_machine *owner = &line->machines[machine];
    wp_sensors *sensors = WP_NEW(wp_sensors, 1);
    sensors->rule = &owner->running;
    sensors->key = key;
    sensors->noise = noise;
    sensors->stream = wp_chance_stream(wp_chance_named(key, "noise"));
    if (owner->running.signal)
        find_or_add(sensors, owner->running.signal);
    for (size_t i = 0; i < owner->part_count; i++)
        attach(sensors, &line->types[line->parts[owner->parts[i]].type], owner->parts[i]);
    for (size_t i = 0; i < sensors->count; i++)
        sensors->all[i].levels = levels_for(&sensors->all[i]);
    sensors->values = WP_NEW(wp_reading, sensors->count);
    return sensors;
}

void wp_sensors_free(wp_sensors *sensors)
{
    for (size_t i = 0; i < sensors->count; i++)
        free(sensors->all[i].sources);
    gsl_rng_free(sensors->stream);
    free(sensors->all);
    free(sensors->values);
    free(sensors);
}

/* Parts that share a sensor add up as unrelated vibrations do: the worst one stands out. */
static double combined_symptom(const sensor *one, const double *symptoms)
{
    double squares = 0;
    for (size_t i = 0; i < one->source_count; i++) {
        double symptom = one->sources[i].weight * symptoms[one->sources[i].part];
        squares += symptom * symptom;
    }
    return sqrt(squares);
}

/* `value` if the rule reads it rightly, else the nearest plain value that it does. */
static double obey_rule(const wp_running_rule *rule, bool running, double value)
{
    double margin = fmax(fabs(rule->level) / 2, 0.5);
    const double candidates[] = {value, 0, rule->level - margin, rule->level + margin};
    for (size_t i = 0; i < WP_COUNT(candidates); i++)
        if (wp_running_rule_holds(rule, candidates[i]) == running)
            return candidates[i];
    return rule->level;
}

/* As a sensor would: to about a ten-thousandth of its range. */
static double quantize(double value, double span)
{
    double steps_per_unit = pow(10, 3 - floor(log10(fabs(span))));
    return round(value * steps_per_unit) / steps_per_unit;
}

static double read_one(wp_sensors *sensors, const sensor *one, const double *symptoms, bool running,
                       int job)
{
    /* Drawn whatever the state, so that the noise is the same under every policy. */
    double noise = gsl_ran_gaussian(sensors->stream, sensors->noise);
    bool spike = gsl_rng_uniform(sensors->stream) < spike_chance && sensors->noise > 0;

    double span = one->levels.spent - one->levels.fresh;
    if (one->regime)
        return running ? one->levels.fresh * (1 + 0.25 * job) : 0;
    if (!running)
        return quantize(one->levels.idle + fabs(0.1 * noise * span), span);
    double share = combined_symptom(one, symptoms) + noise + (spike ? 1 : 0);
    if (sensors->noise > 0)
        share += job_effect * job;
    return quantize(one->levels.fresh + share * span, span);
}

const wp_reading *wp_sensors_read(wp_sensors *sensors, const double *symptoms, bool running,
                                  wp_time time, size_t *count)
{
    int job = (int)(3 * wp_chance_share(wp_chance_numbered(sensors->key, time / job_length))) - 1;
    for (size_t i = 0; i < sensors->count; i++) {
        const sensor *one = &sensors->all[i];
        sensors->values[i] =
            (wp_reading){one->signal, read_one(sensors, one, symptoms, running, job)};
    }
    if (sensors->rule->signal)
        sensors->values[0].value = obey_rule(sensors->rule, running, sensors->values[0].value);
    *count = sensors->count;
    return sensors->values;
}
