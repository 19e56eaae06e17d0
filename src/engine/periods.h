/* The planning periods of a line, numbered through all time. Periods longer than an hour follow the
 * wall clock of the line's zone, so that days start at midnight and weeks on Monday, whatever
 * daylight saving does. */
#ifndef WEARPLAN_ENGINE_PERIODS_H
#define WEARPLAN_ENGINE_PERIODS_H

#include "plant/line.h"

int64_t wp_period_at(const wp_line *line, wp_time time);
wp_time wp_period_start(const wp_line *line, int64_t period);

/* Whether every day that the period touches from `now` on is closed. */
bool wp_period_is_closed(const wp_line *line, int64_t period, wp_time now);

/* When work can start in the period: at its start, or on its first open day from `now` on. */
wp_time wp_period_opens(const wp_line *line, int64_t period, wp_time now);

#endif
