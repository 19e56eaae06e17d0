/* The saving over every hit rate and false-alarm rate, with the break-even line. */
#ifndef WEARPLAN_STUDY_PAYBACK_PLOT_H
#define WEARPLAN_STUDY_PAYBACK_PLOT_H

#include "wearplan/payback.h"

/* `input` must be in range. */
bool wp_payback_plot(const char *path, const wp_payback_case *input, wp_error *error);

#endif
