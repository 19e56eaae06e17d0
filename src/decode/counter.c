#include "decode/counter.h"

#include <stdio.h>

/* Messages without a time that arrive closer than this are a backlog, not a measure of time. */
#define LEAST_ARRIVAL_GAP (WP_SECOND / 2)

typedef struct {
    double count;
    wp_time time;
} point;

typedef struct {
    point last;
    point before_fall; /* count 0: the counter has not just fallen */
    wp_time heard;
} counter;

static void forget_silent(wp_counters *counters, wp_time now)
{
    if (llabs(now - counters->last_sweep) < WP_MINUTE)
        return;
    counters->last_sweep = now;
    for (size_t i = counters->by_name.count; i-- > 0;) {
        const counter *old = counters->by_name.entries[i].item;
        if (llabs(now - old->heard) > WP_DAY)
            wp_name_map_remove(&counters->by_name, i);
    }
}

static counter *find_counter(wp_counters *counters, const char *name, wp_time now)
{
    counter *found = wp_name_map_find(&counters->by_name, name);
    if (found)
        return found;
    if (counters->by_name.count >= WP_MOST_COUNTERS)
        forget_silent(counters, now);
    if (counters->by_name.count >= WP_MOST_COUNTERS)
        return NULL;
    found = wp_name_map_add(&counters->by_name, name, sizeof *found);
    found->last.time = WP_NO_TIME;
    return found;
}

/* Returns why there is no rate, or NULL. A rise is never measured from 0, nor from a dip that the
 * counter has come back from: meters show those while they start. */
static const char *advance(counter *state, point now, wp_duration least_gap, double *rate)
{
    point from = state->last;
    if (now.time == from.time && least_gap == 0)
        return "this time has been counted";
    state->last = now;
    if (from.time == WP_NO_TIME || now.time < from.time) {
        state->before_fall.count = 0;
        return "a counter gives a rate from its second value on";
    }
    if (now.count < from.count) {
        if (from.count > state->before_fall.count)
            state->before_fall = from;
        return "the counter has fallen, which adds nothing";
    }
    if (now.count > from.count) {
        if (state->before_fall.count > 0 && now.count >= state->before_fall.count)
            from = state->before_fall;
        state->before_fall.count = 0;
        if (from.count == 0)
            return "the counter has left 0, which adds nothing";
    }
    if (now.time - from.time < least_gap)
        return "it has no time, and came too soon after the last count";
    *rate = (now.count - from.count) / wp_hours(now.time - from.time);
    return NULL;
}

bool wp_counter_to_rate(wp_counters *counters, wp_batch_draft *draft, const char *source,
                        wp_decoded_reading *reading)
{
    char name[3 * (WP_DECODED_NAME_MAX + 1)];
    snprintf(name, sizeof name, "%s\n%s\n%s", reading->machine, reading->signal, source);
    wp_time arrival = draft->message->arrival;
    counter *state = find_counter(counters, name, arrival);
    if (!state) {
        wp_batch_reject(draft, "there are more than %d counters; narrow the source",
                        WP_MOST_COUNTERS);
        return false;
    }
    state->heard = arrival;
    bool timed = reading->time != WP_NO_TIME;
    point now = {reading->value, timed ? reading->time : arrival};
    const char *cause = advance(state, now, timed ? 0 : LEAST_ARRIVAL_GAP, &reading->value);
    if (cause)
        wp_batch_skip(draft, "%s is at %.15g; %s", reading->signal, now.count, cause);
    return !cause;
}
