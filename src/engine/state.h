/* The engine's state, and what its files ask of each other. Nothing outside src/engine sees it. */
#ifndef WEARPLAN_ENGINE_STATE_H
#define WEARPLAN_ENGINE_STATE_H

#include <stdatomic.h>

#include "engine/caution.h"
#include "engine/engine.h"
#include "engine/facts.h"
#include "engine/usage.h"

/* History older than this says nothing about the present of a part that is assumed new. */
#define WP_RECENT (90 * WP_DAY)

/* Stored by number. */
typedef enum {
    WP_START_ASSUMED = 0,  /* new when first seen */
    WP_START_DECLARED = 1, /* by the parts list */
    WP_START_EVENT = 2,
} wp_start_kind;

/* A part's present life. */
typedef struct {
    int64_t number; /* rises each time the part is maintained */
    wp_time start;
    wp_start_kind kind;
    double start_hours; /* the machine's hours of operation at the start */
    bool provisional;   /* those are only estimated, as no reading has come since */
    double start_age;   /* above 0 after a repair */
    uint32_t repairs;   /* since the last renewal */
    wp_time failed_at;  /* or WP_NO_TIME */
    double failed_age;
    int64_t readings;
    wp_tracker *tracker;
} wp_life_state;

/* Where the published schedule and the planner's say have a part. */
typedef struct {
    bool published; /* for this life */
    wp_time start;  /* WP_NO_TIME: left for later */
    wp_plan_action action;
    wp_time pin;
    wp_time spare_arrives; /* WP_NO_TIME until its order date has come */
    wp_time failure_date;  /* as the last solve was told */
} wp_task_state;

static const wp_task_state wp_no_task = {.start = WP_NO_TIME,
                                         .pin = WP_NO_TIME,
                                         .spare_arrives = WP_NO_TIME,
                                         .failure_date = WP_NO_TIME};

typedef struct {
    wp_life_state life;
    wp_time declared; /* the list's last_maintained, once it has been taken in */
    wp_task_state task;
    size_t *signals; /* for each signal of its type, the index among its machine's */
    bool unsaved;

    wp_rul *rul;
    wp_part_facts facts;
    bool worth_estimating, has_new_readings;
    bool is_stale; /* by its signals' health when last checked */

    /* What the planner is told, until its machine is looked at again. */
    wp_rul *planned_rul;
    wp_plan_part planned;
    int64_t planned_life;
    double repair_cost;
} wp_part_state;

typedef struct {
    const char *name;
    wp_time newest;  /* or WP_NO_TIME */
    double incoming; /* during a sample; else NAN */
    unsigned alerts; /* a bit for each wp_signal_state that is raised */
} wp_signal_slot;

typedef struct {
    wp_quality_model *model; /* NULL without a [quality] section */
    wp_quality_state counts;
    wp_time newest;      /* inspection, or WP_NO_TIME */
    wp_time maintained;  /* when the sub-cycle began, or WP_NO_TIME */
    double hours;        /* the machine's, when the counts last changed */
    double paced_hours;  /* lately, it took these hours ... */
    double paced_pieces; /* ... to make these pieces */
    wp_quality_due due;  /* outlasts a restart, during which the policy is learned again */
    bool has_due, unsaved;
} wp_quality_watch;

typedef struct {
    wp_usage usage;
    wp_signal_slot *signals; /* by name */
    size_t signal_count;
    size_t running_signal; /* or WP_NOT_FOUND */
    wp_time last_reading;  /* or WP_NO_TIME */
    wp_time heard_at;      /* when the last one came, by our clock; or WP_NO_TIME */
    bool has_provisional;  /* some part's start is */

    /* After our clock has leapt ahead of the gateway's, this is added to the readings' times. */
    wp_duration lag;
    bool lag_unknown;

    wp_quality_watch quality;
    bool unsaved, save_now;
    wp_time checked_at; /* its signals' health */
    bool has_new_readings;

    bool replan;           /* the next solve looks at it again */
    double *planned_hours; /* of operation until each period; NULL before the first look */

} wp_machine_state;

/* What the life fit and the score need of a life that has ended. */
typedef struct {
    wp_weibull_life span; /* scaled to the type's expected life */
    double hours;
    wp_outcome outcome;
    double unused_hours;
} wp_past_life;

typedef struct {
    int64_t id;
    uint64_t digest;
} wp_kept_life;

enum {
    WP_MOST_PAST_LIVES = 1000
};

typedef struct {
    wp_life_settings settings;
    double expected_life; /* the mean over its parts */

    wp_past_life *past; /* a ring of the newest */
    size_t past_capacity;
    size_t failed, suspended;
    wp_weibull_fit fit;
    bool fit_is_current;

    wp_reservoir *reservoir;
    wp_kept_life kept[WP_RESERVOIR_LIVES + 1];
    size_t kept_count;
    uint64_t lessons, learned; /* digests of the reservoir: now, and when the model was trained */
    wp_life_model *model;      /* or NULL */
    wp_life_model *given;      /* by the configuration, or NULL */
    int64_t trainings;
    bool unsaved;
} wp_type_state;

/* The more telling a cause, the higher; the highest gives a revision its reason. */
typedef enum {
    WP_CAUSE_NONE,
    WP_CAUSE_LATER,
    WP_CAUSE_PERIOD,
    WP_CAUSE_SOONER,
    WP_CAUSE_SETTINGS,
    WP_CAUSE_REQUEST,
    WP_CAUSE_MAINTAINED,
    WP_CAUSE_FAILED,
} wp_cause_rank;

typedef struct {
    wp_cause_rank rank;
    double weight; /* decides within a rank */
    char *text;    /* NULL with WP_CAUSE_NONE */
} wp_cause;

typedef struct {
    uint64_t hash;
    wp_quality_policy *policy;
} wp_learned_policy;

struct wp_engine {
    const wp_line *line;
    wp_time now;
    bool follows_readings, has_readings;
    bool replaying; /* it only retraces history: see engine/replay.h */
    bool clock_unsaved;

    wp_machine_state *machines;
    wp_part_state *parts;
    wp_type_state *types;
    wp_learned_policy *policies; /* at most one a machine */
    size_t policy_count;

    wp_planner *planner; /* NULL while a job has it */
    wp_schedule *schedule;
    int64_t revision;
    int64_t period;         /* of the last solve that was asked for */
    int64_t revised_period; /* of the last revision */
    uint64_t fingerprint;   /* of the line, likewise */
    uint64_t causes, events;
    wp_caution caution;
    wp_cause cause;
    char *solving_for; /* the reason of the job that is out */
    int discarded;     /* solves in a row that events had outdated */
    bool plan_unsaved, cause_unsaved;
    bool learning;
    size_t next_type; /* to be trained, so that each gets its turn */

    wp_alert *alerts;
    size_t alert_count, alert_capacity;
    bool alerts_unsaved;
    wp_news *news;
    size_t news_count, news_capacity;
    size_t news_settled; /* how many there were when wp_engine_settle last returned */
};

struct wp_job {
    wp_job_kind kind;
    atomic_bool cancelled;

    wp_planner *planner;
    wp_plan_problem *problem;
    wp_plan_limits limits;
    wp_plan_result *result;
    wp_error error;
    wp_time time;
    int64_t period;
    uint64_t covers, events;
    wp_cause cause;
    int64_t *lives; /* each part's number */

    size_t type;
    uint64_t lessons;
    wp_training *training;
    wp_quality_model *quality_model;
    wp_quality_policy *policy;
};

/* engine.c */
wp_news *wp_tell(wp_engine *engine, wp_news_kind kind);
void wp_drop_news(wp_engine *engine, size_t oldest);
size_t wp_find_signal(const wp_machine_state *machine, const char *name); /* or WP_NOT_FOUND */

/* clock.c */
void wp_start_line(wp_engine *engine, wp_time time);

/* After loading: starts the machines and parts that the saved state did not have. */
void wp_start_newcomers(wp_engine *engine);

/* Moves the readings' clock for what a machine sent at `time`, and gives the time by our clock at
 * which that counts. WP_NO_TIME if it is too old to be the machine's first. */
wp_time wp_admit_time(wp_engine *engine, size_t machine, wp_time time);

/* sample.c */
void wp_advance_machine(wp_engine *engine, size_t machine, wp_time time);

/* lives.c */
double wp_age_at(const wp_engine *engine, size_t part, wp_time time);
wp_time wp_last_event(const wp_life_state *life);
void wp_place_start(wp_engine *engine, size_t part);
void wp_settle_starts(wp_engine *engine, size_t machine);
void wp_take_in_declared(wp_engine *engine, size_t part);
void wp_forget_task(wp_engine *engine, size_t part);

/* estimate.c */
void wp_estimate(wp_engine *engine, size_t part, const wp_forecast *forecast);
bool wp_estimate_is_dated(const wp_engine *engine, size_t part);
void wp_assess_machine(wp_engine *engine, size_t machine, bool thorough);

/* alerts.c. `text` is taken over; NULL clears the alert. */
void wp_set_alert(wp_engine *engine, const char *kind, size_t part, const char *signal, char *text);
void wp_alert_failure(wp_engine *engine, size_t part);
void wp_check_signals(wp_engine *engine, size_t machine);
void wp_restore_alert(wp_engine *engine, wp_alert alert);
void wp_alert_free(wp_alert *alert);

/* causes.c. `text` is taken over. `machine` is WP_NOT_FOUND for all. */
void wp_add_cause(wp_engine *engine, size_t machine, wp_cause cause);
void wp_add_part_cause(wp_engine *engine, size_t part, wp_cause_rank rank, double weight,
                       const char *what);
void wp_offer_reason(wp_engine *engine, wp_cause cause);
void wp_watch_period(wp_engine *engine);
void wp_watch_failure_date(wp_engine *engine, size_t part);

/* problem.c */
void wp_look_at_machine(wp_engine *engine, size_t machine);
wp_plan_problem *wp_build_problem(const wp_engine *engine);
int wp_published_period(const wp_engine *engine, size_t part);

/* solve.c */
wp_job *wp_take_solve(wp_engine *engine);
void wp_finish_solve(wp_engine *engine, wp_job *job);

/* learning.c. The record is taken over, and may be NULL. */
void wp_learn_from(wp_engine *engine, size_t type, const wp_ended_life *life,
                   wp_life_record *record);
const wp_weibull_fit *wp_type_fit(wp_engine *engine, size_t type);
size_t wp_past_count(const wp_type_state *type);
bool wp_has_lessons(const wp_type_state *type);
wp_job *wp_take_training(wp_engine *engine);
void wp_finish_training(wp_engine *engine, wp_job *job);

/* inspections.c */
void wp_quality_maintained(wp_engine *engine, size_t machine, wp_time time, bool major);
double wp_quality_hours_left(const wp_engine *engine, size_t part); /* INFINITY: it has no say */
bool wp_needs_policy(const wp_engine *engine, size_t machine);
wp_job *wp_take_policy(wp_engine *engine);
void wp_finish_policy(wp_engine *engine, wp_job *job);

#endif
