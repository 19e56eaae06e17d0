#include <math.h>
#include <stdio.h>
#include <sys/stat.h>

#include "base/json.h"
#include "base/progress.h"
#include "study/learning.h"

static void show_progress(void *progress, double share)
{
    wp_progress_update(progress, share, 1);
}

static void print_json(const char *path, const wp_training_summary *summary)
{
    json_t *methods = json_object();
    for (wp_life_method m = WP_METHOD_PRIOR; m < WP_METHOD_COUNT; m++)
        json_object_set_new(methods, wp_life_method_name(m),
                            json_pack("{s:o,s:o}", "error", wp_json_number(summary->errors[m]),
                                      "weight", wp_json_rounded(summary->weights[m], 4)));
    json_t *report = json_pack(
        "{s:o,s:I,s:I,s:I,s:I,s:I,s:I,s:o}", "model", wp_json_text(path), "failed",
        (json_int_t)summary->failed, "suspended", (json_int_t)summary->suspended, "rows",
        (json_int_t)summary->rows, "features", (json_int_t)summary->features, "regimes",
        (json_int_t)summary->regimes, "steps", (json_int_t)summary->steps, "methods", methods);
    wp_json_print(report);
    json_decref(report);
}

static void print_table(const char *path, const wp_training_summary *summary)
{
    printf("Wrote %s, from %zu failed and %zu suspended lives", path, summary->failed,
           summary->suspended);
    if (summary->regimes > 1)
        printf(" in %zu regimes", summary->regimes);
    printf(".\n");
    if (summary->failed > 1) {
        printf("\n%-7s %21s %7s\n", "Method", "Error on unseen lives", "Weight");
        for (wp_life_method m = WP_METHOD_PRIOR; m < WP_METHOD_COUNT; m++)
            if (!isnan(summary->errors[m]))
                printf("%-7s %21.*f %6.0f%%\n", wp_life_method_name(m), summary->errors[m] < 100,
                       summary->errors[m], 100 * summary->weights[m]);
    }
    if (summary->steps == 0)
        printf("\nThere is no MLP in it: that takes two failed lives and a signal that varies.\n");
    else if (summary->errors[WP_METHOD_MLP] > 0.95 * summary->errors[WP_METHOD_FIT])
        printf("\nOn these lives the signals predict no better than age alone (fit).\n");
}

static bool is_same_file(const char *left, const char *right)
{
    struct stat a, b;
    return stat(left, &a) == 0 && stat(right, &b) == 0 && S_ISREG(a.st_mode) &&
           a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

static bool train(const wp_learning *learning, const wp_command *command, wp_error *error)
{
    const char *path = wp_command_text(command, "output");
    if (is_same_file(path, learning->path))
        return wp_fail(error, WP_BAD_INPUT,
                       "%s: the model would overwrite the runs; give -o another name", path);
    wp_progress progress = wp_progress_start("Training");
    wp_training_options options = {.progress = show_progress, .context = &progress};
    wp_training_summary summary;
    wp_life_model *model = wp_learning_train(learning, NULL, options, &summary, error);
    wp_progress_end(&progress);
    bool ok = model && wp_life_model_write(model, path, error);
    if (ok)
        (wp_command_has(command, "json") ? print_json : print_table)(path, &summary);
    wp_life_model_free(model);
    return ok;
}

static bool run(const wp_command *command, wp_error *error)
{
    if (!wp_command_require(command, "output", error))
        return false;
    wp_learning learning;
    bool ok = wp_learning_open(&learning, command, wp_command_operand(command, 0), error) &&
              train(&learning, command, error);
    wp_learning_close(&learning);
    return ok;
}

static const wp_flag flags[] = {
    {"output", 'o', "MODEL", "the file to write"},
    WP_LEARNING_FLAGS,
    {"json", 0, NULL, "print JSON"},
    {0},
};

const wp_verb wp_verb_train = {
    .name = "train",
    .operands = "RUNS.csv",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Learn a model of remaining life from recorded lives",
    .details =
        "RUNS.csv has the columns unit, time and one for each signal. Time is the unit's age;\n"
        "give it in hours of operation if a daemon is to use the model. A unit's last row is\n"
        "its failure, unless a state column there says suspended.\n"
        "\n"
        "  wearplan-study train bearings.csv -o bearing.model --regime speed,load",
    .flags = flags,
    .run = run,
};
