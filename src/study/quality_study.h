/* The learned policy beside its two rivals, and the ways to show that. */
#ifndef WEARPLAN_STUDY_QUALITY_STUDY_H
#define WEARPLAN_STUDY_QUALITY_STUDY_H

#include <jansson.h>

#include "quality/judge.h"

typedef enum {
    WP_LEARNED,
    WP_SEQUENTIAL,
    WP_RUN_TO_FAILURE,
    WP_RIVALS,
} wp_rival;

typedef struct {
    wp_quality_policy *policy; /* the caller frees it */
    wp_quality_schedule schedule;
    wp_quality_verdict verdicts[WP_RIVALS];
} wp_quality_study;

/* Each is judged on random numbers that neither the learner nor the search has seen. */
wp_quality_study wp_quality_study_run(const wp_quality_model *model, unsigned long seed);

const char *wp_rival_name(wp_rival rival);

/* `reward_rate` and `standard_error`. */
json_t *wp_quality_study_rates(const wp_quality_study *study);

/* Those, the schedule, the policy and its times to maintenance. */
json_t *wp_quality_study_json(const wp_quality_study *study);
void wp_quality_study_print(const wp_quality_study *study);

/* Runs and prints the study for each value in `vary`, which is "NAME=A,B,...". `plot` is a path or
 * NULL. */
bool wp_quality_vary(const wp_quality_model *model, unsigned long seed, const char *vary,
                     bool as_json, const char *plot, wp_error *error);

#endif
