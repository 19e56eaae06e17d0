/* A policy as a table over the observed state: sub-cycle, step, and a bin of the rejects. */
#ifndef WEARPLAN_QUALITY_POLICY_H
#define WEARPLAN_QUALITY_POLICY_H

#include "quality/process.h"

enum {
    WP_QUALITY_BINS = 96
};

/* The states with one number of pieces. A bin is one count of rejects where they all fit. */
typedef struct {
    double first_rejects; /* in bin 0, which also takes fewer */
    double bin_width;
    size_t bins;
    size_t maintain_from;         /* this bin and those above; `bins` for none */
    float hours[WP_QUALITY_BINS]; /* until maintenance or breakdown; never rises with the bin */
    double best_mean_rate;        /* the least reject rate since the start that wear allows here */
    double worst_rate;            /* the highest present one */
} wp_quality_row;

typedef struct {
    wp_quality_row rows[WP_QUALITY_STEPS];
    size_t last_row;   /* the last that the machine often lives to see; later ones copy it */
    double reached;    /* share of cycles that have this sub-cycle */
    double maintained; /* share of those that it ends by minor maintenance */
    double end_rate;   /* mean reject rate at its end */
} wp_quality_stage;

struct wp_quality_policy {
    wp_quality_model model;
    double batch;
    size_t sub_cycles;
    wp_quality_stage *stages;
};

/* One that never maintains. */
wp_quality_policy *wp_quality_policy_new(const wp_quality_model *model);

size_t wp_quality_bin(const wp_quality_row *row, double rejects);

/* The fewest rejects that fall in a bin. */
double wp_quality_bin_start(const wp_quality_row *row, size_t bin);

/* Inspects the run's pieces, and returns the step at which the policy maintains or it breaks down.
 */
size_t wp_quality_follow(const wp_quality_policy *policy, size_t sub_cycle, double first_yield,
                         const wp_quality_run *run, gsl_rng *random);

#endif
