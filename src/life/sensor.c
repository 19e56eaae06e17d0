#include "life/sensor.h"

#include <math.h>

#include "life/numbers.h"

enum {
    MOST_COUNTED = 1 << 30,
    READINGS_TO_JUDGE_SPIKES = 8,
    READINGS_TO_JUDGE_JUMPS = 20,
    CHANGES_TO_JUDGE_REPEATS = 10,
    MOST_INTERPOLATED = 30,
    READINGS_IN_JUMP = 5,
    READINGS_AT_LIMIT = 3,
};

static void count_up(uint32_t *count)
{
    *count += *count < MOST_COUNTED;
}

/* How long a state must last: `hours`, or less for a part whose whole life is short. */
static double patience(double hours, double life)
{
    return wp_lesser(hours, hours * life / 200);
}

static void latch_update(wp_latch *latch, bool wanted, double age, uint32_t readings, double hours)
{
    if (wanted == latch->on) {
        latch->streak = 0;
        return;
    }
    if (latch->streak == 0)
        latch->since = age;
    count_up(&latch->streak);
    if (latch->streak >= readings && age - latch->since >= hours)
        *latch = (wp_latch){.on = wanted};
}

/* The second longest gap is the usual one: a single outage does not count, a rhythm of bursts does.
 * Each is forgotten after a hundred times its length. */
static void note_gap(wp_sensor *sensor, double gap)
{
    double longest = sensor->gaps[0] - gap / 100, second = sensor->gaps[1] - gap / 100;
    sensor->gaps[0] = wp_greater(longest, gap);
    sensor->gaps[1] = wp_greater(second, wp_lesser(longest, gap));
}

static bool is_silent(const wp_sensor *sensor, double life, double age)
{
    double usual = sensor->gaps[1] > 0 ? sensor->gaps[1] : sensor->gaps[0];
    double allowed = usual > 0 ? 10 * usual : life / 10;
    return age - sensor->age > wp_greater(allowed, patience(5.0 / 60, life));
}

/* A signal that has never varied, or that often rests, is not stuck when it repeats itself. */
static bool repeats_too_often(const wp_sensor *sensor, double times)
{
    return sensor->changes >= CHANGES_TO_JUDGE_REPEATS &&
           sensor->repeats > times * (1 + 2 * sensor->usual_repeats);
}

/* Historians fill in readings on a straight line. Those tell of one change, not of many. */
static bool is_straight(const wp_sensor *sensor, double step)
{
    return sensor->repeats == 0 && fabs(step - sensor->step) <= 0.02 * fabs(step);
}

static void note_repeats(wp_sensor *sensor, double life, double age, double value)
{
    if (value == sensor->value) {
        count_up(&sensor->repeats);
        if (repeats_too_often(sensor, 20) && age - sensor->changed_age >= patience(0.5, life))
            sensor->changes_to_unstick = 2;
        return;
    }
    bool straight = is_straight(sensor, value - sensor->value);
    uint32_t filled_in = sensor->straight < MOST_INTERPOLATED ? sensor->straight : 0;
    sensor->step = value - sensor->value;
    sensor->straight = straight ? sensor->straight + (sensor->straight < MOST_INTERPOLATED) : 0;
    sensor->changed_age = age;
    if (straight && sensor->straight < MOST_INTERPOLATED && sensor->changes_to_unstick == 0)
        return;
    count_up(&sensor->changes);
    /* Long rests weigh more, since a coarse signal may flicker between them. */
    double rest = sensor->repeats + (straight ? 0 : filled_in);
    if (sensor->changes_to_unstick > 0) {
        sensor->changes_to_unstick--;
        rest = wp_lesser(rest, 2 * sensor->usual_repeats + 1);
    }
    sensor->usual_repeats +=
        (rest - sensor->usual_repeats) * (rest > sensor->usual_repeats ? 0.3 : 0.02);
    sensor->repeats = 0;
}

/* A reading far from the last is believed only if the one before it was as far, the same way. */
static bool is_spike(wp_sensor *sensor, double value)
{
    double step = value - sensor->level;
    double allowed = 6 * sensor->noise + 1e-3 * fabs(sensor->level);
    bool judged = sensor->count >= READINGS_TO_JUDGE_SPIKES;
    bool confirmed = sensor->doubted && (sensor->value - sensor->level) * step > 0;
    sensor->doubted = judged && fabs(step) > allowed && !confirmed;
    if (step != 0) {
        double size = judged && allowed > 0 ? wp_lesser(fabs(step), allowed) : fabs(step);
        sensor->noise += (size - sensor->noise) / wp_within(sensor->changes, 1, 16);
    }
    return sensor->doubted;
}

static double jump_size(const wp_sensor *sensor)
{
    return wp_greater(8 * sensor->deviation, 0.1 * fabs(sensor->baseline));
}

bool wp_sensor_is_novel(const wp_sensor *sensor, double value)
{
    return sensor->baseline_count >= READINGS_TO_JUDGE_JUMPS &&
           fabs(value - sensor->baseline) > 8 * sensor->deviation + 1e-6 * fabs(value);
}

/* The baseline follows wear, over a fiftieth of a life, but stands still during a jump. */
static void follow_baseline(wp_sensor *sensor, double life, double gap, double value)
{
    double away = value - sensor->baseline, most = jump_size(sensor);
    if (sensor->baseline_count >= READINGS_TO_JUDGE_JUMPS && most > 0) {
        bool far = fabs(away) > (sensor->jump.on ? most / 2 : most);
        latch_update(&sensor->jump, far, sensor->age, READINGS_IN_JUMP, patience(2, life));
        if (sensor->jump.on)
            return;
        away = far ? copysign(most / 8, away) : away;
    }
    count_up(&sensor->baseline_count);
    double share = wp_greater(1.0 / sensor->baseline_count, wp_lesser(gap * 50 / life, 0.05));
    sensor->baseline += away * share;
    sensor->deviation += (fabs(away) - sensor->deviation) * share;
    if (sensor->baseline_count == 1)
        sensor->deviation = 0;
}

static void watch_limit(wp_sensor *sensor, const wp_life_signal *signal, double life, double value)
{
    double past = signal->falling ? signal->limit - value : value - signal->limit;
    double margin = sensor->limit.on ? 0.03 * fabs(signal->limit) + sensor->noise : 0;
    latch_update(&sensor->limit, past >= -margin, sensor->age, READINGS_AT_LIMIT,
                 patience(1.0 / 60, life));
}

bool wp_sensor_observe(wp_sensor *sensor, const wp_life_signal *signal, double life, double age,
                       double value)
{
    double gap = sensor->count ? age - sensor->age : 0;
    bool believed = true;
    if (sensor->count == 0) {
        sensor->low = sensor->high = value;
        sensor->changed_age = age;
    } else if (!signal->regime) {
        note_gap(sensor, gap);
        note_repeats(sensor, life, age, value);
        believed = !is_spike(sensor, value) && !repeats_too_often(sensor, 3);
    }
    count_up(&sensor->count);
    sensor->value = value;
    sensor->age = age;
    if (!isnan(signal->limit))
        watch_limit(sensor, signal, life, value);
    if (sensor->doubted)
        return false;
    sensor->level = value;
    if (sensor->changes_to_unstick == 0)
        follow_baseline(sensor, life, gap, value);
    if (believed) {
        sensor->good_age = age;
        sensor->low = wp_lesser(sensor->low, value);
        sensor->high = wp_greater(sensor->high, value);
    }
    return believed;
}

wp_signal_state wp_sensor_state(const wp_sensor *sensor, const wp_life_signal *signal, double life,
                                double age)
{
    if (sensor->count == 0)
        return WP_SIGNAL_UNSEEN;
    /* A setting may be sent only when it changes, and may stay as it is for ever. */
    if (!signal->regime && is_silent(sensor, life, age))
        return WP_SIGNAL_SILENT;
    if (!signal->regime && sensor->changes_to_unstick > 0)
        return WP_SIGNAL_STUCK;
    if (sensor->limit.on && !isnan(signal->limit))
        return WP_SIGNAL_LIMIT;
    return sensor->jump.on && !signal->regime ? WP_SIGNAL_JUMP : WP_SIGNAL_OK;
}

void wp_sensor_rebase(wp_sensor *sensor)
{
    /* A jump that has been raised keeps its baseline, to clear when the signal returns there. */
    if (!sensor->jump.on) {
        sensor->baseline_count = 0;
        sensor->jump.streak = 0;
    }
}

void wp_sensor_restart(wp_sensor *sensor, double shift)
{
    sensor->age += shift;
    sensor->good_age += shift;
    sensor->changed_age += shift;
    sensor->jump = sensor->limit = (wp_latch){0};
    sensor->baseline_count = 0;
}

#define AT(field) offsetof(wp_sensor, field)
static const size_t numbers[] = {AT(value),     AT(age),           AT(low),         AT(high),
                                 AT(gaps[0]),   AT(gaps[1]),       AT(level),       AT(good_age),
                                 AT(noise),     AT(usual_repeats), AT(changed_age), AT(baseline),
                                 AT(deviation), AT(jump.since),    AT(limit.since)};
static const size_t counts[] = {
    AT(count),          AT(changes),     AT(repeats),     AT(changes_to_unstick),
    AT(baseline_count), AT(jump.streak), AT(limit.streak)};
static const size_t flags[] = {AT(doubted), AT(jump.on), AT(limit.on)};

void wp_sensor_save(const wp_sensor *sensor, wp_buffer *out)
{
    const char *base = (const char *)sensor;
    for (size_t i = 0; i < WP_COUNT(numbers); i++)
        wp_put_f64(out, *(const double *)(base + numbers[i]));
    for (size_t i = 0; i < WP_COUNT(counts); i++)
        wp_put_u32(out, *(const uint32_t *)(base + counts[i]));
    for (size_t i = 0; i < WP_COUNT(flags); i++)
        wp_put_u8(out, *(const bool *)(base + flags[i]));
}

wp_sensor wp_sensor_load(wp_reader *in)
{
    wp_sensor sensor = {0};
    char *base = (char *)&sensor;
    for (size_t i = 0; i < WP_COUNT(numbers); i++)
        *(double *)(base + numbers[i]) = wp_get_f64_within(in, -1e300, 1e300);
    for (size_t i = 0; i < WP_COUNT(counts); i++)
        *(uint32_t *)(base + counts[i]) = wp_get_u32(in);
    for (size_t i = 0; i < WP_COUNT(flags); i++)
        *(bool *)(base + flags[i]) = wp_get_u8(in);
    return sensor;
}
