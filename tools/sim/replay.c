#include "sim/replay.h"

#include <math.h>

#include "base/memory.h"
#include "base/rounding.h"

static const double most_years = 200;
/* Between rows of one age, and from a life's end to the renewal: the daemon keeps only one reading
 * of a signal at one instant. */
static const wp_duration least_gap = WP_SECOND / 1000;

/* What happens at one instant. A life's renewal comes before its rows. */
typedef struct {
    wp_time time;
    const wp_run *run; /* NULL for the renewal after the last life */
    size_t row;        /* WP_NOT_FOUND for the renewal */
} cue;

struct wp_replay {
    const wp_runs *runs;
    size_t part, machine;
    double unit_hours;
    wp_sim_sink sink;
    cue *cues;
    size_t cue_count, played;
    wp_reading *values;
};

static double length_of(const wp_run *run)
{
    return fmax(0, run->times[run->row_count - 1]);
}

static void write_cues(wp_replay *replay, wp_time start)
{
    const wp_runs *runs = replay->runs;
    cue *next = replay->cues;
    wp_time time = start - least_gap;
    for (const wp_run *run = runs->runs; run < runs->runs + runs->run_count; run++) {
        wp_time renewed = time += least_gap;
        *next++ = (cue){renewed, run, WP_NOT_FOUND};
        for (size_t row = 0; row < run->row_count; row++) {
            wp_duration age = wp_duration_from_hours(run->times[row] * replay->unit_hours);
            time =
                wp_max(time + least_gap, renewed + wp_round_down(age + least_gap / 2, least_gap));
            *next++ = (cue){time, run, row};
        }
    }
    *next = (cue){time + least_gap, NULL, WP_NOT_FOUND};
}

wp_replay *wp_replay_new(const wp_line *line, const wp_runs *runs, const wp_replay_options *options,
                         const wp_sim_sink *sink, wp_error *error)
{
    size_t cue_count = 1;
    double years = 0;
    for (size_t i = 0; i < runs->run_count; i++) {
        cue_count += 1 + runs->runs[i].row_count;
        years += length_of(&runs->runs[i]) * wp_hours(options->unit) / (365.25 * 24);
    }
    if (years > most_years) {
        wp_error_set(error, WP_BAD_INPUT,
                     "the lives would last %.3g years in all; say what the time column counts, "
                     "such as --time-unit 1s",
                     years);
        return NULL;
    }
    wp_replay *replay = WP_NEW(wp_replay, 1);
    *replay = (wp_replay){.runs = runs,
                          .part = options->part,
                          .machine = line->parts[options->part].machine,
                          .unit_hours = wp_hours(options->unit),
                          .sink = *sink,
                          .cues = WP_NEW(cue, cue_count),
                          .cue_count = cue_count,
                          .values = WP_NEW(wp_reading, runs->signal_count)};
    write_cues(replay, options->start);
    return replay;
}

void wp_replay_free(wp_replay *replay)
{
    if (!replay)
        return;
    free(replay->cues);
    free(replay->values);
    free(replay);
}

wp_time wp_replay_next_time(const wp_replay *replay)
{
    return replay->played < replay->cue_count ? replay->cues[replay->played].time : WP_NO_TIME;
}

wp_time wp_replay_end(const wp_replay *replay)
{
    return replay->cues[replay->cue_count - 1].time;
}

static void report(const wp_replay *replay, wp_time time, wp_decoded_event_kind kind)
{
    const wp_sim_event event = {.told = {.part = replay->part, .time = time, .kind = kind},
                                .age = wp_replay_age(replay),
                                .left = wp_replay_hours_left(replay, replay->part)};
    if (replay->sink.event)
        replay->sink.event(replay->sink.context, &event);
}

static void play_row(wp_replay *replay, const cue *now)
{
    const wp_runs *runs = replay->runs;
    const double *row = now->run->values + now->row * runs->signal_count;
    size_t count = 0;
    for (size_t i = 0; i < runs->signal_count; i++)
        if (!isnan(row[i]))
            replay->values[count++] = (wp_reading){runs->signals[i], row[i]};
    if (replay->sink.readings)
        replay->sink.readings(replay->sink.context, replay->machine, now->time, replay->values,
                              count);
    if (now->row + 1 == now->run->row_count && !now->run->suspended)
        report(replay, now->time, WP_DECODED_FAILED);
}

void wp_replay_step(wp_replay *replay)
{
    const cue *now = &replay->cues[replay->played];
    if (now->row == WP_NOT_FOUND)
        report(replay, now->time, WP_DECODED_RENEWED);
    replay->played++;
    if (now->row != WP_NOT_FOUND)
        play_row(replay, now);
}

size_t wp_replay_densest(const wp_replay *replay, wp_duration length)
{
    size_t most = 0;
    for (size_t first = 0, last = 0; last < replay->cue_count; last++) {
        while (replay->cues[last].time - replay->cues[first].time >= length)
            first++;
        most = last - first + 1 > most ? last - first + 1 : most;
    }
    return most;
}

static const cue *last_played(const wp_replay *replay)
{
    return &replay->cues[replay->played > 0 ? replay->played - 1 : 0];
}

double wp_replay_age(const wp_replay *replay)
{
    const cue *last = last_played(replay);
    return last->row == WP_NOT_FOUND ? 0 : last->run->times[last->row] * replay->unit_hours;
}

double wp_replay_hours_left(const wp_replay *replay, size_t part)
{
    const wp_run *run = last_played(replay)->run;
    if (part != replay->part || replay->played == 0 || !run || run->suspended)
        return NAN;
    return length_of(run) * replay->unit_hours - wp_replay_age(replay);
}
