/* Numbers as the life and cost studies take them in flags and show them in tables. */
#ifndef WEARPLAN_STUDY_FIGURES_H
#define WEARPLAN_STUDY_FIGURES_H

#include "base/command.h"
#include "base/number.h"
#include "wearplan/weibull.h"

/* To five significant digits, with an exponent only where it is very large or small. */
wp_number_text wp_figure(double value);

/* These leave `value` alone where the flag is absent. A share is written as 0.8 or 80%. */
bool wp_flag_positive(const wp_command *command, const char *flag, double *value, wp_error *error);
bool wp_flag_share(const wp_command *command, const char *flag, double min, double max,
                   double *value, wp_error *error);
bool wp_flag_shape(const wp_command *command, double *shape, wp_error *error);

/* --scale and --shape, both required. */
bool wp_flag_life(const wp_command *command, wp_weibull *life, wp_error *error);

#endif
