/* Scores the predictors at moments of ended lives, each on lives that it has not seen. */
#ifndef WEARPLAN_LIFE_EXAM_H
#define WEARPLAN_LIFE_EXAM_H

#include "life/lessons.h"
#include "life/model.h"

typedef struct wp_exam wp_exam;

/* The life distribution of the lives outside a fold (WP_FOLDS: of all), for a part of the first
 * life's expected life. */
wp_weibull_fit wp_lives_fit(const wp_lives *lives, size_t fold);

/* Has the prior, the fit and the trend answer. `model` is the one being made. */
wp_exam *wp_exam_new(const wp_lives *lives, const wp_life_model *model, const atomic_bool *cancel);
void wp_exam_free(wp_exam *exam);

/* Has the nets answer, in place of any before them, and returns their loss. With `calibrate`, their
 * spread is first set to what their errors show. */
double wp_exam_sit(wp_exam *exam, wp_ensemble *ensemble, bool calibrate);

/* The trust that the answers earn. With little evidence it stays near `assumed`. */
void wp_exam_trust(const wp_exam *exam, const double *assumed, double *trust);

/* Fills in the errors, and the mean weights under `trust`. */
void wp_exam_report(const wp_exam *exam, const double *trust, wp_training_summary *summary);

#endif
