/* A type's nets, with all that turns rows into their inputs and their outputs into hours. Each net
 * is kept from one fold of the lives, so every life has a net that can be scored on it fairly. */
#ifndef WEARPLAN_LIFE_ENSEMBLE_H
#define WEARPLAN_LIFE_ENSEMBLE_H

#include "life/features.h"
#include "life/net.h"
#include "life/quantiles.h"

enum {
    WP_FOLDS = 5,
    WP_MODEL_VERSION = 2, /* raise it when the bytes change, or what the nets make of them */
};

typedef struct {
    wp_scaling scaling;
    double life;   /* hours in a typical one */
    double offset; /* in lives: errors are taken to grow as the RUL plus this */
    size_t inputs;
    float *input_means, *input_factors;
    wp_net nets[WP_FOLDS];

    /* Nets are too sure of themselves: the spread is hypot(stretch * spread, doubt). */
    double stretch, doubt;
} wp_ensemble;

/* Takes over the scaling. The nets have no weights yet. */
wp_ensemble *wp_ensemble_new(wp_scaling scaling, double life);
wp_ensemble *wp_ensemble_copy(const wp_ensemble *ensemble);
void wp_ensemble_free(wp_ensemble *ensemble);

/* Standardises features, in place. */
void wp_ensemble_prepare(const wp_ensemble *ensemble, float *features);

/* The nets predict not hours but a function of them, under which their errors are more even. */
wp_label wp_ensemble_label(const wp_ensemble *ensemble, double hours, bool at_least);
double wp_ensemble_hours(const wp_ensemble *ensemble, double value);

/* All nets together, on a history that has a row, and the columns of the scaling's settings. */
wp_logistic wp_ensemble_predict(const wp_ensemble *ensemble, const wp_history *history);

/* The negative log likelihood of a label, under the widened forecast for a part that works. */
double wp_ensemble_surprise(const wp_ensemble *ensemble, wp_logistic predicted, wp_label label);

/* Widened. Past the cap it goes on as `life` does for a part that lasts that long from `age`. */
wp_quantiles wp_ensemble_quantiles(const wp_ensemble *ensemble, wp_logistic predicted,
                                   wp_weibull life, double age);

void wp_ensemble_save(const wp_ensemble *ensemble, wp_buffer *out);
wp_ensemble *wp_ensemble_load(wp_reader *in, uint32_t version);

#endif
