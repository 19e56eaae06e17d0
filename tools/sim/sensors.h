/* A machine's sensors: one for each signal that its parts' types or its `running` rule name. */
#ifndef WEARPLAN_SIM_SENSORS_H
#define WEARPLAN_SIM_SENSORS_H

#include "plant/line.h"
#include "sim/sink.h"

typedef struct wp_sensors wp_sensors;

wp_sensors *wp_sensors_new(const wp_line *line, size_t machine, uint64_t key, double noise);
void wp_sensors_free(wp_sensors *sensors);

/* `symptoms` holds one for each part of the line. The values are valid until the next call. */
const wp_reading *wp_sensors_read(wp_sensors *sensors, const double *symptoms, bool running,
                                  wp_time time, size_t *count);

#endif
