#include <math.h>

#include "life/numbers.h"
#include "life/tracker.h"
#include "life/trend.h"

static const wp_envelope envelope = {"wearplan life\n", "saved life", 1};

/* A part that was found worn is taken to have had up to this share of its age left. */
static const double worn_share = 0.15;

static bool is_at_limit(const wp_tracker *tracker, double age)
{
    for (size_t i = 0; i < tracker->settings->signal_count; i++)
        if (tracker->channels[i].sensor.limit.on && age >= tracker->age &&
            wp_tracker_health(tracker, i, age).state == WP_SIGNAL_LIMIT)
            return true;
    return false;
}

static wp_weibull_life find_span(const wp_tracker *tracker, const wp_history *history, double age,
                                 wp_life_end end)
{
    wp_weibull_life span = {age, INFINITY, 1, wp_lesser(tracker->entry, age)};
    if (end == WP_LIFE_FAILED)
        span.to = age;
    if (end == WP_LIFE_FAILED || end == WP_LIFE_GOOD)
        return span;
    wp_trend trend = wp_trend_find(history, tracker->settings);
    if (is_at_limit(tracker, age)) {
        span.to = 1.01 * age;
    } else if (trend.confidence > 0.5 && trend.age + trend.hours < 1.5 * age) {
        wp_quantiles left = wp_trend_quantiles(&trend, age);
        span.from = age + left.hours[WP_MEDIAN - 5];
        span.to = age + left.hours[WP_MEDIAN + 5];
    }
    if (end == WP_LIFE_WORN && span.to > (1 + worn_share) * age) {
        span.from = age;
        span.to = (1 + worn_share) * age;
    }
    return span;
}

static wp_life_record *seal(wp_life_record *record)
{
    wp_history_trim(&record->history);
    wp_life_bytes bytes = wp_life_record_save(record);
    record->hash = wp_hash(WP_HASH_START, bytes.data, bytes.size);
    free(bytes.data);
    atomic_init(&record->holds, 1);
    return record;
}

wp_life_record *wp_tracker_finish(const wp_tracker *tracker, double age, wp_life_end end)
{
    wp_life_record *record = WP_NEW(wp_life_record, 1);
    wp_history whole = wp_tracker_history(tracker);
    record->age = wp_within(age, 0, 1e15);
    record->settings = wp_settings_copy(tracker->settings);
    record->history = wp_history_until(&whole, record->age);
    record->expected_life = tracker->expected_life;
    record->span = find_span(tracker, &record->history, record->age, end);
    return seal(record);
}

wp_weibull_life wp_life_record_span(const wp_life_record *record)
{
    return record->span;
}

wp_life_bytes wp_life_record_save(const wp_life_record *record)
{
    wp_buffer out = wp_envelope_begin(&envelope);
    wp_settings_save(&record->settings, &out);
    wp_put_f64(&out, record->expected_life);
    wp_put_f64(&out, record->age);
    wp_put_f64(&out, record->span.entry);
    wp_put_f64(&out, record->span.from);
    wp_put_f64(&out, record->span.to);
    wp_history_save(&record->history, &out);
    return wp_envelope_seal(&out);
}

wp_life_record *wp_life_record_load(const void *bytes, size_t size, wp_error *error)
{
    wp_reader in;
    if (!wp_envelope_open(&envelope, bytes, size, &in, error))
        return NULL;
    wp_life_record *record = WP_NEW(wp_life_record, 1);
    record->settings = wp_settings_load(&in);
    record->expected_life = wp_get_f64_within(&in, 0, 1e300);
    record->age = wp_get_f64_within(&in, 0, 1e15);
    record->span.count = 1;
    record->span.entry = wp_get_f64_within(&in, 0, record->age);
    record->span.from = wp_get_f64_within(&in, record->age, 1e300);
    record->span.to = wp_get_f64_within(&in, record->span.from, INFINITY);
    record->history = wp_history_load(record->settings.signal_count, &in);
    seal(record);
    if (wp_envelope_close(&envelope, &in, error))
        return record;
    wp_life_record_free(record);
    return NULL;
}

wp_life_record *wp_life_record_share(const wp_life_record *record)
{
    wp_life_record *shared = (wp_life_record *)record;
    atomic_fetch_add(&shared->holds, 1);
    return shared;
}

void wp_life_record_free(wp_life_record *record)
{
    if (!record || atomic_fetch_sub(&record->holds, 1) > 1)
        return;
    wp_settings_clear(&record->settings);
    wp_history_clear(&record->history);
    free(record);
}
