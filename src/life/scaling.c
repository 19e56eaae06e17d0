#include "life/scaling.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

#include "life/numbers.h"

enum {
    MOST_SAMPLES = 6000,
    LIVES_IN_REGIME = 10, /* fewer would make a regime a name for those lives */
    SAMPLES_IN_REGIME = 20,
};

/* Rows drawn evenly from all lives. */
typedef struct {
    size_t count, width, life_count;
    float *values;
    size_t *lives; /* rising */
    size_t *regimes;
} sample;

static float *sample_row(const sample *rows, size_t index)
{
    return rows->values + index * rows->width;
}

static sample draw_sample(const wp_history *lives, size_t count, size_t width)
{
    size_t total = 0, seen = 0;
    for (size_t life = 0; life < count; life++)
        total += lives[life].count;
    sample rows = {0,
                   width,
                   count,
                   WP_NEW(float, width *MOST_SAMPLES),
                   WP_NEW(size_t, MOST_SAMPLES),
                   WP_NEW(size_t, MOST_SAMPLES)};
    /* Multiples of the golden ratio fall in step with no cycle of regimes. */
    double share = total <= MOST_SAMPLES ? 1 : 0.98 * MOST_SAMPLES / (double)total;
    for (size_t life = 0; life < count; life++) {
        for (size_t i = 0; i < lives[life].count && rows.count < MOST_SAMPLES; i++) {
            double lot = (double)seen++ * 0.6180339887498949;
            if (lot - floor(lot) >= share)
                continue;
            memcpy(sample_row(&rows, rows.count), wp_history_row(&lives[life], i)->values,
                   width * sizeof(float));
            rows.lives[rows.count++] = life;
        }
    }
    return rows;
}

static float tame(const wp_signal_scaling *signal, float value)
{
    float held = value < signal->low ? signal->low : value > signal->high ? signal->high : value;
    return signal->logarithm ? logf(held) : held;
}

/* By percentiles, so that a faulty sensor's wild readings do not set the scale. */
static void find_range(wp_signal_scaling *signal, sample *rows, size_t column, bool is_setting)
{
    double *values = WP_NEW(double, rows->count);
    size_t count = 0, lives = 0, last_life = WP_NO_SIGNAL;
    for (size_t i = 0; i < rows->count; i++) {
        if (isnan(sample_row(rows, i)[column]))
            continue;
        values[count++] = sample_row(rows, i)[column];
        lives += rows->lives[i] != last_life;
        last_life = rows->lives[i];
    }
    if (count > 0) {
        gsl_sort(values, 1, count);
        double low = gsl_stats_quantile_from_sorted_data(values, 1, count, 0.005);
        double high = gsl_stats_quantile_from_sorted_data(values, 1, count, 0.995);
        double middle = gsl_stats_median_from_sorted_data(values, 1, count);
        signal->used = high - low > 1e-6 * fabs(high);
        signal->logarithm = !is_setting && low > 1e-30 && high > 2 * middle;
        signal->low = (float)(signal->logarithm ? low / 1.5 : low - (high - low) / 4);
        signal->high = (float)(high + (high - low) / 4);
        signal->presence = (float)lives / (float)rows->life_count;
    }
    for (size_t i = 0; i < rows->count; i++)
        sample_row(rows, i)[column] =
            signal->used ? tame(signal, sample_row(rows, i)[column]) : NAN;
    free(values);
}

/* Sets the mean and deviation in each regime, and returns the variance within regimes. */
static double measure(wp_signal_scaling *signal, const sample *rows, size_t column, size_t regimes)
{
    double counts[WP_MOST_REGIMES] = {0}, means[WP_MOST_REGIMES] = {0};
    double squares[WP_MOST_REGIMES] = {0}, count = 0, square = 0, sum = 0;
    for (size_t i = 0; i < rows->count; i++) {
        double value = sample_row(rows, i)[column];
        size_t r = regimes > 1 ? rows->regimes[i] : 0;
        if (isnan(value))
            continue;
        double away = value - means[r];
        means[r] += away / ++counts[r];
        squares[r] += away * (value - means[r]);
        square += away * (value - means[r]);
        sum += value;
        count++;
    }
    double pooled = square / wp_greater(count, 1);
    for (size_t r = 0; r < regimes; r++) {
        signal->means[r] = (float)(counts[r] > 0 ? means[r] : sum / wp_greater(count, 1));
        signal->deviations[r] = (float)sqrt((squares[r] + 5 * pooled) / (counts[r] + 5) + 1e-60);
    }
    return pooled;
}

static bool is_setting(const wp_scaling *scaling, size_t column)
{
    return scaling->settings.signals[column].regime;
}

static float distance(const wp_scaling *scaling, const float *scaled, size_t regime)
{
    float sum = 0;
    for (size_t column = 0; column < scaling->settings.signal_count; column++) {
        if (!is_setting(scaling, column) || isnan(scaled[column]))
            continue;
        float apart = scaled[column] - scaling->signals[column].centres[regime];
        sum += apart * apart;
    }
    return sum;
}

static size_t nearest_regime(const wp_scaling *scaling, const float *scaled)
{
    size_t nearest = 0;
    float least = INFINITY;
    for (size_t regime = 0; scaling->regime_count > 1 && regime < scaling->regime_count; regime++) {
        float apart = distance(scaling, scaled, regime);
        if (apart < least) {
            least = apart;
            nearest = regime;
        }
    }
    return nearest;
}

static void assign_regimes(const wp_scaling *scaling, sample *rows)
{
    for (size_t i = 0; i < rows->count; i++)
        rows->regimes[i] = nearest_regime(scaling, sample_row(rows, i));
}

/* Lloyd's k-means, from one more centre at the row that is worst served. False if all are served.
 */
static bool add_regime(wp_scaling *scaling, sample *rows)
{
    const float *farthest = NULL;
    float most = 1e-6f;
    for (size_t i = 0; i < rows->count; i++) {
        float apart = distance(scaling, sample_row(rows, i), rows->regimes[i]);
        if (apart > most) {
            most = apart;
            farthest = sample_row(rows, i);
        }
    }
    if (!farthest)
        return false;
    for (size_t column = 0; column < rows->width; column++)
        if (is_setting(scaling, column) && !isnan(farthest[column]))
            scaling->signals[column].centres[scaling->regime_count] = farthest[column];
    scaling->regime_count++;
    for (int round = 0; round < 5; round++) {
        assign_regimes(scaling, rows);
        for (size_t column = 0; column < rows->width; column++) {
            if (!is_setting(scaling, column))
                continue;
            wp_signal_scaling clusters = {0};
            measure(&clusters, rows, column, scaling->regime_count);
            memcpy(scaling->signals[column].centres, clusters.means, sizeof clusters.means);
        }
    }
    assign_regimes(scaling, rows);
    return true;
}

static bool is_common(const sample *rows, size_t regime)
{
    size_t count = 0, lives = 0, last_life = WP_NO_SIGNAL;
    for (size_t i = 0; i < rows->count; i++) {
        if (rows->regimes[i] != regime)
            continue;
        count++;
        lives += rows->lives[i] != last_life;
        last_life = rows->lives[i];
    }
    return count >= SAMPLES_IN_REGIME && (lives >= LIVES_IN_REGIME || lives == rows->life_count);
}

/* A rare regime joins its neighbours. */
static void drop_rare_regimes(wp_scaling *scaling, sample *rows)
{
    for (size_t regime = scaling->regime_count; regime-- > 0 && scaling->regime_count > 1;) {
        if (is_common(rows, regime))
            continue;
        scaling->regime_count--;
        for (size_t column = 0; column < rows->width; column++) {
            float *centres = scaling->signals[column].centres;
            centres[regime] = centres[scaling->regime_count];
        }
        assign_regimes(scaling, rows);
    }
}

/* Scales the symptoms by regime. Returns how much of their variance that leaves: the mean logarithm
 * of the share, not counting what is below a ten-thousandth. */
static double measure_symptoms(wp_scaling *scaling, const sample *rows, const double *variances)
{
    double sum = 0, count = 0;
    for (size_t column = 0; column < rows->width; column++) {
        wp_signal_scaling *signal = &scaling->signals[column];
        if (is_setting(scaling, column) || !signal->used)
            continue;
        double left = measure(signal, rows, column, scaling->regime_count);
        sum += log(left / (variances[column] + 1e-60) + 1e-4);
        count++;
    }
    return sum / wp_greater(count, 1);
}

static void copy_regimes(wp_scaling *to, const wp_scaling *from)
{
    to->regime_count = from->regime_count;
    memcpy(to->signals, from->signals, from->settings.signal_count * sizeof *from->signals);
}

/* As many regimes as explain the symptoms: settings that only jitter give one. */
static void find_regimes(wp_scaling *best, sample *rows, const double *variances)
{
    const double worth = 0.04; /* what one more regime must explain */
    wp_scaling grown = *best, pruned = *best;
    grown.signals = wp_copy(best->signals, rows->width, sizeof *best->signals);
    pruned.signals = WP_NEW(wp_signal_scaling, rows->width);
    double least = worth;
    while (grown.regime_count < WP_MOST_REGIMES && add_regime(&grown, rows)) {
        copy_regimes(&pruned, &grown);
        drop_rare_regimes(&pruned, rows);
        double left = measure_symptoms(&pruned, rows, variances);
        left += worth * (double)pruned.regime_count;
        if (left < least) {
            least = left;
            copy_regimes(best, &pruned);
        }
        assign_regimes(&grown, rows);
    }
    free(grown.signals);
    free(pruned.signals);
}

wp_scaling wp_scaling_fit(const wp_life_settings *settings, const wp_history *lives, size_t count)
{
    size_t width = settings->signal_count;
    wp_scaling scaling = {wp_settings_copy(settings), 1, WP_NEW(wp_signal_scaling, width)};
    sample rows = draw_sample(lives, count, width);
    double variances[WP_LIFE_MAX_SIGNALS] = {0};
    for (size_t column = 0; column < width; column++) {
        wp_signal_scaling *signal = &scaling.signals[column];
        find_range(signal, &rows, column, is_setting(&scaling, column));
        variances[column] = measure(signal, &rows, column, 1);
        for (size_t i = 0; is_setting(&scaling, column) && i < rows.count; i++) {
            float *value = &sample_row(&rows, i)[column];
            *value = (*value - signal->means[0]) / signal->deviations[0];
        }
    }
    find_regimes(&scaling, &rows, variances);
    /* A signal that only follows the regime says nothing of wear. */
    for (size_t column = 0; column < width; column++) {
        wp_signal_scaling *signal = &scaling.signals[column];
        if (!(signal->deviations[0] > 1e-6 * sqrt(variances[column])))
            signal->used = false;
    }
    free(rows.values);
    free(rows.lives);
    free(rows.regimes);
    return scaling;
}

void wp_scaling_clear(wp_scaling *scaling)
{
    wp_settings_clear(&scaling->settings);
    free(scaling->signals);
    *scaling = (wp_scaling){0};
}

static float scale(const wp_signal_scaling *signal, size_t regime, float value)
{
    const float most = 8;
    if (!signal->used)
        return NAN;
    float scaled = (tame(signal, value) - signal->means[regime]) / signal->deviations[regime];
    return scaled < -most ? -most : scaled > most ? most : scaled;
}

void wp_scaling_apply(const wp_scaling *scaling, float *values)
{
    size_t width = scaling->settings.signal_count;
    for (size_t column = 0; column < width; column++)
        if (is_setting(scaling, column))
            values[column] = scale(&scaling->signals[column], 0, values[column]);
    size_t regime = nearest_regime(scaling, values);
    for (size_t column = 0; column < width; column++)
        if (!is_setting(scaling, column))
            values[column] = scale(&scaling->signals[column], regime, values[column]);
}

void wp_scaling_save(const wp_scaling *scaling, wp_buffer *out)
{
    wp_settings_save(&scaling->settings, out);
    wp_put_u32(out, (uint32_t)scaling->regime_count - 1);
    for (size_t column = 0; column < scaling->settings.signal_count; column++) {
        const wp_signal_scaling *signal = &scaling->signals[column];
        wp_put_u8(out, signal->used);
        wp_put_u8(out, signal->logarithm);
        wp_put_f32(out, signal->low);
        wp_put_f32(out, signal->high);
        wp_put_f32(out, signal->presence);
        wp_put_floats(out, signal->means, scaling->regime_count);
        wp_put_floats(out, signal->deviations, scaling->regime_count);
        wp_put_floats(out, signal->centres, scaling->regime_count);
    }
}

wp_scaling wp_scaling_load(wp_reader *in)
{
    wp_scaling scaling = {.settings = wp_settings_load(in)};
    scaling.regime_count = wp_get_u32_below(in, WP_MOST_REGIMES) + 1;
    scaling.signals = WP_NEW(wp_signal_scaling, scaling.settings.signal_count);
    for (size_t column = 0; column < scaling.settings.signal_count; column++) {
        wp_signal_scaling *signal = &scaling.signals[column];
        signal->used = wp_get_u8(in);
        signal->logarithm = wp_get_u8(in);
        wp_get_floats(in, &signal->low, 1);
        wp_get_floats(in, &signal->high, 1);
        wp_get_floats(in, &signal->presence, 1);
        wp_get_floats(in, signal->means, scaling.regime_count);
        wp_get_floats(in, signal->deviations, scaling.regime_count);
        wp_get_floats(in, signal->centres, scaling.regime_count);
    }
    return scaling;
}
