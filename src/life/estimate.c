/* Each predictor speaks as of its newest readings, and is then carried on to the present by age
 * alone. So a gap in the readings leaves the failure date where it was. */
#include <assert.h>
#include <math.h>

#include "life/model.h"
#include "life/numbers.h"
#include "life/tracker.h"
#include "life/trend.h"

typedef struct {
    const wp_tracker *tracker;
    wp_history history;
    double age;
    wp_weibull life;
    double mean_life;
    double failures; /* that `life` rests on */

    bool stale, at_limit;
    double blind_since; /* the age since which a signal is lost */

    wp_quantiles quantiles[WP_METHOD_COUNT];
    double confidence[WP_METHOD_COUNT]; /* 0: it has nothing to say */
} situation;

static void choose_life(situation *now, const wp_life_model *model, const wp_weibull_fit *fit)
{
    if (fit) {
        now->life = wp_combined_life(model, fit->forecast, fit->failed);
        now->failures = fit->failed + (model && model->from_study ? model->fit_failures : 0);
    } else if (model) {
        now->life = model->fit;
        now->failures = model->fit_failures;
    } else {
        assert(now->tracker->expected_life > 0);
        now->life = wp_prior_life(now->tracker->expected_life);
    }
    now->mean_life = wp_weibull_mean(now->life);
}

static void check_sensors(situation *now)
{
    now->blind_since = now->age;
    for (size_t i = 0; i < now->tracker->settings->signal_count; i++) {
        const wp_sensor *sensor = &now->tracker->channels[i].sensor;
        wp_signal_state state = wp_tracker_health(now->tracker, i, now->age).state;
        if (state == WP_SIGNAL_SILENT || state == WP_SIGNAL_STUCK) {
            now->stale = true;
            if (sensor->good_age >= now->tracker->entry)
                now->blind_since = wp_lesser(now->blind_since, sensor->good_age);
        }
        /* A sensor that sticks at full scale has not shown the part to be spent. */
        now->at_limit |= sensor->limit.on && state != WP_SIGNAL_STUCK;
    }
}

static double median(const wp_quantiles *quantiles)
{
    return quantiles->hours[WP_MEDIAN];
}

static void ask_age(situation *now, double sudden)
{
    wp_clearance clearance = wp_clearance_find(&now->history, now->tracker->settings);
    now->quantiles[WP_METHOD_FIT] = wp_clearance_quantiles(clearance, sudden, now->life, now->age);
    now->confidence[WP_METHOD_FIT] = 1;
    if (now->tracker->expected_life > 0) {
        now->quantiles[WP_METHOD_PRIOR] = wp_clearance_quantiles(
            clearance, sudden, wp_prior_life(now->tracker->expected_life), now->age);
        now->confidence[WP_METHOD_PRIOR] = 1;
    }
}

/* Good news grows old while nothing confirms it, and gives way to the age. Bad news stands. */
static double freshness(const situation *now, wp_life_method method, double since)
{
    if (!now->stale || median(&now->quantiles[method]) < median(&now->quantiles[WP_METHOD_FIT]))
        return 1;
    double blind = (now->age - since) / (0.1 * now->mean_life);
    return exp(-blind * blind);
}

static void ask_trend(situation *now)
{
    wp_trend trend = wp_trend_find(&now->history, now->tracker->settings);
    if (!(trend.confidence > 0))
        return;
    now->quantiles[WP_METHOD_TREND] = wp_trend_quantiles(&trend, now->age);
    now->confidence[WP_METHOD_TREND] =
        trend.confidence * freshness(now, WP_METHOD_TREND, trend.age);
}

/* The share of the signals that the nets are used to which this life has had. */
static double completeness(const wp_scaling *scaling, const wp_history *history)
{
    double usual = 0, missed = 0;
    bool any = false;
    for (size_t column = 0; column < history->width; column++) {
        const wp_signal_scaling *signal = &scaling->signals[column];
        if (!signal->used)
            continue;
        size_t row = 0;
        while (row < history->count && isnan(wp_history_row(history, row)->values[column]))
            row++;
        usual += signal->presence;
        any |= row < history->count;
        if (row == history->count)
            missed += wp_ramp(signal->presence, 0.6, 1);
    }
    return any ? wp_greater(1 - missed / usual, 0) : 0;
}

static wp_quantiles run_nets(const situation *now, const wp_ensemble *ensemble,
                             const wp_history *history)
{
    double age = wp_history_row(history, history->count - 1)->age;
    wp_quantiles then =
        wp_ensemble_quantiles(ensemble, wp_ensemble_predict(ensemble, history), now->life, age);
    return wp_quantiles_after(&then, (float)now->age - age);
}

static void ask_nets(situation *now, const wp_ensemble *ensemble)
{
    wp_history history =
        wp_history_remap(&now->history, now->tracker->settings, &ensemble->scaling.settings);
    double share = completeness(&ensemble->scaling, &history);
    if (share > 0) {
        wp_quantiles *said = &now->quantiles[WP_METHOD_MLP];
        *said = run_nets(now, ensemble, &history);
        /* A lost signal looks steady, and so healthy: the others may only bring the end nearer. */
        wp_history complete = wp_history_until(&history, now->blind_since);
        if (complete.count > 0 && complete.count < history.count) {
            wp_quantiles before = run_nets(now, ensemble, &complete);
            for (size_t i = 0; i < WP_QUANTILES; i++)
                said->hours[i] = wp_lesser(said->hours[i], before.hours[i]);
        }
        now->confidence[WP_METHOD_MLP] =
            pow(share, 8) * freshness(now, WP_METHOD_MLP, now->blind_since);
    }
    wp_history_clear(&history);
}

static wp_quantiles blend(const situation *now, const double *trust, double *weights)
{
    double total = 0;
    for (size_t m = 0; m < WP_METHOD_COUNT; m++) {
        weights[m] =
            trust[m] * wp_sharpness(m, &now->quantiles[m], now->confidence[m], now->mean_life);
        total += weights[m];
    }
    wp_quantiles blended = {0};
    for (size_t m = 0; m < WP_METHOD_COUNT; m++) {
        weights[m] = total > 0 ? weights[m] / total : m == WP_METHOD_FIT;
        for (size_t i = 0; i < WP_QUANTILES; i++)
            blended.hours[i] += weights[m] * now->quantiles[m].hours[i];
    }
    /* Until three failures or so, the fit is mostly the prior that it starts from. */
    double assumed = weights[WP_METHOD_FIT] * 2.5 / (2.5 + now->failures);
    weights[WP_METHOD_PRIOR] += assumed;
    weights[WP_METHOD_FIT] -= assumed;
    return blended;
}

static void describe(wp_life_estimate *estimate, const wp_quantiles *quantiles, double cap)
{
    wp_rul *whole = wp_rul_from_grid(quantiles);
    estimate->rul = wp_rul_with_cap(whole, cap);
    wp_rul_free(whole);
    estimate->hours = wp_lesser(wp_rul_quantile(estimate->rul, 0.5), cap);
    estimate->low = wp_lesser(wp_rul_quantile(estimate->rul, 0.05), cap);
    estimate->high = wp_lesser(wp_rul_quantile(estimate->rul, 0.95), cap);
    /* A median that sits at the cap would hide a fair chance of an end well before it. */
    if (isfinite(cap))
        estimate->hours =
            wp_within(wp_rul_mean(estimate->rul) - wp_rul_unused_life(estimate->rul, cap),
                      estimate->low, estimate->hours);
    for (wp_life_method m = WP_METHOD_PRIOR; m < WP_METHOD_COUNT; m++)
        if (estimate->weights[m] > estimate->weights[estimate->method])
            estimate->method = m;
}

wp_life_estimate wp_tracker_estimate(const wp_tracker *tracker, const wp_life_model *model,
                                     const wp_weibull_fit *fit, double age)
{
    situation now = {.tracker = tracker, .age = wp_within(age, 0, 1e15)};
    choose_life(&now, model, fit);
    check_sensors(&now);
    wp_life_estimate estimate = {.stale = now.stale};
    wp_quantiles quantiles = {0};
    if (now.at_limit) {
        estimate.weights[WP_METHOD_TREND] = 1;
    } else {
        now.history = wp_tracker_history(tracker);
        ask_age(&now, model ? model->sudden : wp_sudden_share(0, 0));
        ask_trend(&now);
        if (model && model->ensemble)
            ask_nets(&now, model->ensemble);
        quantiles = blend(&now, model ? model->trust : wp_first_trust, estimate.weights);
        wp_history_clear(&now.history);
    }
    describe(&estimate, &quantiles,
             model && model->settings.rul_cap > 0 ? model->settings.rul_cap : INFINITY);
    return estimate;
}
