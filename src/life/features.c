#include "life/features.h"

#include <math.h>
#include <string.h>

#include "life/numbers.h"

enum {
    FAST,
    MIDDLE,
    SLOW,
    WHOLE
};
enum {
    TIME_FEATURES = 5,
    SYMPTOM_FEATURES = 7,
    SETTING_FEATURES = 1
};

/* In typical lives. The last is so long as to give the mean since new. */
static const double half_lives[WP_AVERAGES] = {0.02, 0.06, 0.18, 1000};

size_t wp_feature_count(const wp_scaling *scaling)
{
    size_t count = TIME_FEATURES;
    for (size_t i = 0; i < scaling->settings.signal_count; i++)
        if (scaling->signals[i].used)
            count += scaling->settings.signals[i].regime ? SETTING_FEATURES : SYMPTOM_FEATURES;
    return (count + 3) / 4 * 4;
}

void wp_features_start(wp_features *features, const wp_scaling *scaling, double life)
{
    *features = (wp_features){.scaling = scaling, .life = life};
}

void wp_features_add(wp_features *features, const wp_row *row)
{
    size_t width = features->scaling->settings.signal_count;
    float values[WP_LIFE_MAX_SIGNALS], kept[WP_AVERAGES], added[WP_AVERAGES];
    memcpy(values, row->values, width * sizeof(float));
    wp_scaling_apply(features->scaling, values);
    for (size_t k = 0; k < WP_AVERAGES; k++) {
        double rate = M_LN2 / (half_lives[k] * features->life);
        kept[k] = expf((float)wp_within(rate * (features->age - row->age), -30, 0));
        added[k] = 1e-20f - expm1f((float)(-rate * row->weight));
    }
    features->age = row->age;
    features->seen += row->weight;
    for (size_t i = 0; i < width; i++) {
        float *means = features->means[i], *weights = features->weights[i];
        for (size_t k = 0; k < WP_AVERAGES; k++)
            weights[k] *= kept[k];
        if (isnan(values[i]))
            continue;
        for (size_t k = 0; k < WP_AVERAGES; k++) {
            weights[k] += added[k];
            means[k] += (values[i] - means[k]) * added[k] / weights[k];
        }
    }
}

void wp_features_write(const wp_features *features, double birth, float *out)
{
    const wp_scaling *scaling = features->scaling;
    const float *end = out + wp_feature_count(scaling);
    float age = (float)wp_within((features->age - birth) / features->life, 0, 20);
    float seen = (float)wp_lesser(features->seen / features->life, age);
    *out++ = age;
    *out++ = logf(age + 0.02f);
    *out++ = seen;
    *out++ = logf(seen + 0.02f);
    *out++ = (seen + 0.02f) / (age + 0.02f);
    for (size_t i = 0; i < scaling->settings.signal_count; i++) {
        const float *means = features->means[i];
        if (!scaling->signals[i].used)
            continue;
        *out++ = means[SLOW];
        if (scaling->settings.signals[i].regime)
            continue;
        *out++ = means[FAST];
        *out++ = means[MIDDLE];
        *out++ = means[WHOLE];
        *out++ = means[FAST] - means[MIDDLE];
        *out++ = means[MIDDLE] - means[SLOW];
        *out++ = means[SLOW] - means[WHOLE];
    }
    while (out < end)
        *out++ = 0;
}
