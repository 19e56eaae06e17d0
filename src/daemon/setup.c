#include "daemon/setup.h"

static bool load_models(wp_setup *setup, wp_error *error)
{
    const wp_line *line = setup->line;
    for (size_t i = 0; i < line->type_count; i++) {
        const wp_type *type = &line->types[i];
        if (!type->model)
            continue;
        setup->models.models[i] = wp_life_model_read(type->model, error);
        if (!setup->models.models[i] ||
            !wp_engine_check_model(type, setup->models.models[i], error)) {
            wp_error_prefix(error, "%s: [type %s] model: ", line->config_path, type->name);
            return false;
        }
    }
    for (size_t i = 0; i < line->machine_count; i++) {
        const char *path = line->machines[i].quality_model;
        setup->models.quality_models[i] = path ? wp_quality_model_load(path, error) : NULL;
        if (path && !setup->models.quality_models[i])
            return false;
    }
    return true;
}

wp_setup *wp_setup_load(const char *path, wp_error *error)
{
    wp_line *line = wp_line_load(path, error);
    if (!line)
        return NULL;
    wp_setup *setup = WP_NEW(wp_setup, 1);
    setup->line = line;
    setup->models.models = WP_NEW(wp_life_model *, line->type_count);
    setup->models.quality_models = WP_NEW(wp_quality_model *, line->machine_count);
    setup->decoder = wp_decoder_new(line, error);
    if (setup->decoder && load_models(setup, error))
        return setup;
    wp_setup_free(setup);
    return NULL;
}

void wp_setup_free(wp_setup *setup)
{
    if (!setup)
        return;
    for (size_t i = 0; i < setup->line->type_count; i++)
        wp_life_model_free(setup->models.models[i]);
    for (size_t i = 0; i < setup->line->machine_count; i++)
        wp_quality_model_free(setup->models.quality_models[i]);
    free(setup->models.models);
    free(setup->models.quality_models);
    wp_decoder_free(setup->decoder);
    wp_line_free(setup->line);
    free(setup);
}
