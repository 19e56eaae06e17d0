/* The daemon's state in the Prometheus text format, in base units. */
#ifndef WEARPLAN_VIEW_METRICS_H
#define WEARPLAN_VIEW_METRICS_H

#include <jansson.h>

#include "base/text.h"

/* Takes the results of the queries of these names; `schedule` and `parts` may be NULL. What is not
 * known has no sample. */
void wp_metrics_write(wp_buffer *out, const json_t *status, const json_t *schedule,
                      const json_t *parts);

#endif
