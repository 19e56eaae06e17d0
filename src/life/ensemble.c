#include "life/ensemble.h"

#include <math.h>

#include "life/numbers.h"

/* In typical lives. */
static const double middle = 0.4, longest = 20;

wp_ensemble *wp_ensemble_new(wp_scaling scaling, double life)
{
    wp_ensemble *ensemble = WP_NEW(wp_ensemble, 1);
    size_t inputs = wp_feature_count(&scaling);
    *ensemble = (wp_ensemble){
        .scaling = scaling, .life = life, .inputs = inputs, .offset = 2, .stretch = 1};
    ensemble->input_means = WP_NEW(float, inputs);
    ensemble->input_factors = WP_NEW(float, inputs);
    return ensemble;
}

wp_ensemble *wp_ensemble_copy(const wp_ensemble *ensemble)
{
    wp_buffer bytes = {0};
    wp_ensemble_save(ensemble, &bytes);
    wp_reader in = {.next = (const unsigned char *)bytes.data, .left = bytes.size};
    wp_ensemble *copy = wp_ensemble_load(&in, WP_MODEL_VERSION);
    wp_buffer_free(&bytes);
    return copy;
}

void wp_ensemble_free(wp_ensemble *ensemble)
{
    if (!ensemble)
        return;
    wp_scaling_clear(&ensemble->scaling);
    free(ensemble->input_means);
    free(ensemble->input_factors);
    for (size_t fold = 0; fold < WP_FOLDS; fold++)
        free(ensemble->nets[fold].weights);
    free(ensemble);
}

void wp_ensemble_prepare(const wp_ensemble *ensemble, float *features)
{
    for (size_t i = 0; i < ensemble->inputs; i++)
        features[i] = (float)wp_within(
            (features[i] - ensemble->input_means[i]) * ensemble->input_factors[i], -8, 8);
}

wp_label wp_ensemble_label(const wp_ensemble *ensemble, double hours, bool at_least)
{
    double cap = ensemble->scaling.settings.rul_cap;
    if (cap > 0 && hours > cap) {
        hours = cap;
        at_least = true;
    }
    double lives = wp_within(hours / ensemble->life, 0, longest);
    double base = middle + ensemble->offset;
    return (wp_label){(float)(2 * base) * logf((float)((lives + ensemble->offset) / base)),
                      at_least};
}

double wp_ensemble_hours(const wp_ensemble *ensemble, double value)
{
    double base = middle + ensemble->offset;
    return ensemble->life *
           wp_within(exp(value / (2 * base)) * base - ensemble->offset, 0, longest);
}

wp_logistic wp_ensemble_predict(const wp_ensemble *ensemble, const wp_history *history)
{
    wp_features features;
    wp_features_start(&features, &ensemble->scaling, ensemble->life);
    for (size_t i = 0; i < history->count; i++)
        wp_features_add(&features, wp_history_row(history, i));
    float inputs[WP_MOST_FEATURES];
    wp_features_write(&features, 0, inputs);
    wp_ensemble_prepare(ensemble, inputs);
    wp_logistic mean = {0};
    for (size_t fold = 0; fold < WP_FOLDS; fold++) {
        wp_logistic one = wp_net_predict(&ensemble->nets[fold], inputs);
        mean.centre += one.centre / WP_FOLDS;
        mean.spread += one.spread / WP_FOLDS;
    }
    return mean;
}

static wp_logistic widen(const wp_ensemble *ensemble, wp_logistic predicted)
{
    double spread = ensemble->stretch * predicted.spread;
    predicted.spread = sqrt(spread * spread + ensemble->doubt * ensemble->doubt);
    return predicted;
}

/* The part still works, so what the nets put below 0 hours is ruled out. Left to pile up there, it
 * would make every unsure forecast an urgent one. */
static double surprise_to_be_alive(const wp_ensemble *ensemble, wp_logistic widened)
{
    return wp_logistic_loss(widened, wp_ensemble_label(ensemble, 0, true));
}

double wp_ensemble_surprise(const wp_ensemble *ensemble, wp_logistic predicted, wp_label label)
{
    wp_logistic widened = widen(ensemble, predicted);
    return wp_logistic_loss(widened, label) - surprise_to_be_alive(ensemble, widened);
}

wp_quantiles wp_ensemble_quantiles(const wp_ensemble *ensemble, wp_logistic predicted,
                                   wp_weibull life, double age)
{
    double cap = ensemble->scaling.settings.rul_cap, within_cap = 1;
    if (cap > 0)
        within_cap -=
            exp(-wp_ensemble_surprise(ensemble, predicted, wp_ensemble_label(ensemble, cap, true)));
    wp_logistic widened = widen(ensemble, predicted);
    double alive = surprise_to_be_alive(ensemble, widened);
    wp_quantiles quantiles;
    for (size_t i = 0; i < WP_QUANTILES; i++) {
        double p = wp_quantile_probabilities[i], surprise = alive - log1p(-p);
        double deviate = surprise + log(-expm1(-surprise));
        quantiles.hours[i] =
            p > within_cap
                ? cap + wp_weibull_quantile(life, age + cap, (p - within_cap) / (1 - within_cap))
                : wp_ensemble_hours(ensemble, widened.centre + widened.spread * deviate);
    }
    return quantiles;
}

void wp_ensemble_save(const wp_ensemble *ensemble, wp_buffer *out)
{
    wp_scaling_save(&ensemble->scaling, out);
    wp_put_f64(out, ensemble->life);
    wp_put_f64(out, ensemble->offset);
    wp_put_f64(out, ensemble->stretch);
    wp_put_f64(out, ensemble->doubt);
    wp_put_floats(out, ensemble->input_means, ensemble->inputs);
    wp_put_floats(out, ensemble->input_factors, ensemble->inputs);
    for (size_t fold = 0; fold < WP_FOLDS; fold++)
        wp_put_floats(out, ensemble->nets[fold].weights, wp_net_size(ensemble->inputs));
}

wp_ensemble *wp_ensemble_load(wp_reader *in, uint32_t version)
{
    wp_scaling scaling = wp_scaling_load(in);
    wp_ensemble *ensemble = wp_ensemble_new(scaling, wp_get_f64_within(in, 1e-300, 1e300));
    ensemble->offset = version < 2 ? 0.5 : wp_get_f64_within(in, 0.01, 100);
    ensemble->stretch = wp_get_f64_within(in, 0.01, 100);
    ensemble->doubt = wp_get_f64_within(in, 0, 100);
    wp_get_floats(in, ensemble->input_means, ensemble->inputs);
    wp_get_floats(in, ensemble->input_factors, ensemble->inputs);
    size_t size = wp_net_size(ensemble->inputs);
    for (size_t fold = 0; fold < WP_FOLDS; fold++) {
        ensemble->nets[fold] = (wp_net){ensemble->inputs, WP_NEW(float, size)};
        wp_get_floats(in, ensemble->nets[fold].weights, size);
    }
    return ensemble;
}
