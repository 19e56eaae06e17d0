/* Made-up parts whose truth is known. Two symptoms rise as a part wears, and its load may switch
 * between two levels that shift them far more than wear does. */
#ifndef WEARPLAN_PLANTED_H
#define WEARPLAN_PLANTED_H

#include <gsl/gsl_rng.h>

#include "wearplan/life.h"

enum {
    PLANTED_VIBRATION,
    PLANTED_HEAT,
    PLANTED_LOAD,
    PLANTED_SIGNALS,
};

#define PLANTED_MEAN 100.0 /* hours of life */

extern const wp_life_settings planted_settings;

typedef struct {
    double life;
    double step;    /* hours between readings */
    bool two_loads; /* otherwise the load is constant */
    bool mute;      /* the symptoms are only noise */
} planted_part;

/* Hourly readings, and a life from 40 to 160 hours. */
planted_part planted_draw(gsl_rng *random);
void planted_read(const planted_part *part, double age, gsl_rng *random, double *values);

/* Feeds the readings after `from`, up to `to`. */
void planted_feed(wp_tracker *tracker, const planted_part *part, double from, double to,
                  gsl_rng *random);
wp_tracker *planted_track(const planted_part *part, double to, gsl_rng *random);

/* Failed if `end` is its life, and otherwise suspended. */
wp_life_record *planted_record(const planted_part *part, double end, gsl_rng *random);

/* Adds `count` failed lives that are as `kind` but for their lengths. */
void planted_add(wp_reservoir *reservoir, planted_part kind, size_t count, gsl_rng *random);

wp_life_model *planted_train(const wp_reservoir *reservoir, const wp_life_model *previous,
                             uint64_t seed, wp_training_summary *summary);

/* The estimate, with its distribution freed. */
wp_life_estimate planted_estimate(const wp_tracker *tracker, const wp_life_model *model,
                                  double age);

#endif
