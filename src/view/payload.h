/* What the daemon publishes, as JSON. docs/hmi.md describes each field. Every function gives a new
 * reference. */
#ifndef WEARPLAN_VIEW_PAYLOAD_H
#define WEARPLAN_VIEW_PAYLOAD_H

#include <jansson.h>

#include "engine/facts.h"

enum {
    WP_PAYLOAD_SCHEMA = 1
};

/* A revision as it is stored: {"schedule": the line's payload, "machines": what each adds}. */
json_t *wp_payload_revision(const wp_line *line, const wp_schedule *schedule);

/* One machine's schedule, from such a revision. */
json_t *wp_payload_machine_schedule(const json_t *revision, const char *machine);

/* The entry for `wearplan history`, from the line's payload. */
json_t *wp_payload_summary(const json_t *schedule);

/* Borrowed from the line's payload; NULL if the part has no task. */
json_t *wp_payload_find_task(const json_t *schedule, const wp_line *line, size_t part);

/* The warnings of a revision that are about that part. */
json_t *wp_payload_part_warnings(const json_t *revision, const wp_line *line, size_t part);

json_t *wp_payload_rul(const wp_engine *engine, size_t part);
json_t *wp_payload_alert(const wp_alert *alert);

/* The spares to order within a week. */
json_t *wp_payload_spares(wp_engine *engine);

/* The names of the part's groups. */
json_t *wp_payload_groups(const wp_line *line, size_t part);

#endif
