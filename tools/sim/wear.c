#include "sim/wear.h"

#include <gsl/gsl_randist.h>
#include <math.h>

#include "sim/chance.h"

/* The gamma shape of a stage's length: stages of one life differ by about half their mean. */
static const double stage_evenness = 4;
/* The share of the symptom that grows from new; the rest comes after the onset. */
static const double early_share = 0.15;

double wp_wear_shape(double spread)
{
    /* Justus's approximation, good to 2% for shapes from 1 to 10. */
    return pow(spread, -1.086);
}

static double draw_life(const wp_wear_model *model, gsl_rng *stream, double survived)
{
    double scale = model->mean_life / tgamma(1 + 1 / model->shape);
    double hazard = pow(survived / scale, model->shape) - log(gsl_rng_uniform_pos(stream));
    return fmax(scale * pow(hazard, 1 / model->shape), survived * 1.001);
}

wp_wear wp_wear_draw(const wp_wear_model *model, uint64_t key, double hours)
{
    gsl_rng *stream = wp_chance_stream(key);
    wp_wear wear = {.hours = hours};
    double life = draw_life(model, stream, hours);
    double sum = 0;
    for (int i = 0; i < WP_WEAR_STAGES; i++) {
        sum += gsl_ran_gamma(stream, stage_evenness, 1);
        wear.stage_ends[i] = sum;
    }
    for (int i = 0; i < WP_WEAR_STAGES; i++)
        wear.stage_ends[i] *= life / sum;

    wear.onset = gsl_ran_flat(stream, 0.5, 0.75);
    wear.strength = 1.05 * gsl_ran_lognormal(stream, 0, 0.08);
    if (gsl_rng_uniform(stream) < model->sudden)
        wear.strength *= gsl_ran_flat(stream, 0.15, 0.5);
    gsl_rng_free(stream);
    return wear;
}

double wp_wear_level(const wp_wear *wear)
{
    double begin = 0;
    for (int i = 0; i < WP_WEAR_STAGES; i++) {
        double end = wear->stage_ends[i];
        if (wear->hours < end)
            return (i + (wear->hours - begin) / (end - begin)) / WP_WEAR_STAGES;
        begin = end;
    }
    return 1;
}

void wp_wear_set_level(wp_wear *wear, double level)
{
    int stage = (int)fmin(level * WP_WEAR_STAGES, WP_WEAR_STAGES - 1);
    double begin = stage > 0 ? wear->stage_ends[stage - 1] : 0;
    wear->hours = begin + (level * WP_WEAR_STAGES - stage) * (wear->stage_ends[stage] - begin);
}

double wp_wear_hours_left(const wp_wear *wear)
{
    return fmax(0, wear->stage_ends[WP_WEAR_STAGES - 1] - wear->hours);
}

double wp_wear_symptom(const wp_wear *wear)
{
    double level = wp_wear_level(wear);
    double damage = fmax(0, (level - wear->onset) / (1 - wear->onset));
    return wear->strength * (early_share * level + (1 - early_share) * damage * damage);
}
