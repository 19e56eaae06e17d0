/* What the engine knows, for showing. All is borrowed until the engine is next changed. Hours are
 * hours of operation. */
#ifndef WEARPLAN_ENGINE_FACTS_H
#define WEARPLAN_ENGINE_FACTS_H

#include "engine/engine.h"

/* As of `time`. That and the dates are WP_NO_TIME until the line has started. */
typedef struct {
    uint64_t serial; /* rises with each estimate */
    wp_time time;
    int64_t life;
    wp_time life_start;
    bool start_assumed;
    uint32_t repairs;
    double age;
    double hours, low, high; /* the RUL's median and 90% interval */
    wp_time failure_date, failure_low, failure_high;
    const char *method;
    double weights[WP_METHOD_COUNT];
    bool stale, failed, at_least, by_quality;
} wp_part_facts;

/* Needs an assessment first. */
const wp_part_facts *wp_engine_part(const wp_engine *engine, size_t part);

/* `signal` is an index among those of the part's type. `time` gets that of its newest reading. */
wp_signal_health wp_engine_signal(const wp_engine *engine, size_t part, size_t signal,
                                  wp_time *time);

typedef struct {
    bool state_known, running;
    double use; /* share of the time */
    double hours;
    wp_time last_reading;
} wp_machine_facts;

wp_machine_facts wp_engine_machine(const wp_engine *engine, size_t machine);

typedef struct {
    size_t failed, suspended;
    int64_t trainings;
    const wp_life_settings *settings; /* its signals, which a model file may have set */
} wp_type_facts;

wp_type_facts wp_engine_type(const wp_engine *engine, size_t type);

/* Those that are raised. */
const wp_alert *wp_engine_alerts(const wp_engine *engine, size_t *count);

typedef struct {
    bool planned; /* false until a revision has the part's present life */
    wp_plan_explanation costs;
    int64_t period; /* the one that `costs` counts from */
    wp_time pin, order_by;
    bool has_quality;
    wp_quality_state counts;
    wp_quality_due quality; /* with the hours from now, at the machine's own pace */
} wp_explanation;

wp_explanation wp_engine_explain(wp_engine *engine, size_t part);

#endif
