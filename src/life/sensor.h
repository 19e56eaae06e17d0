/* One signal's health, judged reading by reading: spikes, silence, a stuck value, a jump from its
 * baseline, and its limit. */
#ifndef WEARPLAN_LIFE_SENSOR_H
#define WEARPLAN_LIFE_SENSOR_H

#include "life/settings.h"

/* A state that changes only once the readings have disagreed with it for long enough. */
typedef struct {
    bool on;
    uint32_t streak; /* readings in a row that disagreed */
    double since;    /* the age at the first of them */
} wp_latch;

/* Start from {0}. Counts stop rising long before they overflow. */
typedef struct {
    uint32_t count;
    double value, age; /* the newest reading */
    double low, high;
    double gaps[2]; /* the two longest recent intervals, the longest first */

    double level, good_age; /* the newest reading that was believed */
    double noise;           /* the mean distance between readings that differ */
    bool doubted;           /* the newest looks like a spike */

    uint32_t changes, repeats; /* repeats of the present value */
    double usual_repeats;
    double changed_age;
    uint32_t changes_to_unstick; /* above 0 while stuck */
    double step;                 /* the last change; it and the next are too fleeting to save */
    uint32_t straight;           /* changes in a row that were like the one before */

    uint32_t baseline_count;
    double baseline, deviation;
    wp_latch jump, limit;
} wp_sensor;

/* False for a reading that is not to be learned from: a lone spike, or a value that seems stuck.
 * `life` is the hours that a life roughly lasts. */
bool wp_sensor_observe(wp_sensor *sensor, const wp_life_signal *signal, double life, double age,
                       double value);

wp_signal_state wp_sensor_state(const wp_sensor *sensor, const wp_life_signal *signal, double life,
                                double age);

/* Whether `value` lies outside all that the baseline has seen. */
bool wp_sensor_is_novel(const wp_sensor *sensor, double value);

void wp_sensor_rebase(wp_sensor *sensor);

/* For a new life, whose ages are `shift` more than the last one's. */
void wp_sensor_restart(wp_sensor *sensor, double shift);

void wp_sensor_save(const wp_sensor *sensor, wp_buffer *out);
wp_sensor wp_sensor_load(wp_reader *in);

#endif
