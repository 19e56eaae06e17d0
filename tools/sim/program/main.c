#include <limits.h>
#include <string.h>

#include "base/command.h"
#include "base/rounding.h"
#include "sim/program/drive.h"
#include "sim/program/replay_line.h"

static const wp_duration longest_run = 200 * WP_DAY * 365;

/* A signal handler can reach nothing else. */
static volatile sig_atomic_t stop_asked;

static const wp_flag flags[] = {
    {"config", 'c', "FILE", "the line's wearplan.conf, the same as the daemon's"},
    {"for", 0, "DURATION", "how much of the line's time to run (default: until stopped)"},
    {"seconds", 0, "N", "take this long over it (default: as fast as the daemon follows)"},
    {"start", 0, "TIME", "the first reading's time (default: where the daemon is, or today)"},
    {"step", 0, "DURATION", "between readings (default: period / 24; 10s by the wall clock)"},
    {"seed", 0, "N", "chooses the lives and the noise (default 1)"},
    {"spread", 0, "SHARE", "standard deviation of lives over their mean (default 0.3)"},
    {"noise", 0, "SHARE", "of readings, over the range from new to spent (default 0.03)"},
    {"sudden", 0, "SHARE", "of lives that end with little warning (default 0.03)"},
    {"replay", 0, "RUNS.csv", "play recorded lives instead, one after another"},
    {"part", 0, "MACHINE/PART", "whose lives they are (default: the first part)"},
    {"time-unit", 0, "DURATION", "what 1 in their time column stands for (default 1h)"},
    {"write-line", 0, "FOLDER", "only write a wearplan.conf and parts.csv that suit them"},
    {"regime", 0, "COL,...", "for --write-line: the columns that are settings"},
    {"highlights", 0, NULL, "tell only what can be read in about a minute"},
    {"json", 0, NULL, "tell nothing, and sum up in JSON"},
    {"print", 0, NULL, "print the messages instead; needs no broker or daemon"},
    {"linger", 0, NULL, "after summing up, go on silently at a step a second"},
    {"timeout", 0, "SECONDS", "how long to wait for the daemon or broker (default 60)"},
    {0},
};

static void on_signal(int number)
{
    (void)number;
    stop_asked = 1;
}

/* The first signal ends the run in good order; a second one ends the process. */
static void catch_signals(void)
{
    const struct sigaction action = {.sa_handler = on_signal,
                                     .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

static bool read_duration(const wp_command *command, const char *flag, wp_duration least,
                          wp_duration *duration, wp_error *error)
{
    const char *text = wp_command_text(command, flag);
    if (!text)
        return true;
    if (!wp_duration_parse(text, duration, error)) {
        wp_error_prefix(error, "--%s: ", flag);
        return false;
    }
    if (*duration < least || *duration > longest_run)
        return wp_fail(error, WP_BAD_INPUT, "--%s must be from %s to 200 years, not %s", flag,
                       least < WP_SECOND ? "1 ms" : "1 s", text);
    return true;
}

static bool check_pairs(const wp_command *command, wp_error *error)
{
    static const char *const needs[][2] = {{"part", "replay"},
                                           {"time-unit", "replay"},
                                           {"write-line", "replay"},
                                           {"regime", "write-line"}};
    static const char *const clashes[][2] = {
        {"step", "replay"},   {"spread", "replay"}, {"noise", "replay"}, {"sudden", "replay"},
        {"linger", "replay"}, {"json", "print"},    {"linger", "print"}, {"seconds", "print"}};
    for (size_t i = 0; i < WP_COUNT(needs); i++)
        if (wp_command_has(command, needs[i][0]) && !wp_command_has(command, needs[i][1]))
            return wp_fail(error, WP_BAD_INPUT, "--%s needs --%s", needs[i][0], needs[i][1]);
    for (size_t i = 0; i < WP_COUNT(clashes); i++)
        if (wp_command_has(command, clashes[i][0]) && wp_command_has(command, clashes[i][1]))
            return wp_fail(error, WP_BAD_INPUT, "--%s does not go with --%s; leave one out",
                           clashes[i][0], clashes[i][1]);

    static const char *const need_an_end[] = {"seconds", "highlights", "print", "linger"};
    bool endless = !wp_command_has(command, "for") && !wp_command_has(command, "replay");
    for (size_t i = 0; i < WP_COUNT(need_an_end); i++)
        if (endless && wp_command_has(command, need_an_end[i]))
            return wp_fail(error, WP_BAD_INPUT, "--%s needs an end; add --for, such as --for 52w",
                           need_an_end[i]);
    return true;
}

static bool read_options(const wp_command *command, wp_drive_options *options, wp_error *error)
{
    *options = (wp_drive_options){.sim = wp_sim_defaults(),
                                  .replay.unit = WP_HOUR,
                                  .patience = 60,
                                  .print = wp_command_has(command, "print"),
                                  .highlights = wp_command_has(command, "highlights"),
                                  .json = wp_command_has(command, "json"),
                                  .linger = wp_command_has(command, "linger"),
                                  .stop = &stop_asked};
    long seed = (long)options->sim.seed;
    bool ok = check_pairs(command, error) &&
              read_duration(command, "for", WP_SECOND, &options->length, error) &&
              read_duration(command, "step", WP_SECOND / 1000, &options->sim.step, error) &&
              read_duration(command, "time-unit", WP_SECOND / 1000, &options->replay.unit, error) &&
              wp_command_number(command, "seconds", 0, 1e9, &options->seconds, error) &&
              wp_command_number(command, "timeout", 0.1, 1e9, &options->patience, error) &&
              wp_command_integer(command, "seed", 0, LONG_MAX, &seed, error) &&
              wp_command_number(command, "spread", 0.01, 1, &options->sim.spread, error) &&
              wp_command_number(command, "noise", 0, 1, &options->sim.noise, error) &&
              wp_command_number(command, "sudden", 0, 1, &options->sim.sudden, error);
    options->sim.seed = (uint64_t)seed;
    return ok;
}

static bool fit_to_line(const wp_command *command, const wp_line *line, wp_drive_options *options,
                        wp_error *error)
{
    const char *start = wp_command_text(command, "start"), *part = wp_command_text(command, "part");
    bool real_time = line->clock == WP_CLOCK_WALL && !options->print;
    if (real_time && (start || wp_command_has(command, "seconds")))
        return wp_fail(error, WP_BAD_INPUT,
                       "--%s needs a clock that the readings move; set clock = readings in "
                       "[line] of %s, for the daemon too",
                       start ? "start" : "seconds", line->config_path);
    if (!wp_command_has(command, "step"))
        options->sim.step = real_time ? 10 * WP_SECOND : wp_min(line->plan.period / 24, WP_HOUR);
    options->sim.start = WP_NO_TIME;
    if (start && !wp_time_parse(start, line->zone, &options->sim.start, error)) {
        wp_error_prefix(error, "--start: ");
        return false;
    }
    return !part || wp_line_require_part(line, part, &options->replay.part, error);
}

static void warn_of_unused_signals(const wp_line *line, const wp_drive_options *options)
{
    const wp_type *type = &line->types[line->parts[options->replay.part].type];
    for (size_t i = 0; i < type->signal_count; i++)
        for (size_t k = 0; k < options->runs->signal_count; k++)
            if (strcmp(type->signals[i].name, options->runs->signals[k]) == 0)
                return;
    fprintf(stderr,
            "wearplan-sim: [type %s] names none of the file's signals, so only age will count; "
            "see --write-line\n",
            type->name);
}

static bool run_line(const wp_command *command, wp_drive_options *options, wp_error *error)
{
    wp_line *line = wp_line_load(wp_command_text(command, "config"), error);
    bool ok = line && fit_to_line(command, line, options, error);
    if (ok && options->runs)
        warn_of_unused_signals(line, options);
    if (ok && line->clock == WP_CLOCK_WALL && !options->print)
        fprintf(stderr, "wearplan-sim: running in real time; set clock = readings in [line] to "
                        "run months in seconds\n");
    catch_signals();
    ok = ok && wp_drive(line, options, error);
    wp_line_free(line);
    return ok;
}

static bool run(const wp_command *command, wp_error *error)
{
    const char *replay = wp_command_text(command, "replay");
    const char *folder = wp_command_text(command, "write-line");
    wp_drive_options options;
    if (!read_options(command, &options, error))
        return false;
    wp_runs *runs = replay ? wp_runs_read(replay, NULL, error) : NULL;
    if (replay && !runs)
        return false;
    options.runs = runs;
    bool ok = folder ? wp_replay_line_write(folder, runs, options.replay.unit,
                                            wp_command_text(command, "regime"), error)
                     : run_line(command, &options, error);
    wp_runs_free(runs);
    return ok;
}

int main(int argc, char **argv)
{
    const wp_verb verb = {
        .summary = "Simulate a CNC line, or replay recorded lives, as an MQTT client.",
        .details = "It publishes readings, inspections and events on the line's broker, and its\n"
                   "crew follows the schedule that it finds there. Never point it at a real line.",
        .flags = flags,
        .run = run};
    const wp_verb *const verbs[] = {&verb, NULL};
    const wp_program program = {.name = "wearplan-sim", .summary = verb.summary, .verbs = verbs};
    return wp_program_run(&program, argc, argv);
}
