#include "sim/program/replay_line.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"

enum {
    PERIODS_A_LIFE = 25, /* at least, where the rows are that close */
    MOST_PERIODS = 2500, /* in all the replay, since each costs a solve */
};

typedef struct {
    double total_hours;
    double mean_hours;
    double hours_a_row;
} extent;

static extent measure(const wp_runs *runs, wp_duration unit)
{
    double hours = 0, rows = 0;
    for (size_t i = 0; i < runs->run_count; i++) {
        hours += runs->runs[i].times[runs->runs[i].row_count - 1] * wp_hours(unit);
        rows += (double)runs->runs[i].row_count;
    }
    return (extent){hours, hours / (double)runs->run_count, hours / rows};
}

static const char *choose_period(extent lives)
{
    static const char *const round_periods[] = {"1m", "2m", "5m",  "10m", "15m", "30m", "1h", "2h",
                                                "4h", "8h", "12h", "1d",  "2d",  "1w",  "2w", "4w"};
    double wanted = fmax(lives.mean_hours / PERIODS_A_LIFE, lives.hours_a_row / 2);
    wanted = fmax(wanted, 2 * lives.total_hours / MOST_PERIODS);
    const char *chosen = round_periods[0];
    for (size_t i = 0; i < WP_COUNT(round_periods); i++) {
        wp_duration length;
        if (wp_duration_parse(round_periods[i], &length, NULL) && wp_hours(length) <= wanted)
            chosen = round_periods[i];
    }
    return chosen;
}

static bool mark_regimes(const wp_runs *runs, const char *regime, bool *marks, wp_error *error)
{
    char *names = wp_strdup(regime ? regime : ""), *rest = NULL;
    bool ok = true;
    for (char *name = strtok_r(names, ",", &rest); name && ok; name = strtok_r(NULL, ",", &rest)) {
        size_t column = wp_runs_find_signal(runs, name);
        if (column == WP_NO_COLUMN)
            ok = wp_fail(error, WP_BAD_INPUT, "--regime: the file has no signal \"%s\"", name);
        else
            marks[column] = true;
    }
    free(names);
    return ok;
}

static void put_signals(wp_buffer *out, const char *key, const wp_runs *runs, const bool *marks,
                        bool marked)
{
    size_t count = 0;
    for (size_t i = 0; i < runs->signal_count; i++)
        if (marks[i] == marked)
            wp_buffer_printf(out, "%s%s", count++ == 0 ? key : ", ", runs->signals[i]);
    if (count > 0)
        wp_buffer_puts(out, "\n");
}

static char *compose_config(const wp_runs *runs, const char *period, const bool *regimes)
{
    wp_buffer out = {0};
    wp_buffer_printf(&out,
                     "[line]\nname = replay\nparts = parts.csv\nstate_dir = state\n"
                     "control_socket = state/control.sock\ntimezone = UTC\nclock = readings\n\n"
                     "[plan]\nperiod = %s\nthreshold = %s\n\n[type recorded]\n",
                     period, period);
    put_signals(&out, "signals = ", runs, regimes, false);
    put_signals(&out, "regime = ", runs, regimes, true);
    return wp_buffer_take(&out);
}

static bool write_new(const char *folder, const char *name, const char *text, wp_error *error)
{
    char *path = wp_format("%s/%s", folder, name);
    wp_file_draft *draft = wp_file_begin(path, WP_FILE_NEW, 0666, error);
    free(path);
    if (draft && wp_file_append(draft, text, strlen(text), error))
        return wp_file_commit(draft, error);
    wp_file_discard(draft);
    return false;
}

static bool write_both(const char *folder, const char *config, const char *parts, wp_error *error)
{
    wp_line *line = wp_line_parse(config, parts, error);
    if (!line) {
        wp_error_prefix(error, "these lives make no line: ");
        return false;
    }
    wp_line_free(line);
    if (mkdir(folder, 0777) != 0 && errno != EEXIST)
        return wp_fail(error, WP_BAD_INPUT, "cannot make %s: %s", folder, strerror(errno));
    return write_new(folder, "wearplan.conf", config, error) &&
           write_new(folder, "parts.csv", parts, error);
}

bool wp_replay_line_write(const char *folder, const wp_runs *runs, wp_duration unit,
                          const char *regime, wp_error *error)
{
    extent lives = measure(runs, unit);
    bool *regimes = WP_NEW(bool, runs->signal_count);
    bool ok = mark_regimes(runs, regime, regimes, error);
    char *config = compose_config(runs, choose_period(lives), regimes);
    char *parts = wp_format("machine,part,type,price,expected_life,failure_cost\n"
                            "rig,unit,recorded,100,%.6f,900\n",
                            lives.mean_hours);
    ok = ok && write_both(folder, config, parts, error);
    free(regimes);
    free(config);
    free(parts);
    return ok;
}
