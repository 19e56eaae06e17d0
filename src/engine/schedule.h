/* One revision of a line's schedule, in dates. */
#ifndef WEARPLAN_ENGINE_SCHEDULE_H
#define WEARPLAN_ENGINE_SCHEDULE_H

#include "plant/line.h"
#include "wearplan/plan.h"

typedef struct {
    size_t part;
    wp_plan_action action;
    int period; /* from the current one, 0 */
    wp_time start, end;
    double cost; /* without set-ups */
    bool pinned;
    int64_t life; /* rises each time the part is maintained */
} wp_task;

/* A task that is not where the revision before had it. WP_NO_TIME is "not scheduled". The first
 * task of a new life is no move. */
typedef struct {
    size_t part;
    wp_time from, to;
} wp_move;

typedef struct {
    size_t part;
    char *text;
} wp_warning;

typedef struct {
    int64_t revision;
    uint64_t covers;
    wp_time time;
    char *reason;
    bool optimal;
    double gap;
    wp_plan_cost cost;
    wp_plan_cost *machine_costs; /* one a machine */
    wp_task *tasks;              /* by start, then machine, then part */
    size_t task_count;
    size_t *later; /* the parts without a task */
    size_t later_count;
    wp_move *moves;
    size_t move_count;
    wp_warning *warnings;
    size_t warning_count;
} wp_schedule;

bool wp_share_stop(const wp_line *line, const wp_task *one, const wp_task *other);
void wp_schedule_free(wp_schedule *schedule);

#endif
