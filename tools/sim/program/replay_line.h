/* A line of one part that suits a file of recorded lives, for those who have no line yet. */
#ifndef WEARPLAN_SIM_REPLAY_LINE_H
#define WEARPLAN_SIM_REPLAY_LINE_H

#include "sim/replay.h"

/* Writes wearplan.conf and parts.csv into `folder`, which must hold neither. `regime` lists the
 * columns that are settings, or is NULL. */
bool wp_replay_line_write(const char *folder, const wp_runs *runs, wp_duration unit,
                          const char *regime, wp_error *error);

#endif
