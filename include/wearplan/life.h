/* Readings and past lives in, remaining life out. docs/rul.md has the method.
 *
 *     readings -> tracker --finish--> record -> reservoir -> training -> model
 *                    `-----------------estimate <-------------------------'
 *
 * Nothing here reads a clock, and only the two functions on model files do I/O. All times are hours
 * of operation; an age counts them from when the part was new. Records and models are immutable and
 * counted, so any thread may hold them. The rest belongs to one thread at a time. */
#ifndef WEARPLAN_LIFE_H
#define WEARPLAN_LIFE_H

#include <stddef.h>
#include <stdint.h>

#include "wearplan/error.h"
#include "wearplan/rul.h"
#include "wearplan/weibull.h"

#define WP_LIFE_MAX_SIGNALS 64

typedef struct {
    const char *name;
    double limit; /* the part is spent at or above this level; NAN: none */
    bool falling; /* it is spent at or below the limit instead */
    bool regime;  /* a setting, such as the feed rate, rather than a symptom */
} wp_life_signal;

/* What the parts of one type have in common. */
typedef struct {
    const wp_life_signal *signals;
    size_t signal_count; /* 0 to WP_LIFE_MAX_SIGNALS */
    double rul_cap;      /* the net tells no RULs apart beyond this; 0: no cap */
} wp_life_settings;

/* A saved tracker, record or model: versioned, and the same on any host. The caller frees `data`.
 */
typedef struct {
    void *data;
    size_t size;
} wp_life_bytes;

typedef struct wp_tracker wp_tracker;
typedef struct wp_life_record wp_life_record;
typedef struct wp_reservoir wp_reservoir;
typedef struct wp_training wp_training;
typedef struct wp_life_model wp_life_model;

/* Trackers: one part's present life, in some kilobytes however long it lasts. */

/* `settings` must outlive the tracker. `expected_life` is 0 where nobody has stated one. `age` is
 * above 0 for a part that is first met in mid-life. */
wp_tracker *wp_tracker_new(const wp_life_settings *settings, double expected_life, double age);
void wp_tracker_free(wp_tracker *tracker);

/* Drops the life that is now `ended_at` old, and starts the next at `age`: 0 after a renewal, more
 * after a repair. What is known of the sensors stays, so a silent or stuck one remains so. */
void wp_tracker_restart(wp_tracker *tracker, double ended_at, double age);

/* Other work on the machine may have shifted the signals: learn their baselines again. */
void wp_tracker_rebase(wp_tracker *tracker);

/* `values` has one for each signal of the settings, NAN where absent. Give only readings taken
 * while the machine runs. An age below the last counts as the last. True if it is worth estimating
 * again. */
bool wp_tracker_observe(wp_tracker *tracker, double age, const double *values);

typedef enum {
    WP_SIGNAL_UNSEEN, /* never heard from, which is no fault */
    WP_SIGNAL_OK,
    WP_SIGNAL_SILENT,
    WP_SIGNAL_STUCK,
    WP_SIGNAL_JUMP,  /* far from its own baseline, and staying there */
    WP_SIGNAL_LIMIT, /* at or past its limit, and staying there */
} wp_signal_state;

/* As in payloads: "ok", "silent". */
const char *wp_signal_state_name(wp_signal_state state);

typedef struct {
    wp_signal_state state; /* it has hysteresis: raise and clear alerts as it changes */
    double value;          /* the newest reading, or NAN */
    double age;            /* at that reading */
    double baseline;       /* its usual level, or NAN */
} wp_signal_health;

/* As of `age`, which may be past the newest reading. */
wp_signal_health wp_tracker_health(const wp_tracker *tracker, size_t signal, double age);

typedef enum {
    WP_METHOD_PRIOR,
    WP_METHOD_FIT,
    WP_METHOD_TREND,
    WP_METHOD_MLP,
    WP_METHOD_COUNT,
} wp_life_method;

/* As in payloads: "prior", "fit", "trend", "mlp". */
const char *wp_life_method_name(wp_life_method method);

typedef struct {
    wp_rul *rul; /* the caller frees it. Plan, and watch the failure date, by this */

    /* To show: the median and a 90% interval. Where there is a cap they are cut off at it, and
     * `hours` is the mean of the RUL so cut off, if that is less. */
    double hours, low, high;

    wp_life_method method; /* the one with most weight */
    double weights[WP_METHOD_COUNT];
    bool stale; /* a signal is silent or stuck */
} wp_life_estimate;

/* Takes some tens of microseconds. `model` may be NULL. `fit` is this part's life distribution,
 * from wp_weibull_fit_with_prior; where it is NULL, or a model from a file has seen more failures,
 * the model's own is used. With neither, the tracker needs an expected life. */
wp_life_estimate wp_tracker_estimate(const wp_tracker *tracker, const wp_life_model *model,
                                     const wp_weibull_fit *fit, double age);

wp_life_bytes wp_tracker_save(const wp_tracker *tracker);

/* Signals are matched by name, so the settings may have changed since. */
wp_tracker *wp_tracker_load(const wp_life_settings *settings, double expected_life,
                            const void *bytes, size_t size, wp_error *error);

/* Records: what learning needs of a life that has ended. */

typedef enum {
    WP_LIFE_FAILED,
    WP_LIFE_SUSPENDED,
    WP_LIFE_WORN, /* suspended, and found nearly spent */
    WP_LIFE_GOOD, /* suspended, and found in good condition */
} wp_life_end;

/* The life up to `age`; later readings are left out. The tracker stays as it is. */
wp_life_record *wp_tracker_finish(const wp_tracker *tracker, double age, wp_life_end end);

/* When it failed or would have, for a life fit. A part that was found worn, or was about to reach a
 * limit, gives an interval: as plain suspensions, such lives would stretch the fit without end. */
wp_weibull_life wp_life_record_span(const wp_life_record *record);

wp_life_bytes wp_life_record_save(const wp_life_record *record);
wp_life_record *wp_life_record_load(const void *bytes, size_t size, wp_error *error);
void wp_life_record_free(wp_life_record *record);

/* Reservoirs: a bounded choice of one type's records, which favours failed and recent lives. */

#define WP_RESERVOIR_LIVES 48 /* the capacity that we advise for a daemon */
#define WP_NO_LIFE INT64_MIN

wp_reservoir *wp_reservoir_new(size_t capacity);
void wp_reservoir_free(wp_reservoir *reservoir);

/* Takes over the record. Later lives have higher ids; a known id is replaced. Returns the id that
 * had to go, which may be `id`, or WP_NO_LIFE. Adding those that stayed to a new reservoir, in any
 * order, gives the same reservoir. */
int64_t wp_reservoir_add(wp_reservoir *reservoir, int64_t id, wp_life_record *record);

/* False if it is not there. */
bool wp_reservoir_remove(wp_reservoir *reservoir, int64_t id);
size_t wp_reservoir_count(const wp_reservoir *reservoir);

/* Training. */

typedef struct {
    uint64_t seed;
    void (*progress)(void *context, double share); /* called on the training's thread; or NULL */
    void *context;
} wp_training_options;

typedef struct {
    size_t failed, suspended; /* lives learned from */
    size_t rows, features, regimes;
    size_t steps;    /* of all nets together; 0 if there was too little to train one on */
    bool continued;  /* it started from the previous model's nets */
    bool taken_over; /* false: the new nets were no better, and the previous ones stay */

    /* Root mean square error in hours, on lives that each had not seen; NAN where unknown. */
    double errors[WP_METHOD_COUNT];
    double weights[WP_METHOD_COUNT];
    char text[240]; /* all that in a line, for the log */
} wp_training_summary;

/* Cheap. The job holds on to what it needs, so every argument may be freed or changed afterwards.
 * `previous` and `options` may be NULL. The same inputs give the same model. */
wp_training *wp_training_new(const wp_life_settings *settings, const wp_reservoir *reservoir,
                             const wp_life_model *previous, const wp_training_options *options);

/* Once, on any thread. Cancelling, from another one, makes it return within milliseconds. */
void wp_training_run(wp_training *training);
void wp_training_cancel(wp_training *training);

/* After the run: the model to use from now on, for the caller to free. NULL, if it was cancelled or
 * had no life to learn from, means keep the previous one. `summary` may be NULL. */
wp_life_model *wp_training_result(const wp_training *training, wp_training_summary *summary);
void wp_training_free(wp_training *training);

/* Models. They find their signals in a tracker by name. */

/* Another hold on the same model, to be freed like the first. NULL gives NULL. */
wp_life_model *wp_life_model_share(const wp_life_model *model);
void wp_life_model_free(wp_life_model *model);

/* What it was trained with. Valid as long as the model. */
const wp_life_settings *wp_life_model_settings(const wp_life_model *model);

/* Fails, naming them, where the model reads signals that the settings lack. */
bool wp_life_model_check(const wp_life_model *model, const wp_life_settings *settings,
                         wp_error *error);

/* The bytes are those of a model file. A wrong or damaged one is WP_BAD_INPUT. */
wp_life_bytes wp_life_model_save(const wp_life_model *model);
wp_life_model *wp_life_model_load(const void *bytes, size_t size, wp_error *error);
bool wp_life_model_write(const wp_life_model *model, const char *path, wp_error *error);
wp_life_model *wp_life_model_read(const char *path, wp_error *error);

#endif
