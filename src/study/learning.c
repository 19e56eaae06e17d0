#include "study/learning.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "base/number.h"
#include "life/settings.h"

/* Bounds the memory. Nets of this size gain nothing from more. */
enum {
    MOST_LIVES = 1000
};

static wp_life_signal *find_signal(wp_learning *learning, const char *flag, const char *name,
                                   wp_error *error)
{
    const wp_runs *runs = learning->runs;
    size_t index = wp_runs_find_signal(runs, name);
    if (index != WP_NO_COLUMN)
        return &learning->signals[index];
    wp_buffer names = {0};
    for (size_t i = 0; i < runs->signal_count; i++)
        wp_buffer_printf(&names, "%s%s", i ? ", " : "", runs->signals[i]);
    wp_error_set(error, WP_BAD_INPUT, "--%s: %s has no signal \"%s\"; its signals are: %s", flag,
                 learning->path, name, names.size ? names.data : "none");
    wp_buffer_free(&names);
    return NULL;
}

static bool read_regime(wp_learning *learning, char *list, wp_error *error)
{
    for (const char *name; (name = strsep(&list, ","));) {
        wp_life_signal *signal = find_signal(learning, "regime", name, error);
        if (!signal)
            return false;
        signal->regime = true;
    }
    return true;
}

static bool read_limit(wp_learning *learning, char *text, wp_error *error)
{
    char *sign = strpbrk(text, "=<>");
    double level;
    if (!sign || !wp_number_parse(sign + 1 + (sign[1] == '='), &level))
        return wp_fail(error, WP_BAD_INPUT,
                       "--limit \"%s\" is not a limit; write it as vibration=7.1 or 'pressure<3'",
                       text);
    bool falling = *sign == '<';
    *sign = '\0';
    wp_life_signal *signal = find_signal(learning, "limit", text, error);
    if (!signal)
        return false;
    signal->limit = level;
    signal->falling = falling;
    return true;
}

static bool read_each(wp_learning *learning, const wp_command *command, const char *flag,
                      bool (*read)(wp_learning *, char *, wp_error *), wp_error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && wp_command_nth(command, flag, i); i++) {
        char *text = wp_strdup(wp_command_nth(command, flag, i));
        ok = read(learning, text, error);
        free(text);
    }
    return ok;
}

bool wp_learning_open(wp_learning *learning, const wp_command *command, const char *path,
                      wp_error *error)
{
    *learning = (wp_learning){.path = path, .settings.signals = learning->signals};
    wp_table_options options = {0};
    long seed = 1;
    if (!wp_command_number(command, "rul-cap", 1e-9, 1e12, &learning->settings.rul_cap, error) ||
        !wp_command_integer(command, "seed", 0, LONG_MAX, &seed, error) ||
        !wp_table_options_from_flags(command, &options, error))
        return false;
    learning->seed = (uint64_t)seed;
    learning->runs = wp_runs_read(path, &options, error);
    if (!learning->runs)
        return false;
    learning->settings.signal_count = learning->runs->signal_count;
    for (size_t i = 0; i < learning->runs->signal_count; i++)
        learning->signals[i] = (wp_life_signal){.name = learning->runs->signals[i], .limit = NAN};
    return read_each(learning, command, "regime", read_regime, error) &&
           read_each(learning, command, "limit", read_limit, error);
}

void wp_learning_close(wp_learning *learning)
{
    wp_runs_free(learning->runs);
}

bool wp_learning_follow(wp_learning *learning, const wp_life_model *model, wp_error *error)
{
    if (!wp_life_model_check(model, &learning->settings, error)) {
        wp_error_prefix(error, "%s: ", learning->path);
        return false;
    }
    const wp_life_settings *trained = wp_life_model_settings(model);
    for (size_t i = 0; i < learning->settings.signal_count; i++) {
        size_t found = wp_settings_find(trained, learning->signals[i].name);
        /* A column that the model does not know counts as a setting, which raises no doubts. */
        learning->signals[i].regime = true;
        if (found != WP_NO_SIGNAL)
            learning->signals[i] = trained->signals[found];
    }
    return true;
}

wp_replay wp_replay_start(const wp_learning *learning, size_t run)
{
    return (wp_replay){&learning->runs->runs[run], learning->runs->signal_count, 0,
                       wp_tracker_new(&learning->settings, 0, 0)};
}

void wp_replay_until(wp_replay *replay, double age)
{
    const wp_run *run = replay->run;
    for (; replay->next < run->row_count && run->times[replay->next] <= age; replay->next++)
        wp_tracker_observe(replay->tracker, run->times[replay->next],
                           run->values + replay->next * replay->width);
}

wp_life_model *wp_learning_train(const wp_learning *learning, const bool *held_out,
                                 wp_training_options options, wp_training_summary *summary,
                                 wp_error *error)
{
    wp_reservoir *reservoir = wp_reservoir_new(MOST_LIVES);
    for (size_t i = 0; i < learning->runs->run_count; i++) {
        if (held_out && held_out[i])
            continue;
        wp_replay replay = wp_replay_start(learning, i);
        wp_replay_until(&replay, INFINITY);
        wp_life_end end = replay.run->suspended ? WP_LIFE_SUSPENDED : WP_LIFE_FAILED;
        wp_reservoir_add(reservoir, (int64_t)i,
                         wp_tracker_finish(replay.tracker, wp_run_end(replay.run), end));
        wp_tracker_free(replay.tracker);
    }
    options.seed = learning->seed;
    wp_training *training = wp_training_new(&learning->settings, reservoir, NULL, &options);
    wp_reservoir_free(reservoir);
    wp_training_run(training);
    wp_life_model *model = wp_training_result(training, summary);
    wp_training_free(training);
    if (!model)
        wp_error_set(error, WP_BAD_INPUT,
                     "%s: no life to learn from lasts past time 0; time is the unit's age",
                     learning->path);
    return model;
}
