#include "quality/model.h"

#include <string.h>
#include <strings.h>

#include "base/bytes.h"
#include "base/ini.h"

typedef enum {
    NUMBER,
    WHOLE,
    SHARE,
    HOURS,
} value_kind;

typedef struct {
    const char *key;
    size_t offset;
    const char *symbol; /* in the paper, without underscores; or NULL */
    value_kind kind;
    double fallback, min, max;
} parameter;

#define FIELD(name) #name, offsetof(wp_quality_model, name)

static const parameter parameters[] = {
    {FIELD(piece_time), NULL, HOURS, 1, 1e-7, 1e7},
    {FIELD(piece_time_shape), NULL, NUMBER, 10, 0.5, 1e9},
    {FIELD(minor_time_min), NULL, HOURS, 2, 0, 1e7},
    {FIELD(minor_time_max), NULL, HOURS, 8, 0, 1e7},
    {FIELD(major_time), NULL, HOURS, 10, 0, 1e7},
    {FIELD(major_time_shape), NULL, NUMBER, 20, 0.5, 1e9},
    {FIELD(life), NULL, HOURS, 20, 1e-7, 1e7},
    {FIELD(life_shape), NULL, NUMBER, 100, 0.5, 1e9},
    {FIELD(levels), "L", WHOLE, 4, 2, WP_QUALITY_MAX_LEVELS},
    {FIELD(first_yield), NULL, SHARE, 1, 0.01, 1},
    {FIELD(yield_limit), "W", SHARE, 0.6, 0.01, 1},
    {FIELD(sojourn_factor), "bs", SHARE, 0.8, 0.01, 1},
    {FIELD(age_factor), "ak", SHARE, 0.2, 0, 1},
    {FIELD(yield_factor), "bk", SHARE, 0.9, 0.01, 1},
    {FIELD(yield_decay), "ky", NUMBER, 1, 0, 100},
    {FIELD(life_factor), NULL, SHARE, 0.9, 0.01, 1},
    {FIELD(sub_cycles), NULL, WHOLE, 10, 1, WP_QUALITY_MAX_SUB_CYCLES},
    {FIELD(false_reject_rate), "e1", SHARE, 0.05, 0, 0.49},
    {FIELD(false_accept_rate), "e2", SHARE, 0.05, 0, 0.49},
    {FIELD(good_profit), "Rg", NUMBER, 90, 0, 1e12},
    {FIELD(bad_cost), "Rd", NUMBER, 40, 0, 1e12},
    {FIELD(false_reject_cost), "Ce1", NUMBER, 30, 0, 1e12},
    {FIELD(false_accept_cost), "Ce2", NUMBER, 60, 0, 1e12},
    {FIELD(minor_cost), "CM", NUMBER, 100, 0, 1e12},
    {FIELD(major_cost), "CR", NUMBER, 300, 0, 1e12},
};

enum {
    PARAMETERS = WP_COUNT(parameters)
};

static double *field(wp_quality_model *model, const parameter *which)
{
    return (double *)((char *)model + which->offset);
}

static bool read_value(const parameter *which, const wp_ini_entry *entry, double *value,
                       wp_error *error)
{
    long whole = 0;
    wp_duration duration = 0;
    switch (which->kind) {
    case NUMBER:
        return wp_ini_number(entry, which->min, which->max, value, error);
    case WHOLE:
        if (!wp_ini_integer(entry, (long)which->min, (long)which->max, &whole, error))
            return false;
        *value = (double)whole;
        return true;
    case SHARE:
        if (!wp_ini_share(entry, value, error))
            return false;
        return (*value >= which->min && *value <= which->max) ||
               wp_ini_fail(entry, error, "is out of range; give %g to %g", which->min, which->max);
    case HOURS:
        if (!wp_ini_duration(entry, &duration, error))
            return false;
        *value = wp_hours(duration);
        return *value >= which->min || wp_ini_fail(entry, error, "is too short; give more than 0");
    }
    return false;
}

/* Returns NULL for a sound model, else two keys at odds, with the reason in `error`. */
static const char *const *find_conflict(const wp_quality_model *model, wp_error *error)
{
    static const char *const times[] = {"minor_time_max", "minor_time_min"};
    static const char *const yields[] = {"yield_limit", "first_yield"};
    static const char *const pieces[] = {"life", "piece_time"};
    if (model->minor_time_max < model->minor_time_min) {
        wp_error_set(error, WP_BAD_INPUT,
                     "minor_time_max (%gh) is below minor_time_min (%gh); set both",
                     model->minor_time_max, model->minor_time_min);
        return times;
    }
    if (model->yield_limit >= model->first_yield) {
        wp_error_set(error, WP_BAD_INPUT, "yield_limit (%g) must be below first_yield (%g)",
                     model->yield_limit, model->first_yield);
        return yields;
    }
    if (model->life < 2 * model->piece_time || model->life > 1e9 * model->piece_time) {
        wp_error_set(error, WP_BAD_INPUT, "life (%gh) must be from 2 to 1e9 times piece_time (%gh)",
                     model->life, model->piece_time);
        return pieces;
    }
    return NULL;
}

static bool read_section(wp_quality_model *model, const wp_ini_section *section, wp_error *error)
{
    const char *keys[PARAMETERS + 1] = {0};
    for (size_t i = 0; i < PARAMETERS; i++)
        keys[i] = parameters[i].key;
    if (!wp_ini_check_keys(section, keys, NULL, error))
        return false;
    for (const parameter *which = parameters; which < parameters + PARAMETERS; which++) {
        const wp_ini_entry *entry = wp_ini_find(section, which->key);
        if (entry && !read_value(which, entry, field(model, which), error))
            return false;
    }
    const char *const *conflict = find_conflict(model, error);
    if (conflict) {
        const wp_ini_entry *entry = wp_ini_find(section, conflict[0]);
        wp_error_prefix(error, "%s:%d: ", section->file,
                        (entry ? entry : wp_ini_find(section, conflict[1]))->line);
    }
    return !conflict;
}

static bool read_sections(wp_quality_model *model, const wp_ini *ini, wp_error *error)
{
    bool read = false;
    for (size_t i = 0; i < ini->section_count; i++) {
        const wp_ini_section *section = &ini->sections[i];
        if (!*section->kind && section->entry_count == 0)
            continue;
        if (read || *section->name || (*section->kind && strcmp(section->kind, "quality") != 0))
            return wp_fail(error, WP_BAD_INPUT,
                           "%s:%d: a quality model has all its keys in one section, [quality]",
                           ini->file, section->line);
        if (!read_section(model, section, error))
            return false;
        read = true;
    }
    return read || wp_fail(error, WP_BAD_INPUT,
                           "%s is empty; a quality model starts with [quality]", ini->file);
}

wp_quality_model *wp_quality_model_load(const char *path, wp_error *error)
{
    wp_quality_model model = {.from_file = path != NULL};
    for (size_t i = 0; i < PARAMETERS; i++)
        *field(&model, &parameters[i]) = parameters[i].fallback;
    if (path) {
        wp_ini *ini = wp_ini_load(path, error);
        bool read = ini && read_sections(&model, ini, error);
        wp_ini_free(ini);
        if (!read)
            return NULL;
    }
    return wp_quality_model_copy(&model);
}

wp_quality_model *wp_quality_model_copy(const wp_quality_model *model)
{
    return wp_copy(model, 1, sizeof *model);
}

void wp_quality_model_free(wp_quality_model *model)
{
    free(model);
}

uint64_t wp_quality_model_hash(const wp_quality_model *model)
{
    uint64_t hash = wp_hash(WP_HASH_START, &model->from_file, sizeof model->from_file);
    for (size_t i = 0; i < PARAMETERS; i++)
        hash = wp_hash(hash, (const char *)model + parameters[i].offset, sizeof(double));
    return hash;
}

static const parameter *find_parameter(const char *name, wp_error *error)
{
    char symbol[8] = "";
    size_t length = 0;
    for (const char *at = name; *at && length + 1 < sizeof symbol; at++)
        if (*at != '_')
            symbol[length++] = *at;
    wp_suggestion suggestion = {.word = name};
    for (const parameter *which = parameters; which < parameters + PARAMETERS; which++) {
        if (strcasecmp(name, which->key) == 0 ||
            (which->symbol && strcasecmp(symbol, which->symbol) == 0))
            return which;
        wp_suggestion_offer(&suggestion, which->key);
    }
    wp_error_set(error, WP_BAD_INPUT, "\"%.80s\" is no key of a quality model; %s %s%s", name,
                 suggestion.best ? "did you mean" : "give one such as",
                 suggestion.best ? suggestion.best : "sojourn_factor", suggestion.best ? "?" : "");
    return NULL;
}

bool wp_quality_model_set(wp_quality_model *model, const char *name, const char *text,
                          double *value, wp_error *error)
{
    const parameter *which = find_parameter(name, error);
    if (!which)
        return false;
    wp_quality_model changed = *model;
    wp_error cause;
    if (!read_value(which, &(wp_ini_entry){which->key, text, "", 0}, field(&changed, which),
                    &cause))
        return wp_fail(error, WP_BAD_INPUT, "%s", cause.message + strlen(":0: "));
    if (find_conflict(&changed, error))
        return false;
    *model = changed;
    if (value)
        *value = *field(model, which);
    return true;
}
