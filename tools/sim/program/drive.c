#include "sim/program/drive.h"

#include <math.h>

#include "base/rounding.h"
#include "engine/periods.h"
#include "sim/program/score.h"
#include "sim/program/sender.h"
#include "sim/program/story.h"

enum {
    /* By default a broker drops what exceeds 1,000 waiting messages, and tells nobody. We wait for
     * the daemon once a period, so a period's readings must fit; inspections may double them. */
    MOST_MESSAGES_A_PERIOD = 400,
    LARGEST_BATCH = 100,
    MOST_UNACKNOWLEDGED = 100,
};

static const double longest_poll = 0.1;
static const double quiet_wait = 3;

typedef struct {
    const wp_line *line;
    const wp_drive_options *options;
    wp_link *link;
    wp_heard *heard;
    wp_sender *sender;
    wp_story *story;
    wp_source source;
    wp_score score;
    wp_time start, end, now;
    wp_time newest_reading;
    wp_time period_start; /* of the period that the last step reached */
    bool crew_briefed;

    /* The line's time `paced_from` was due at `paced_at`, and runs `speed` times as fast. */
    wp_time paced_from;
    double paced_at;
    double speed;
} driver;

static void on_message(void *context, const char *topic, const char *payload, size_t size)
{
    driver *run = context;
    wp_heard_news news = wp_heard_take(run->heard, topic, payload, size);
    run->crew_briefed &= news != WP_HEARD_REVISION;
    wp_story_news(run->story, news, run->now);
}

static void on_readings(void *context, size_t machine, wp_time time, const wp_reading *values,
                        size_t count)
{
    driver *run = context;
    if (count > 0)
        run->newest_reading = time;
    wp_sender_readings(run->sender, machine, time, values, count);
}

static void on_inspection(void *context, size_t machine, wp_time time, long produced, long rejected)
{
    driver *run = context;
    wp_sender_inspection(run->sender, machine, time, produced, rejected);
}

static void on_event(void *context, const wp_sim_event *event)
{
    driver *run = context;
    wp_sender_event(run->sender, &event->told);
    wp_score_event(&run->score, event);
    wp_story_event(run->story, event);
}

static bool daemon_is_online(const driver *run)
{
    return run->heard->online;
}

static bool daemon_has_caught_up(const driver *run)
{
    return run->heard->schedule_time >= run->period_start;
}

static bool broker_has_room(const driver *run)
{
    return wp_link_unacknowledged(run->link) < MOST_UNACKNOWLEDGED;
}

static bool broker_has_all(const driver *run)
{
    return wp_link_unacknowledged(run->link) <= 0;
}

static bool wait_for(driver *run, bool (*ready)(const driver *), const char *what, wp_error *error)
{
    double began = wp_link_seconds();
    bool told = false;
    while (!ready(run) && !*run->options->stop) {
        double waited = wp_link_seconds() - began;
        if (waited > run->options->patience)
            return wp_fail(error, WP_UNREACHABLE,
                           "waited %.0f s in vain for %s; is wearpland -c %s running?", waited,
                           what, run->line->config_path);
        if (waited > quiet_wait && !told) {
            fprintf(stderr, "wearplan-sim: waiting for %s\n", what);
            told = true;
        }
        if (!wp_link_poll(run->link, longest_poll, error))
            return false;
    }
    return true;
}

static bool wait_until_due(driver *run, wp_time time, wp_error *error)
{
    double due = run->paced_at + (double)(time - run->paced_from) / WP_SECOND / run->speed;
    do {
        if (!wp_link_poll(run->link, fmax(0, fmin(due - wp_link_seconds(), longest_poll)), error))
            return false;
    } while (wp_link_seconds() < due && !*run->options->stop);
    return wait_for(run, broker_has_room, "the broker to take the readings", error);
}

static void set_pace(driver *run, wp_time from, double speed)
{
    run->paced_from = from;
    run->paced_at = wp_link_seconds();
    run->speed = speed;
}

/* The daemon solves when a period ends. That schedule proves that it has read all before it. */
static bool keep_in_step(driver *run, wp_error *error)
{
    if (run->newest_reading == WP_NO_TIME)
        return true;
    wp_time period_start = wp_period_start(run->line, wp_period_at(run->line, run->newest_reading));
    if (period_start == run->period_start)
        return true;
    run->period_start = period_start;
    wp_sender_flush(run->sender);
    if (run->line->clock == WP_CLOCK_READINGS &&
        !wait_for(run, daemon_has_caught_up, "the daemon's next schedule", error))
        return false;
    wp_score_forecasts(&run->score, &run->source, run->now);
    return true;
}

static void send_crew(driver *run)
{
    const wp_heard_part *parts = run->heard->parts;
    for (size_t i = 0; i < run->line->part_count && !run->crew_briefed; i++)
        wp_sim_plan(run->source.sim, i, parts[i].task, parts[i].repair);
    run->crew_briefed = true;
    wp_sim_work(run->source.sim);
}

static bool run_until(driver *run, wp_time end, wp_error *error)
{
    for (;;) {
        wp_time next = wp_source_next_time(&run->source);
        if (next == WP_NO_TIME || next >= end)
            break;
        if (run->link && !wait_until_due(run, next, error))
            return false;
        if (*run->options->stop)
            break;
        run->now = next;
        if (run->source.sim)
            wp_sim_step(run->source.sim);
        else
            wp_replay_step(run->source.replay);
        if (run->link && !keep_in_step(run, error))
            return false;
        if (run->source.sim)
            send_crew(run);
        wp_story_tell(run->story, run->now);
    }
    wp_sender_flush(run->sender);
    return !run->link || wait_for(run, broker_has_all, "the broker to take the readings", error);
}

static bool choose_start(driver *run, wp_error *error)
{
    const wp_line *line = run->line;
    wp_time asked = run->options->sim.start, latest = wp_heard_latest(run->heard);
    if (line->clock == WP_CLOCK_WALL && run->link) {
        run->start = wp_round_down(wp_time_now(), WP_SECOND);
    } else if (asked != WP_NO_TIME) {
        run->start = asked;
        if (asked <= latest)
            return wp_fail(error, WP_BAD_INPUT,
                           "the daemon has already reached %s, so readings from --start on would "
                           "come late; leave --start out to go on from there",
                           wp_time_format(latest).text);
    } else if (latest != WP_NO_TIME) {
        run->start = wp_period_start(line, wp_period_at(line, latest) + 1);
    } else {
        run->start = wp_period_start(line, wp_period_at(line, wp_time_now()));
    }
    run->now = run->start;
    return true;
}

/* Parts that the daemon already knows start at the age that it gives them. */
static wp_sim *new_sim(const driver *run, const wp_sim_sink *sink)
{
    double *ages = WP_NEW(double, run->line->part_count);
    for (size_t i = 0; i < run->line->part_count; i++) {
        const wp_heard_rul *rul = &run->heard->parts[i].rul;
        ages[i] = rul->time != WP_NO_TIME && rul->age >= 0 ? rul->age : NAN;
    }
    wp_sim_options options = run->options->sim;
    options.start = run->start;
    options.ages = ages;
    wp_sim *sim = wp_sim_new(run->line, &options, sink);
    free(ages);
    return sim;
}

static bool make_source(driver *run, wp_error *error)
{
    const wp_drive_options *options = run->options;
    const wp_sim_sink sink = {run, on_readings, on_inspection, on_event};
    run->end = options->length > 0 ? run->start + options->length : WP_FOREVER;
    if (!options->runs) {
        run->source.sim = new_sim(run, &sink);
        return true;
    }
    wp_replay_options replay = options->replay;
    replay.start = run->start;
    run->source.replay = wp_replay_new(run->line, options->runs, &replay, &sink, error);
    if (run->source.replay)
        run->end = wp_min(run->end, wp_replay_end(run->source.replay) + 1);
    return run->source.replay != NULL;
}

static bool make_sender(driver *run, wp_error *error)
{
    const wp_line *line = run->line;
    double instants = run->source.replay
                          ? (double)wp_replay_densest(run->source.replay, line->plan.period)
                          : (double)line->plan.period / (double)run->options->sim.step;
    double machines = run->source.replay ? 1 : (double)line->machine_count;
    double batch = ceil(instants / fmax(1, floor(MOST_MESSAGES_A_PERIOD / machines)));
    if (line->clock == WP_CLOCK_WALL || !run->link)
        batch = 1;
    if (batch > LARGEST_BATCH)
        return wp_fail(error, WP_BAD_INPUT,
                       "%.0f readings a period are more than a broker holds for the daemon; give "
                       "a longer %s, or a shorter period in [plan]",
                       instants * machines, run->source.replay ? "--time-unit" : "--step");
    run->sender = wp_sender_new(line, run->link, (size_t)batch);
    return true;
}

static bool prepare(driver *run, wp_error *error)
{
    const wp_drive_options *options = run->options;
    if (!options->print) {
        run->link = wp_link_open(&run->line->mqtt, options->patience, on_message, run, error);
        if (!run->link || !wait_for(run, daemon_is_online, "the daemon to come online", error))
            return false;
    }
    if (!choose_start(run, error) || !make_source(run, error) || !make_sender(run, error))
        return false;
    wp_duration span = run->end == WP_FOREVER ? 0 : run->end - run->start;
    run->score = wp_score_start(run->heard, run->start, run->end);
    if (!options->print && !options->json)
        run->story = wp_story_new(run->heard, &run->source, options->highlights ? span : 0);
    if (run->heard->schedule_time != WP_NO_TIME)
        wp_story_news(run->story, WP_HEARD_REVISION, run->now);
    double speed = options->seconds > 0 ? (double)span / WP_SECOND / options->seconds : INFINITY;
    set_pace(run, run->start, run->line->clock == WP_CLOCK_WALL ? 1 : speed);
    return true;
}

static void sum_up(const driver *run)
{
    const wp_sim_totals *totals = run->source.sim ? wp_sim_get_totals(run->source.sim) : NULL;
    if (run->options->json) {
        json_t *summary = wp_score_json(&run->score, totals);
        json_object_set_new(summary, "readings",
                            json_integer(wp_sender_reading_count(run->sender)));
        json_object_set_new(summary, "time", wp_json_time(run->now));
        wp_json_print(summary);
        json_decref(summary);
    } else if (!run->options->print) {
        wp_score_print(&run->score, totals);
    }
}

/* Standard output is closed, so that whoever reads it knows that the run proper is over. */
static bool linger(driver *run, wp_error *error)
{
    wp_story_free(run->story);
    run->story = NULL;
    if (!freopen("/dev/null", "w", stdout))
        return wp_fail(error, WP_FAILED, "cannot close standard output");
    if (run->line->clock == WP_CLOCK_READINGS)
        set_pace(run, run->now, (double)run->options->sim.step / WP_SECOND);
    return run_until(run, WP_FOREVER, error);
}

bool wp_drive(const wp_line *line, const wp_drive_options *options, wp_error *error)
{
    driver run = {.line = line,
                  .options = options,
                  .heard = wp_heard_new(line),
                  .newest_reading = WP_NO_TIME,
                  .period_start = WP_NO_TIME};
    bool ok = prepare(&run, error) && run_until(&run, run.end, error);
    if (ok)
        sum_up(&run);
    if (ok && options->linger)
        ok = linger(&run, error);
    wp_link_close(run.link);
    wp_story_free(run.story);
    wp_sender_free(run.sender);
    wp_sim_free(run.source.sim);
    wp_replay_free(run.source.replay);
    wp_heard_free(run.heard);
    return ok;
}
