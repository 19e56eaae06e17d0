#include "life/model.h"

#include <math.h>

#include "base/file.h"
#include "life/numbers.h"

static const wp_envelope envelope = {"wearplan model\n", "model", WP_MODEL_VERSION};

enum {
    MOST_BYTES = 64 << 20
};

const double wp_first_trust[WP_METHOD_COUNT] = {
    [WP_METHOD_FIT] = 1, [WP_METHOD_TREND] = 2, [WP_METHOD_MLP] = 0.5};

const char *wp_life_method_name(wp_life_method method)
{
    static const char *const names[] = {"prior", "fit", "trend", "mlp"};
    return names[method];
}

double wp_sudden_share(double ends, double missed)
{
    /* Whoever set the limit is believed, as much as three lives would be. */
    return (missed + 0.1) / (ends + 3);
}

wp_weibull wp_prior_life(double expected_life)
{
    return wp_weibull_with_mean(expected_life, 3);
}

wp_weibull wp_combined_life(const wp_life_model *model, wp_weibull own, double failures)
{
    if (!model || !model->from_study || !(model->fit_failures > 0))
        return own;
    /* A study's lives come from another time or place, so they count as ten at most. */
    double theirs = wp_lesser(model->fit_failures, 10);
    double share = failures / (failures + theirs);
    return (wp_weibull){model->fit.scale * pow(own.scale / model->fit.scale, share),
                        model->fit.shape * pow(own.shape / model->fit.shape, share)};
}

double wp_sharpness(wp_life_method method, const wp_quantiles *quantiles, double confidence,
                    double life)
{
    double width = (quantiles->hours[WP_MEDIAN + 5] - quantiles->hours[WP_MEDIAN - 5]) / life;
    if (method != WP_METHOD_TREND)
        return confidence / (width + 1e-3);
    /* A limit is a fact, not an opinion: close to it, the others must fade altogether. But a trend
     * that may be noise must not win by promising an early end. */
    width += (1 - confidence) * (1 - confidence) + 1e-3;
    return confidence / (width * width);
}

wp_life_model *wp_life_model_new(const wp_life_settings *settings)
{
    wp_life_model *model = WP_NEW(wp_life_model, 1);
    atomic_init(&model->holds, 1);
    model->settings = wp_settings_copy(settings);
    return model;
}

wp_life_model *wp_life_model_share(const wp_life_model *model)
{
    wp_life_model *shared = (wp_life_model *)model;
    if (shared)
        atomic_fetch_add(&shared->holds, 1);
    return shared;
}

void wp_life_model_free(wp_life_model *model)
{
    if (!model || atomic_fetch_sub(&model->holds, 1) > 1)
        return;
    wp_settings_clear(&model->settings);
    wp_ensemble_free(model->ensemble);
    free(model->members);
    free(model);
}

const wp_life_settings *wp_life_model_settings(const wp_life_model *model)
{
    return &model->settings;
}

bool wp_life_model_check(const wp_life_model *model, const wp_life_settings *settings,
                         wp_error *error)
{
    const wp_scaling *scaling = model->ensemble ? &model->ensemble->scaling : NULL;
    wp_buffer lacking = {0};
    for (size_t i = 0; scaling && i < scaling->settings.signal_count; i++) {
        const char *name = scaling->settings.signals[i].name;
        if (scaling->signals[i].used && wp_settings_find(settings, name) == WP_NO_SIGNAL)
            wp_buffer_printf(&lacking, "%s%s", lacking.size ? ", " : "", name);
    }
    if (lacking.size == 0)
        return true;
    wp_error_set(error, WP_BAD_INPUT,
                 "the model reads signals that are not here: %.400s; add them, or train a model "
                 "without them",
                 lacking.data);
    wp_buffer_free(&lacking);
    return false;
}

wp_life_bytes wp_life_model_save(const wp_life_model *model)
{
    wp_buffer out = wp_envelope_begin(&envelope);
    wp_settings_save(&model->settings, &out);
    for (size_t i = 0; i < WP_METHOD_COUNT; i++)
        wp_put_f64(&out, model->trust[i]);
    wp_put_f64(&out, model->sudden);
    wp_put_f64(&out, model->fit.scale);
    wp_put_f64(&out, model->fit.shape);
    wp_put_f64(&out, model->fit_failures);
    wp_put_u8(&out, model->from_study);
    wp_put_u32(&out, (uint32_t)model->inherited);
    wp_put_u32(&out, (uint32_t)model->until_rescale);
    wp_put_u32(&out, (uint32_t)model->member_count);
    for (size_t i = 0; i < model->member_count; i++) {
        wp_put_i64(&out, (int64_t)model->members[i].hash);
        wp_put_u32(&out, (uint32_t)model->members[i].fold);
    }
    wp_put_u8(&out, model->ensemble != NULL);
    if (model->ensemble)
        wp_ensemble_save(model->ensemble, &out);
    return wp_envelope_seal(&out);
}

wp_life_model *wp_life_model_load(const void *bytes, size_t size, wp_error *error)
{
    wp_reader in;
    uint32_t version = wp_envelope_open(&envelope, bytes, size, &in, error);
    if (!version)
        return NULL;
    wp_life_model *model = wp_life_model_new(&(wp_life_settings){0});
    wp_settings_clear(&model->settings);
    model->settings = wp_settings_load(&in);
    for (size_t i = 0; i < WP_METHOD_COUNT; i++)
        model->trust[i] = wp_get_f64_within(&in, i == WP_METHOD_PRIOR ? 0 : 1e-12, 1e12);
    model->sudden = version < 2 ? wp_sudden_share(0, 0) : wp_get_f64_within(&in, 1e-12, 1);
    model->fit.scale = wp_get_f64_within(&in, 1e-300, 1e300);
    model->fit.shape = wp_get_f64_within(&in, 1e-6, 1e6);
    model->fit_failures = wp_get_f64_within(&in, 0, 1e15);
    model->from_study = wp_get_u8(&in);
    model->inherited = wp_get_u32(&in);
    model->until_rescale = wp_get_u32(&in);
    model->member_count = wp_get_count(&in, sizeof(int64_t) + sizeof(uint32_t));
    model->members = WP_NEW(wp_fold_member, model->member_count);
    for (size_t i = 0; i < model->member_count; i++) {
        model->members[i].hash = (uint64_t)wp_get_i64(&in);
        model->members[i].fold = wp_get_u32_below(&in, WP_FOLDS);
    }
    if (wp_get_u8(&in))
        model->ensemble = wp_ensemble_load(&in, version);
    if (wp_envelope_close(&envelope, &in, error))
        return model;
    wp_life_model_free(model);
    return NULL;
}

bool wp_life_model_write(const wp_life_model *model, const char *path, wp_error *error)
{
    wp_life_bytes bytes = wp_life_model_save(model);
    bool ok = wp_file_write(path, bytes.data, bytes.size, error);
    free(bytes.data);
    return ok;
}

wp_life_model *wp_life_model_read(const char *path, wp_error *error)
{
    wp_buffer bytes = {0};
    wp_life_model *model = NULL;
    if (wp_file_read(path, MOST_BYTES, &bytes, error)) {
        wp_error cause;
        model = wp_life_model_load(bytes.data, bytes.size, &cause);
        if (!model)
            wp_error_set(error, cause.code, "%s: %s; make one with wearplan-study train", path,
                         cause.message);
    }
    wp_buffer_free(&bytes);
    return model;
}
