#include "life/tracker.h"

#include <assert.h>
#include <math.h>

#include "life/numbers.h"

static const wp_envelope envelope = {"wearplan tracker\n", "saved tracker", 1};

static const double largest = 1e15; /* of ages and readings, so that their squares fit floats */
static const double same_sample = 1.0 / 3600; /* signals sent one by one are this close */
static const double least_weight = 1e-12;

static void clear_row(wp_tracker *tracker)
{
    tracker->row_ages = tracker->row_count = tracker->row_weight = 0;
    for (size_t i = 0; i < tracker->settings->signal_count; i++)
        tracker->channels[i].sum = tracker->channels[i].count = 0;
}

static void start_life(wp_tracker *tracker, double age)
{
    tracker->entry = tracker->age = wp_within(age, 0, largest);
    tracker->told_age = -largest;
    tracker->sample_age = tracker->last_sample = NAN;
    tracker->history = wp_history_new(tracker->settings->signal_count);
    clear_row(tracker);
    for (size_t i = 0; i < tracker->settings->signal_count; i++)
        tracker->channels[i].sample = NAN;
}

static size_t tracker_size(const wp_life_settings *settings)
{
    return sizeof(wp_tracker) + settings->signal_count * sizeof(wp_channel);
}

wp_tracker *wp_tracker_new(const wp_life_settings *settings, double expected_life, double age)
{
    assert(settings->signal_count <= WP_LIFE_MAX_SIGNALS);
    wp_tracker *tracker = wp_alloc(1, tracker_size(settings));
    tracker->settings = settings;
    tracker->expected_life = expected_life;
    start_life(tracker, age);
    return tracker;
}

void wp_tracker_free(wp_tracker *tracker)
{
    if (tracker)
        wp_history_clear(&tracker->history);
    free(tracker);
}

void wp_tracker_restart(wp_tracker *tracker, double ended_at, double age)
{
    double before = wp_within(ended_at, tracker->age, largest);
    wp_history_clear(&tracker->history);
    start_life(tracker, age);
    for (size_t i = 0; i < tracker->settings->signal_count; i++)
        wp_sensor_restart(&tracker->channels[i].sensor, tracker->age - before);
}

void wp_tracker_rebase(wp_tracker *tracker)
{
    for (size_t i = 0; i < tracker->settings->signal_count; i++)
        wp_sensor_rebase(&tracker->channels[i].sensor);
}

static double rough_life(const wp_tracker *tracker)
{
    return tracker->expected_life > 0 ? tracker->expected_life : wp_greater(tracker->age, 1e-9);
}

static void close_row(wp_tracker *tracker)
{
    if (tracker->row_count == 0)
        return;
    wp_row *row = wp_history_append(&tracker->history);
    row->age = (float)(tracker->row_ages / tracker->row_count);
    row->weight = (float)wp_greater(tracker->row_weight, least_weight);
    for (size_t i = 0; i < tracker->settings->signal_count; i++) {
        const wp_channel *channel = &tracker->channels[i];
        row->values[i] = channel->count > 0 ? (float)(channel->sum / channel->count) : NAN;
    }
    clear_row(tracker);
}

static bool settings_have_changed(const wp_tracker *tracker)
{
    for (size_t i = 0; i < tracker->settings->signal_count; i++) {
        const wp_channel *channel = &tracker->channels[i];
        if (tracker->settings->signals[i].regime && channel->count > 0 &&
            wp_setting_differs(channel->sample, channel->sum / channel->count,
                               channel->sensor.high - channel->sensor.low))
            return true;
    }
    return false;
}

/* A sample stands for the time since the one before, but not for a gap. */
static double weigh_sample(wp_tracker *tracker)
{
    double hours = tracker->sample_age - tracker->last_sample;
    tracker->last_sample = tracker->sample_age;
    if (!(hours > 0))
        return isnan(hours) ? tracker->interval : 0;
    if (tracker->interval == 0)
        tracker->row_weight = hours; /* the first sample's, only known now */
    else
        hours = wp_lesser(hours, 4 * tracker->interval);
    tracker->interval = wp_greater(hours, tracker->interval - hours / 8);
    return hours;
}

/* Fills in the settings that still hold. False if the sample has nothing else. */
static bool complete_sample(wp_tracker *tracker)
{
    bool has_symptom = false;
    for (size_t i = 0; i < tracker->settings->signal_count; i++) {
        wp_channel *channel = &tracker->channels[i];
        if (!tracker->settings->signals[i].regime)
            has_symptom |= !isnan(channel->sample);
        else if (channel->sensor.count > 0)
            channel->sample = channel->sensor.value;
    }
    return has_symptom;
}

static void close_sample(wp_tracker *tracker)
{
    bool useful = complete_sample(tracker);
    if (useful) {
        double weight = weigh_sample(tracker), age = tracker->sample_age;
        if (age >= tracker->row_end || settings_have_changed(tracker))
            close_row(tracker);
        if (tracker->row_count == 0) {
            double step = wp_history_step(&tracker->history);
            tracker->row_end = (floor(age / step) + 1) * step;
        }
        tracker->row_ages += age;
        tracker->row_count++;
        tracker->row_weight += weight;
    }
    for (size_t i = 0; i < tracker->settings->signal_count; i++) {
        wp_channel *channel = &tracker->channels[i];
        if (useful && !isnan(channel->sample)) {
            channel->sum += channel->sample;
            channel->count++;
        }
        channel->sample = NAN;
    }
    tracker->sample_age = NAN;
}

static bool is_usable(double value)
{
    return fabs(value) <= largest;
}

static bool starts_new_sample(const wp_tracker *tracker, double age, const double *values)
{
    if (isnan(tracker->sample_age))
        return false;
    if (age - tracker->sample_age > same_sample)
        return true;
    for (size_t i = 0; i < tracker->settings->signal_count; i++)
        if (is_usable(values[i]) && !isnan(tracker->channels[i].sample))
            return true;
    return false;
}

/* Whether a limited signal has come a tenth nearer its limit, beyond its noise. */
static bool has_neared_limit(const wp_channel *channel, const wp_life_signal *signal)
{
    double moved = channel->sensor.level - channel->told;
    return (signal->falling ? -moved : moved) >
           0.1 * fabs(signal->limit - channel->told) + 4 * channel->sensor.noise;
}

/* True if there is news. */
static bool observe_signal(wp_tracker *tracker, size_t index, double value)
{
    wp_channel *channel = &tracker->channels[index];
    const wp_life_signal *signal = &tracker->settings->signals[index];
    wp_sensor *sensor = &channel->sensor;
    double life = rough_life(tracker), age = tracker->age;
    if (signal->regime && wp_sensor_is_novel(sensor, value))
        wp_tracker_rebase(tracker);
    wp_signal_state before = wp_sensor_state(sensor, signal, life, age);
    if (wp_sensor_observe(sensor, signal, life, age, value)) {
        channel->sample = value;
        if (isnan(tracker->sample_age))
            tracker->sample_age = age;
    }
    return wp_sensor_state(sensor, signal, life, age) != before ||
           has_neared_limit(channel, signal);
}

bool wp_tracker_observe(wp_tracker *tracker, double age, const double *values)
{
    tracker->age = wp_within(age, tracker->age, largest);
    if (starts_new_sample(tracker, tracker->age, values)) {
        close_sample(tracker);
        wp_history_compact(&tracker->history, tracker->settings);
    }
    bool news = tracker->age - tracker->told_age >= rough_life(tracker) / 500;
    size_t count = tracker->settings->signal_count;
    for (size_t i = 0; i < count; i++)
        if (is_usable(values[i]))
            news |= observe_signal(tracker, i, values[i]);
    if (news) {
        tracker->told_age = tracker->age;
        for (size_t i = 0; i < count; i++)
            tracker->channels[i].told = tracker->channels[i].sensor.level;
    }
    return news;
}

wp_history wp_tracker_history(const wp_tracker *tracker)
{
    wp_tracker *copy = wp_copy(tracker, 1, tracker_size(tracker->settings));
    copy->history = wp_history_copy(&tracker->history);
    if (!isnan(copy->sample_age))
        close_sample(copy);
    close_row(copy);
    wp_history history = copy->history;
    free(copy);
    return history;
}

const char *wp_signal_state_name(wp_signal_state state)
{
    static const char *const names[] = {"unseen", "ok", "silent", "stuck", "jump", "limit"};
    return names[state];
}

wp_signal_health wp_tracker_health(const wp_tracker *tracker, size_t signal, double age)
{
    const wp_sensor *sensor = &tracker->channels[signal].sensor;
    return (wp_signal_health){
        .state = wp_sensor_state(sensor, &tracker->settings->signals[signal], rough_life(tracker),
                                 wp_greater(age, tracker->age)),
        .value = sensor->count ? sensor->value : NAN,
        .age = sensor->age,
        .baseline = sensor->baseline_count ? sensor->baseline : NAN,
    };
}

#define AT(field) offsetof(wp_tracker, field)
static const size_t numbers[] = {AT(entry),       AT(age),      AT(told_age), AT(sample_age),
                                 AT(last_sample), AT(interval), AT(row_ages), AT(row_count),
                                 AT(row_weight),  AT(row_end)};

wp_life_bytes wp_tracker_save(const wp_tracker *tracker)
{
    wp_buffer out = wp_envelope_begin(&envelope);
    wp_settings_save(tracker->settings, &out);
    for (size_t i = 0; i < WP_COUNT(numbers); i++)
        wp_put_f64(&out, *(const double *)((const char *)tracker + numbers[i]));
    for (size_t i = 0; i < tracker->settings->signal_count; i++) {
        const wp_channel *channel = &tracker->channels[i];
        wp_sensor_save(&channel->sensor, &out);
        wp_put_f64(&out, channel->sample);
        wp_put_f64(&out, channel->sum);
        wp_put_f64(&out, channel->count);
        wp_put_f64(&out, channel->told);
    }
    wp_history_save(&tracker->history, &out);
    return wp_envelope_seal(&out);
}

static void load_channels(wp_tracker *tracker, const wp_life_settings *saved, wp_reader *in)
{
    for (size_t i = 0; i < saved->signal_count; i++) {
        wp_channel channel = {.sensor = wp_sensor_load(in)};
        channel.sample = wp_get_f64(in);
        channel.sum = wp_get_f64(in);
        channel.count = wp_get_f64(in);
        channel.told = wp_get_f64(in);
        size_t index = wp_settings_find(tracker->settings, saved->signals[i].name);
        if (index == WP_NO_SIGNAL)
            continue;
        if (tracker->settings->signals[index].limit != saved->signals[i].limit)
            channel.sensor.limit = (wp_latch){0};
        tracker->channels[index] = channel;
    }
}

wp_tracker *wp_tracker_load(const wp_life_settings *settings, double expected_life,
                            const void *bytes, size_t size, wp_error *error)
{
    wp_reader in;
    if (!wp_envelope_open(&envelope, bytes, size, &in, error))
        return NULL;
    wp_life_settings saved = wp_settings_load(&in);
    wp_tracker *tracker = wp_tracker_new(settings, expected_life, 0);
    for (size_t i = 0; i < WP_COUNT(numbers); i++)
        *(double *)((char *)tracker + numbers[i]) = wp_get_f64(&in);
    load_channels(tracker, &saved, &in);
    wp_history history = wp_history_load(saved.signal_count, &in);
    in.failed |= history.count >= WP_HISTORY_ROWS || !is_usable(tracker->age);
    wp_history_clear(&tracker->history);
    tracker->history = wp_history_remap(&history, &saved, settings);
    wp_history_clear(&history);
    wp_settings_clear(&saved);
    if (wp_envelope_close(&envelope, &in, error))
        return tracker;
    wp_tracker_free(tracker);
    return NULL;
}
