/* The semi-Markov wear process. Decisions are taken after each step. A step is one piece in a short
 * cycle and a batch in a long one, so that time and memory do not grow with the cycle. */
#ifndef WEARPLAN_QUALITY_PROCESS_H
#define WEARPLAN_QUALITY_PROCESS_H

#include <gsl/gsl_rng.h>

#include "quality/model.h"

enum {
    WP_QUALITY_STEPS = 128
};

/* Uses of random numbers that must not share any, for one seed. */
typedef enum {
    WP_QUALITY_LEARNING,
    WP_QUALITY_SEARCHING,
    WP_QUALITY_JUDGING,
} wp_quality_stream;

/* The caller frees it with gsl_rng_free. */
gsl_rng *wp_quality_random(unsigned long seed, wp_quality_stream stream);

/* Totals since the sub-cycle began. */
typedef struct {
    double time;
    double pieces;
    double depth; /* each piece adds its level: 0 at the first yield, 1 at the limit */
} wp_quality_step;

/* A sub-cycle left to run until it breaks down. Maintenance only cuts it short, and its first yield
 * only prices it, so one draw serves every policy. */
typedef struct {
    wp_quality_step steps[WP_QUALITY_STEPS + 1]; /* from 0, before the first piece */
    size_t breakdown;                            /* the last step */
} wp_quality_run;

double wp_quality_batch(const wp_quality_model *model);

void wp_quality_draw_run(const wp_quality_model *model, size_t sub_cycle, gsl_rng *random,
                         wp_quality_run *run);

/* `worked` is the time that the cycle's earlier sub-cycles ran. Never below the yield limit. */
double wp_quality_first_yield(const wp_quality_model *model, size_t sub_cycle, double worked);

/* Chance that inspection rejects a piece, rightly or not. */
double wp_quality_reject_rate(const wp_quality_model *model, double yield);

/* The same, on average over the pieces made between two steps. */
double wp_quality_rate_between(const wp_quality_model *model, double first_yield,
                               const wp_quality_step *from, const wp_quality_step *to);

/* How many of the pieces in the step that ends at `to` are rejected. */
double wp_quality_draw_rejects(const wp_quality_model *model, double first_yield,
                               const wp_quality_step *to, gsl_rng *random);

/* What the pieces up to that step earn, on average over the four outcomes of inspection. */
double wp_quality_reward(const wp_quality_model *model, double first_yield,
                         const wp_quality_step *step);

double wp_quality_minor_time(const wp_quality_model *model);

#endif
