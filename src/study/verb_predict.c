#include <unistd.h>

#include "base/csv.h"
#include "base/json.h"
#include "base/progress.h"
#include "study/learning.h"

typedef struct {
    wp_csv csv;
    json_t *rows; /* NULL for CSV */
} output;

/* Six digits are more than any prediction has. */
static double rounded(double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.6g", value);
    return strtod(text, NULL);
}

static void put_row(output *out, const wp_run *run, double age, const wp_life_estimate *estimate)
{
    double rul = rounded(estimate->hours), low = rounded(estimate->low),
           high = rounded(estimate->high);
    if (out->rows) {
        json_array_append_new(out->rows, json_pack("{s:o,s:f,s:f,s:f,s:f,s:b,s:s,s:b}", "unit",
                                                   wp_json_text(run->unit), "time", age, "rul", rul,
                                                   "rul_low", low, "rul_high", high, "at_least",
                                                   wp_rul_is_lower_bound(estimate->rul), "method",
                                                   wp_life_method_name(estimate->method), "stale",
                                                   estimate->stale));
        return;
    }
    wp_csv_text(&out->csv, run->unit);
    wp_csv_number(&out->csv, age);
    wp_csv_number(&out->csv, rul);
    wp_csv_number(&out->csv, low);
    wp_csv_number(&out->csv, high);
    wp_csv_end_row(&out->csv);
}

static void predict_run(output *out, wp_replay replay, const wp_life_model *model, bool all)
{
    const wp_run *run = replay.run;
    for (size_t row = all ? 0 : run->row_count - 1; row < run->row_count; row++) {
        wp_replay_until(&replay, run->times[row]);
        wp_life_estimate estimate =
            wp_tracker_estimate(replay.tracker, model, NULL, run->times[row]);
        put_row(out, run, run->times[row], &estimate);
        wp_rul_free(estimate.rul);
    }
    wp_tracker_free(replay.tracker);
}

static void predict(const wp_learning *learning, const wp_life_model *model,
                    const wp_command *command)
{
    output out = {.csv.out = stdout, .rows = wp_command_has(command, "json") ? json_array() : NULL};
    if (!out.rows)
        puts("unit,time,rul,rul_low,rul_high");
    /* Rows that scroll by are progress enough. */
    bool shown = out.rows || !isatty(STDOUT_FILENO);
    wp_progress progress = wp_progress_start("Predicting");
    for (size_t i = 0; i < learning->runs->run_count; i++) {
        predict_run(&out, wp_replay_start(learning, i), model, wp_command_has(command, "all"));
        if (shown)
            wp_progress_update(&progress, (double)i + 1, (double)learning->runs->run_count);
    }
    wp_progress_end(&progress);
    if (out.rows)
        wp_json_print(out.rows);
    json_decref(out.rows);
}

static bool run(const wp_command *command, wp_error *error)
{
    wp_life_model *model = wp_life_model_read(wp_command_operand(command, 0), error);
    if (!model)
        return false;
    wp_learning learning;
    bool ok = wp_learning_open(&learning, command, wp_command_operand(command, 1), error) &&
              wp_learning_follow(&learning, model, error);
    if (ok)
        predict(&learning, model, command);
    wp_learning_close(&learning);
    wp_life_model_free(model);
    return ok;
}

static const wp_flag flags[] = {
    {"all", 0, NULL, "predict at every row, not only at each unit's last"},
    WP_TABLE_DECIMAL_FLAG,
    {"json", 0, NULL, "print JSON, which also has at_least, method and stale"},
    {0},
};

const wp_verb wp_verb_predict = {
    .name = "predict",
    .operands = "MODEL RUNS.csv",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "Predict the remaining life of units that are still running",
    .details =
        "RUNS.csv is as for train. The output is CSV, with the median (rul) and a 90% interval\n"
        "in the file's unit of time. A value at or near the model's cap means \"at least this\".",
    .flags = flags,
    .run = run,
};
