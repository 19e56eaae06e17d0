/* The planner: parts, costs and the shop's rules in, a checked schedule out. docs/planning.md has
 * the model. Periods count from 0, the current one. A task is done at the start of its period.
 * In every struct, zero means "none" or "the default". */
#ifndef WEARPLAN_PLAN_H
#define WEARPLAN_PLAN_H

#include <stdatomic.h>
#include <stddef.h>
#include <stdio.h>

#include "wearplan/error.h"

struct wp_rul; /* wearplan/rul.h */

/* In place of a period: no task within the horizon. */
#define WP_PLAN_LATER (-1)

#define WP_PLAN_MAX_HORIZON 10000
#define WP_PLAN_MAX_COST 1e12

/* The `move_cost` that we advise. */
#define WP_PLAN_MOVE_COST 1.0

/* The periods of warning that it takes to forestall a failure. */
#define WP_PLAN_NOTICE 5

typedef enum {
    WP_PLAN_CASH,
    WP_PLAN_PAPER,
    WP_PLAN_RISK,
} wp_plan_objective;

/* A set-up, paid once in each period in which any of its parts has a task. */
typedef struct {
    const char *name;
    double setup_cost;
} wp_plan_group;

typedef struct {
    const char *name;
    const size_t *groups; /* indices into the problem's groups */
    size_t group_count;

    double price;
    double change_cost;
    const double *repair_costs;
    size_t repair_cost_count; /* 0: not repairable; 1: the same in every period; or `horizon` */

    /* For `cash` and `paper`, in periods. */
    double expected_life;
    double last_maintained; /* negative in the past */
    double rul;             /* from the start of period 0; negative if overdue */

    /* For `risk`, in hours of operation. */
    const struct wp_rul *distribution; /* as of now */
    const double *hours; /* horizon + 1 of them: from now to the start of each period; 0 first */
    double expected_life_hours;
    double age_hours;
    bool has_failure_cost; /* if not, it is one period's downtime */
    double failure_cost;
    double foreseen;   /* the share of its failures that signals will announce, to be forestalled */
    double overstated; /* the share of the distribution's risk that is not believed */

    double work_hours;
    int earliest;  /* the first period in which the spare is there; may be past the horizon */
    bool failed;   /* due at once */
    bool may_wait; /* WP_PLAN_LATER is fine if it is not due within the horizon */

    bool pinned;
    int pinned_period; /* one before 0 counts as 0; past the horizon, the part is left for later */

    /* Clear `published` once the task is done: a new life's first task is no move. */
    bool published;
    int published_period; /* or WP_PLAN_LATER; give 0 for a task whose period has passed */
} wp_plan_part;

typedef struct {
    wp_plan_objective objective;
    int horizon;
    long first_period;    /* what warnings and LP files call period 0 */
    double downtime_cost; /* per period */
    const bool *closed;   /* one a period, or NULL */
    double crew_hours;    /* per period; 0 for no limit */
    double move_cost;     /* scales the cost of moving a published task; 0 for none */
    const wp_plan_group *groups;
    size_t group_count;
    const wp_plan_part *parts;
    size_t part_count;
} wp_plan_problem;

/* Refuses, as WP_BAD_INPUT, what is no problem at all, such as a negative price or a NaN. Rules
 * that contradict each other are fine: they give warnings. */
bool wp_plan_problem_check(const wp_plan_problem *problem, wp_error *error);

/* A deep copy, distributions too, that can go to another thread. */
wp_plan_problem *wp_plan_problem_copy(const wp_plan_problem *problem);

/* Frees such a copy. */
void wp_plan_problem_free(wp_plan_problem *copy);

typedef enum {
    WP_PLAN_RENEW,
    WP_PLAN_REPAIR,
} wp_plan_action;

typedef struct {
    int period; /* or WP_PLAN_LATER */
    wp_plan_action action;
    double cost;      /* the work, lost life and downtime, without set-ups; 0 if left for later */
    double lost_life; /* these two are part of `cost` */
    double downtime;
} wp_plan_task;

typedef struct {
    double renewal;
    double repair;
    double lost_life;
    double downtime; /* under `risk`, the expected cost of breakdowns */
    double setup;
    double setup_saving; /* what the same tasks would cost more with no set-up shared */
    double total;        /* all of the above but the saving */
} wp_plan_cost;

typedef enum {
    WP_PLAN_RULE_WINDOW,    /* outside the paper's window of half to twice the expected life */
    WP_PLAN_RULE_OVERDUE,   /* no allowed period comes before its predicted failure */
    WP_PLAN_RULE_CLOSED,    /* in a closed period */
    WP_PLAN_RULE_LEAD_TIME, /* the spare comes too late */
    WP_PLAN_RULE_PIN,       /* the pin lies outside the horizon or after the predicted failure */
    WP_PLAN_RULE_CREW,      /* over the crew's hours, or put off or left over for lack of them */
} wp_plan_rule;

typedef struct {
    size_t part;
    wp_plan_rule rule;
    char *text; /* names the part and the rule */
} wp_plan_warning;

typedef struct {
    bool optimal; /* proven; otherwise the schedule is only feasible */

    /* What was minimised: `cost.total`, less the saving under `paper`, plus the costs that only
     * steer: of moves, of putting off a spent part, of the parts left for later, and under `risk`
     * what unused life is worth above its price. */
    double objective;
    double bound; /* no schedule that keeps the rules as well has a lower objective */
    double gap;   /* (objective - bound) / |objective|; 0 if optimal */

    wp_plan_cost cost;
    wp_plan_task *tasks; /* one a part, in the problem's order */
    size_t task_count;
    wp_plan_warning *warnings;
    size_t warning_count;

    /* Worth an alert: GLPK failed, or time ran out far from a proof. The schedule is valid. */
    bool trouble;
    char trouble_text[200];

    size_t blocks;        /* sets of parts that share no set-up with the others */
    size_t blocks_solved; /* those not known from the solve before */
} wp_plan_result;

typedef struct {
    double time_limit;         /* seconds; default 10 */
    const atomic_bool *cancel; /* once true, the best schedule so far is returned; or NULL */

    /* With a crew limit that binds, a proof can take for ever. This stops the search once it no
     * longer gains, in some tens of milliseconds for a line, and suits a daemon. */
    bool quick;
} wp_plan_limits;

/* Remembers solved blocks from one solve to the next. For one thread at a time. */
typedef struct wp_planner wp_planner;

wp_planner *wp_planner_new(void);
void wp_planner_free(wp_planner *planner);

/* Gives a schedule for every problem that wp_plan_problem_check accepts, else NULL. `limits` may
 * be NULL. It may use GLPK and free the thread's GLPK environment: hold no GLPK object across it.
 */
wp_plan_result *wp_planner_solve(wp_planner *planner, const wp_plan_problem *problem,
                                 const wp_plan_limits *limits, wp_error *error);
void wp_plan_result_free(wp_plan_result *result);

/* One task moved, with all the others left where they are. */
typedef struct {
    bool exists;
    int period;
    double extra_cost;   /* set-ups included, the cost of moving not; may be negative */
    bool over_crew;      /* the crew has no room there */
    bool outside_window; /* the paper's; under `risk`, it is past the predicted failure */
} wp_plan_alternative;

typedef struct {
    /* Before its task, or within the horizon if it has none. 0 or 1 unless under `risk`. */
    double failure_probability;
    double overstated;          /* the part's, under `risk` */
    wp_plan_alternative sooner; /* the nearest open period, spare permitting */
    wp_plan_alternative later;
} wp_plan_explanation;

/* `periods` holds a period or WP_PLAN_LATER for each part of the problem. */
bool wp_plan_explain(const wp_plan_problem *problem, const int *periods, size_t part,
                     wp_plan_explanation *explanation, wp_error *error);

/* Writes the whole model in CPLEX LP format. The caller checks `file` for write errors. */
bool wp_plan_write_lp(const wp_plan_problem *problem, FILE *file, wp_error *error);

/* As in files: "risk", "renew", "lead_time". */
const char *wp_plan_objective_name(wp_plan_objective objective);
const char *wp_plan_action_name(wp_plan_action action);
const char *wp_plan_rule_name(wp_plan_rule rule);

#endif
