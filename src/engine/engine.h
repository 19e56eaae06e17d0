/* The line's state, and when to solve, learn and alert. The engine does no I/O and reads no clock:
 * it is told what happened and when, and hands out jobs to run and news to store and publish. It
 * belongs to one thread; only jobs may go to another. Parts, machines and types are indices in the
 * line. In virtual time:
 *
 *     wp_engine_sample(engine, machine, time, readings, count);
 *     wp_engine_settle(engine);
 *     const wp_schedule *schedule = wp_engine_schedule(engine);
 */
#ifndef WEARPLAN_ENGINE_ENGINE_H
#define WEARPLAN_ENGINE_ENGINE_H

#include "engine/event.h"
#include "engine/news.h"
#include "engine/schedule.h"
#include "plant/line.h"
#include "wearplan/life.h"
#include "wearplan/quality.h"

typedef struct wp_engine wp_engine;

/* The line must outlive the engine, but need not outlive its jobs. */
wp_engine *wp_engine_new(const wp_line *line);

/* What the files that the configuration names hold. A NULL entry means that none is named. */
typedef struct {
    wp_life_model **models;            /* one a type; each fits the type's signals */
    wp_quality_model **quality_models; /* one a machine */
} wp_engine_models;

/* The models are borrowed for the call. */
wp_engine *wp_engine_new_with(const wp_line *line, const wp_engine_models *models);

/* Fails where a type names its signals, and the model reads others. */
bool wp_engine_check_model(const wp_type *type, const wp_life_model *model, wp_error *error);

void wp_engine_free(wp_engine *engine);
const wp_line *wp_engine_line(const wp_engine *engine);

/* Under the wall clock this sets the time, backward too. Under the readings' clock, which samples
 * move by themselves, it only moves it forward. The line starts at its first time. */
void wp_engine_set_time(wp_engine *engine, wp_time now);

/* The wall clock jumped by `step` although no time passed: no part ages by it. */
void wp_engine_clock_stepped(wp_engine *engine, wp_duration step);

/* WP_NO_TIME until the line has started. */
wp_time wp_engine_now(const wp_engine *engine);

typedef struct {
    const char *signal;
    double value;
} wp_reading;

/* One machine's readings of one instant. Returns how many came late: older than their signal's
 * newest, and so without effect. */
size_t wp_engine_sample(wp_engine *engine, size_t machine, wp_time time, const wp_reading *readings,
                        size_t count);

/* The time of an event that has none: now, or just after the part's last one. */
wp_time wp_engine_event_time(const wp_engine *engine, size_t part);

/* False if it leaves the part as it is: a repeat, or an event from before the present life. */
bool wp_engine_event(wp_engine *engine, const wp_event *event);

void wp_engine_inspection(wp_engine *engine, size_t machine, wp_time time, int64_t produced,
                          int64_t rejected);

/* Holds the part's task in the period of `date` until it is done. WP_NO_TIME lets go. */
bool wp_engine_pin(wp_engine *engine, size_t part, wp_time date, wp_error *error);
void wp_engine_replan(wp_engine *engine, const char *reason);

/* Brings RULs and alerts up to date, and decides whether to solve again. Call it after a burst of
 * input. Unless `thorough`, it skips the parts whose RUL can hardly have changed. */
void wp_engine_assess(wp_engine *engine, bool thorough);

/* Slow work, on a snapshot that the job owns. */
typedef struct wp_job wp_job;

typedef enum {
    WP_JOB_SOLVE,
    WP_JOB_LEARN,
} wp_job_kind;

/* NULL if there is nothing to do, or a job of that kind is still out. */
wp_job *wp_engine_take_job(wp_engine *engine, wp_job_kind kind);

/* On any thread. Cancelling, from another one, makes it return soon. */
void wp_job_run(wp_job *job);
void wp_job_cancel(wp_job *job);

/* Takes in the result of a job that has run and was not cancelled, and frees the job. */
void wp_engine_finish_job(wp_engine *engine, wp_job *job);

/* For a job whose engine is gone. */
void wp_job_free(wp_job *job);

/* Assesses, and runs jobs on this thread until none is left. It drops the news of earlier calls. */
void wp_engine_settle(wp_engine *engine);

/* Whether a job is due or out. */
bool wp_engine_is_busy(const wp_engine *engine);

/* The newest schedule that this engine made, or NULL. Valid until the next job is finished. */
const wp_schedule *wp_engine_schedule(const wp_engine *engine);

/* Every cause to solve gets a rising number. A schedule covers all up to its `covers`. */
uint64_t wp_engine_causes(const wp_engine *engine);

/* Whether the engine's RULs and alerts make use of that signal. */
bool wp_engine_uses_signal(const wp_engine *engine, size_t machine, const char *signal);

/* What has happened since the news were last cleared, oldest first. */
const wp_news *wp_engine_news(const wp_engine *engine, size_t *count);
void wp_engine_clear_news(wp_engine *engine);

#endif
