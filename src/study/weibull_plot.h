/* A fit on Weibull paper. */
#ifndef WEARPLAN_STUDY_WEIBULL_PLOT_H
#define WEARPLAN_STUDY_WEIBULL_PLOT_H

#include "study/outcome_files.h"

/* Confidence bounds on the age by which `probability` of the parts have failed. */
typedef struct {
    double low, high;
} wp_age_bounds;

wp_age_bounds wp_weibull_age_bounds(const wp_weibull_fit *fit, double probability,
                                    double confidence);

bool wp_weibull_plot(const char *path, const char *title, const wp_lives_file *file,
                     const wp_weibull_fit *fit, double confidence, wp_error *error);

#endif
