/* Runs the simulated line or a replay against the broker, at a pace that the daemon can follow. */
#ifndef WEARPLAN_SIM_DRIVE_H
#define WEARPLAN_SIM_DRIVE_H

#include <signal.h>

#include "sim/program/source.h"

typedef struct {
    wp_sim_options sim;       /* `start` is WP_NO_TIME for where the daemon stands, or else now */
    const wp_runs *runs;      /* to replay; NULL to simulate */
    wp_replay_options replay; /* but for its `start` */
    wp_duration length;       /* of the line's time; 0: until stopped, or the replay's end */
    double seconds;           /* to spread the run over; 0: as fast as the daemon follows */
    double patience;          /* seconds to wait for the daemon or the broker */
    bool print;               /* messages go to standard output, and nobody is waited for */
    bool highlights;
    bool json;
    bool linger;
    const volatile sig_atomic_t *stop;
} wp_drive_options;

bool wp_drive(const wp_line *line, const wp_drive_options *options, wp_error *error);

#endif
