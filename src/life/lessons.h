/* Training the nets on a set of ended lives. */
#ifndef WEARPLAN_LIFE_LESSONS_H
#define WEARPLAN_LIFE_LESSONS_H

#include <stdatomic.h>

#include "life/ensemble.h"
#include "life/tracker.h"

typedef struct {
    size_t count;
    wp_life_record **records;
    size_t *folds;
} wp_lives;

typedef struct {
    double effort; /* the share of a full training; below 1 only for nets that have had one */
    gsl_rng *random;
    const atomic_bool *cancel;
    const wp_training_options *options;
} wp_course;

/* Untrained, with a scaling fitted to the lives. NULL if no symptom varies. */
wp_ensemble *wp_ensemble_for(const wp_life_settings *settings, const wp_lives *lives, double life);

/* Returns the steps taken. After a cancellation the nets are of no use. */
size_t wp_ensemble_train(wp_ensemble *ensemble, const wp_lives *lives, const wp_course *course);

#endif
