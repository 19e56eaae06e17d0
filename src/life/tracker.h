/* The inside of trackers and records. */
#ifndef WEARPLAN_LIFE_TRACKER_H
#define WEARPLAN_LIFE_TRACKER_H

#include <stdatomic.h>

#include "life/history.h"
#include "life/sensor.h"

/* Readings gather in a sample, one of each signal; samples in the open row; rows in the history. */
typedef struct {
    wp_sensor sensor;
    double sample;     /* NAN: none yet */
    double sum, count; /* of the open row */
    double told;       /* its level when the caller was last told to estimate */
} wp_channel;

struct wp_tracker {
    const wp_life_settings *settings;
    double expected_life;
    double entry; /* the age at which the watch began */
    double age;   /* the newest */
    double told_age;

    double sample_age;  /* NAN while the sample is empty */
    double last_sample; /* the age of the one before; NAN at first */
    double interval;    /* the usual hours between samples; 0 until known */
    double row_ages, row_count, row_weight, row_end;

    wp_history history;
    wp_channel channels[];
};

/* A copy of the history that includes the newest readings. The caller clears it. */
wp_history wp_tracker_history(const wp_tracker *tracker);

struct wp_life_record {
    atomic_size_t holds;
    uint64_t hash; /* tells lives apart, whichever reservoir or program they are in */
    wp_life_settings settings;
    wp_history history;
    double expected_life; /* or 0 */
    double age;           /* at its end */
    wp_weibull_life span;
};

wp_life_record *wp_life_record_share(const wp_life_record *record);

/* By rising id. */
const wp_life_record *wp_reservoir_record(const wp_reservoir *reservoir, size_t index);

#endif
