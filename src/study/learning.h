/* What train, predict and backtest share: recorded lives, fed to the daemon's own trackers. */
#ifndef WEARPLAN_STUDY_LEARNING_H
#define WEARPLAN_STUDY_LEARNING_H

#include "life/runs.h"
#include "wearplan/life.h"

#define WP_LEARNING_FLAGS                                                             \
    {"rul-cap", 0, "N", "tell no RULs apart beyond N, where wear does not show yet"}, \
        {"regime", 0, "COL,...", "columns that are settings, such as the feed rate"}, \
        {"limit", 0, "COL=LEVEL",                                                     \
         "the part is spent at this level (COL<LEVEL: below); may repeat"},           \
        {"seed", 0, "N", "the same seed gives the same model (default 1)"}, WP_TABLE_DECIMAL_FLAG

typedef struct {
    const char *path;
    wp_runs *runs;
    wp_life_signal signals[WP_LIFE_MAX_SIGNALS];
    wp_life_settings settings; /* one signal for each of the runs' */
    uint64_t seed;
} wp_learning;

/* Reads the file, and those of WP_LEARNING_FLAGS that were given. Close it even after a failure. */
bool wp_learning_open(wp_learning *learning, const wp_command *command, const char *path,
                      wp_error *error);
void wp_learning_close(wp_learning *learning);

/* Takes the limits and the regime flags that the model was trained with. Fails where the file lacks
 * a signal that the model reads. */
bool wp_learning_follow(wp_learning *learning, const wp_life_model *model, wp_error *error);

/* One run, row by row. */
typedef struct {
    const wp_run *run;
    size_t width;
    size_t next;
    wp_tracker *tracker; /* free it when done */
} wp_replay;

wp_replay wp_replay_start(const wp_learning *learning, size_t run);

/* Feeds the rows up to and including `age`. */
void wp_replay_until(wp_replay *replay, double age);

static inline double wp_run_end(const wp_run *run)
{
    return run->times[run->row_count - 1];
}

/* On the runs that are not `held_out`, which may be NULL. `options` gives only the progress. */
wp_life_model *wp_learning_train(const wp_learning *learning, const bool *held_out,
                                 wp_training_options options, wp_training_summary *summary,
                                 wp_error *error);

#endif
