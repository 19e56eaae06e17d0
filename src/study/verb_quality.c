#include "base/command.h"
#include "base/json.h"
#include "study/quality_study.h"

static void report(const wp_quality_model *model, unsigned long seed, bool as_json)
{
    wp_quality_study study = wp_quality_study_run(model, seed);
    if (as_json) {
        json_t *result = wp_quality_study_json(&study);
        wp_json_print(result);
        json_decref(result);
    } else {
        wp_quality_study_print(&study);
    }
    wp_quality_policy_free(study.policy);
}

static bool run(const wp_command *command, wp_error *error)
{
    long seed = 1;
    const char *vary = wp_command_text(command, "vary");
    const char *plot = wp_command_text(command, "plot");
    bool as_json = wp_command_has(command, "json");
    if (!wp_command_integer(command, "seed", 0, INT32_MAX, &seed, error))
        return false;
    if (plot && !vary)
        return wp_fail(error, WP_BAD_INPUT,
                       "--plot draws a sensitivity study; add --vary NAME=A,B");
    if (wp_command_nth(command, "vary", 1))
        return wp_fail(error, WP_BAD_INPUT,
                       "--vary takes one key a run; set the others in MODEL.conf");
    wp_quality_model *model = wp_quality_model_load(wp_command_operand(command, 0), error);
    if (!model)
        return false;
    bool done = true;
    if (vary)
        done = wp_quality_vary(model, (unsigned long)seed, vary, as_json, plot, error);
    else
        report(model, (unsigned long)seed, as_json);
    wp_quality_model_free(model);
    return done;
}

const wp_verb wp_verb_quality = {
    .name = "quality",
    .operands = "[MODEL.conf]",
    .max_operands = 1,
    .summary = "Learn when to maintain from the reject counts",
    .details =
        "Learns a policy, and compares its reward an hour with the best sequential schedule\n"
        "and with running to failure. Without a file, the model is that of Wang et al. (2021).",
    .flags =
        (const wp_flag[]){
            {"seed", 0, "N", "of the random numbers; default 1"},
            {"vary", 0, "NAME=A,B,...", "repeat the study for each value of one key"},
            {"plot", 0, "FILE.svg", "draw the result of --vary"},
            {"json", 0, NULL, "print JSON"},
            {0},
        },
    .run = run,
};
