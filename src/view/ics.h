/* A schedule as an iCalendar file (RFC 5545). */
#ifndef WEARPLAN_VIEW_ICS_H
#define WEARPLAN_VIEW_ICS_H

#include <jansson.h>

#include "base/text.h"

/* One event a task. Its UID depends on the line, the part and the part's current life alone, so a
 * calendar moves a task that was moved, and keeps apart the same part's next one. */
void wp_ics_schedule(wp_buffer *out, const json_t *schedule);

#endif
