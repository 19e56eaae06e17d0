/* The parameters of the quality model. conf/quality.conf explains each. Times are hours. */
#ifndef WEARPLAN_QUALITY_MODEL_H
#define WEARPLAN_QUALITY_MODEL_H

#include "wearplan/quality.h"

enum {
    WP_QUALITY_MAX_LEVELS = 20,
    WP_QUALITY_MAX_SUB_CYCLES = 20,
};

/* A gamma distribution is given as its mean and its shape. */
struct wp_quality_model {
    double piece_time, piece_time_shape;
    double minor_time_min, minor_time_max;
    double major_time, major_time_shape;
    double life, life_shape;
    double levels; /* a whole number */
    double first_yield, yield_limit;
    double sojourn_factor;
    double age_factor, yield_factor, yield_decay, life_factor;
    double sub_cycles; /* a whole number */
    double false_reject_rate, false_accept_rate;
    double good_profit, bad_cost, false_reject_cost, false_accept_cost;
    double minor_cost, major_cost;
    bool from_file;
};

/* Sets one parameter, by its key or its symbol in the paper, and checks the whole. On failure the
 * model stays as it was. `value`, if not NULL, gets the number that the text stood for. */
bool wp_quality_model_set(wp_quality_model *model, const char *name, const char *text,
                          double *value, wp_error *error);

#endif
