/* When a simulated machine is meant to run. One without a `running` rule always does, as the daemon
 * takes it to. The others work a daily shift, on the days that are not closed. */
#ifndef WEARPLAN_SIM_SHIFTS_H
#define WEARPLAN_SIM_SHIFTS_H

#include "plant/line.h"

/* `shift_hours` is the length of the daily shift; 0 to derive it from the machine's `usage`. */
bool wp_shift_is_on(const wp_line *line, size_t machine, double shift_hours, wp_time time);

/* The share of a usual week that is worked. */
double wp_shift_share(const wp_line *line, size_t machine, double shift_hours);

#endif
