#include "study/quality_study.h"

#include <math.h>
#include <stdio.h>

#include "base/json.h"
#include "study/figures.h"

enum {
    JUDGING_STEPS = 4000000
};

wp_quality_study wp_quality_study_run(const wp_quality_model *model, unsigned long seed)
{
    wp_quality_study study = {.policy = wp_quality_learn(model, seed, NULL),
                              .schedule = wp_quality_best_schedule(model, seed)};
    gsl_rng *random = wp_quality_random(seed, WP_QUALITY_JUDGING);
    study.verdicts[WP_LEARNED] = wp_quality_judge_policy(study.policy, JUDGING_STEPS, random);
    study.verdicts[WP_SEQUENTIAL] =
        wp_quality_judge_schedule(model, &study.schedule, JUDGING_STEPS, random);
    study.verdicts[WP_RUN_TO_FAILURE] =
        wp_quality_judge_schedule(model, &(wp_quality_schedule){0}, JUDGING_STEPS, random);
    gsl_rng_free(random);
    return study;
}

const char *wp_rival_name(wp_rival rival)
{
    static const char *const names[] = {"Learned", "Sequential", "Run to failure"};
    return names[rival];
}

/* Sub-cycles that hardly one cycle in a hundred reaches are not shown. */
static size_t shown_sub_cycles(const wp_quality_policy *policy)
{
    size_t count = 1;
    while (count < policy->sub_cycles && policy->stages[count].reached >= 0.01)
        count++;
    return count;
}

json_t *wp_quality_study_rates(const wp_quality_study *study)
{
    static const char *const keys[] = {"learned", "sequential", "run_to_failure"};
    json_t *rates = json_object();
    json_t *errors = json_object();
    for (size_t i = 0; i < WP_RIVALS; i++) {
        json_object_set_new(rates, keys[i], wp_json_number(study->verdicts[i].reward_rate));
        json_object_set_new(errors, keys[i], wp_json_number(study->verdicts[i].standard_error));
    }
    return json_pack("{so so}", "reward_rate", rates, "standard_error", errors);
}

static json_t *rules_json(const wp_quality_policy *policy, size_t k)
{
    const wp_quality_stage *stage = &policy->stages[k];
    json_t *rules = json_array();
    for (size_t step = 1; step <= stage->last_row; step++) {
        const wp_quality_row *row = &stage->rows[step];
        if (row->maintain_from < row->bins)
            json_array_append_new(
                rules,
                json_pack("{sI sI}", "produced", (json_int_t)((double)step * policy->batch),
                          "rejected", (json_int_t)wp_quality_bin_start(row, row->maintain_from)));
    }
    return json_pack("{si so so so}", "sub_cycle", (int)k + 1, "reached",
                     wp_json_rounded(stage->reached, 4), "maintained",
                     wp_json_rounded(stage->maintained, 4), "maintain_from", rules);
}

static void add_times(json_t *times, const wp_quality_policy *policy, size_t k, size_t step)
{
    const wp_quality_row *row = &policy->stages[k].rows[step];
    for (size_t bin = 0; bin < row->bins && bin <= row->maintain_from; bin++)
        json_array_append_new(times,
                              json_pack("{si sI sI so ss}", "sub_cycle", (int)k + 1, "produced",
                                        (json_int_t)((double)step * policy->batch), "rejected",
                                        (json_int_t)wp_quality_bin_start(row, bin), "hours",
                                        wp_json_rounded(row->hours[bin], 4), "action",
                                        bin < row->maintain_from ? "produce" : "maintain"));
}

json_t *wp_quality_study_json(const wp_quality_study *study)
{
    const wp_quality_policy *policy = study->policy;
    json_t *intervals = json_array();
    for (size_t k = 0; k < study->schedule.count; k++)
        json_array_append_new(intervals, wp_json_rounded(study->schedule.intervals[k], 6));
    json_t *rules = json_array();
    json_t *times = json_array();
    for (size_t k = 0; k < shown_sub_cycles(policy); k++) {
        json_array_append_new(rules, rules_json(policy, k));
        for (size_t step = 0; step <= policy->stages[k].last_row; step++)
            add_times(times, policy, k, step);
    }
    json_t *result = wp_quality_study_rates(study);
    json_object_update_new(result,
                           json_pack("{s{ss so} sI so so}", "schedule", "unit",
                                     study->schedule.in_pieces ? "pieces" : "hours", "intervals",
                                     intervals, "batch", (json_int_t)policy->batch, "policy", rules,
                                     "time_to_maintenance", times));
    return result;
}

static void print_rates(const wp_quality_study *study)
{
    printf("%-16s %14s %15s %10s\n", "Policy", "Reward an hour", "Standard error", "Cycles");
    for (wp_rival i = 0; i < WP_RIVALS; i++)
        printf("%-16s %14s %15.2g %10.0f\n", wp_rival_name(i),
               wp_figure(study->verdicts[i].reward_rate).text, study->verdicts[i].standard_error,
               study->verdicts[i].cycles);
    const wp_quality_schedule *schedule = &study->schedule;
    if (schedule->count == 0) {
        printf("\nNo sequential schedule beats running to failure.\n");
        return;
    }
    printf("\nThe best sequential schedule maintains after ");
    for (size_t k = 0; k < schedule->count; k++)
        printf("%s%s", k ? ", " : "", wp_figure(schedule->intervals[k]).text);
    printf(" %s,\nand then runs to failure.\n", schedule->in_pieces ? "pieces" : "hours");
}

enum {
    RATE_COLUMNS = 5,
    SHOWN_ROWS = 7,
};

/* From a new machine's reject rate to that at the yield limit. */
static double column_rate(const wp_quality_model *model, int column)
{
    double fall = (model->first_yield - model->yield_limit) * column / (RATE_COLUMNS - 1);
    return wp_quality_reject_rate(model, model->first_yield - fall);
}

static void print_row(const wp_quality_policy *policy, const wp_quality_row *row, double pieces)
{
    printf("%10.0f", pieces);
    for (int column = 0; column < RATE_COLUMNS; column++) {
        size_t bin = wp_quality_bin(row, round(pieces * column_rate(&policy->model, column)));
        if (bin < row->maintain_from)
            printf(" %9.*f", policy->model.life < 5 ? 3 : 1, row->hours[bin]);
        else
            printf(" %9s", "now");
    }
    if (row->maintain_from == 0)
        printf("   any count");
    else if (row->maintain_from < row->bins)
        printf("   %.0f rejected", wp_quality_bin_start(row, row->maintain_from));
    printf("\n");
}

static void print_stage(const wp_quality_policy *policy, size_t k)
{
    const wp_quality_stage *stage = &policy->stages[k];
    printf("\nSub-cycle %zu, in %.0f%% of cycles: %.0f%% end in minor maintenance.\n%10s", k + 1,
           100 * stage->reached, 100 * stage->maintained, "Produced");
    for (int column = 0; column < RATE_COLUMNS; column++)
        printf(" %8.1f%%", 100 * column_rate(&policy->model, column));
    printf("   Maintain from\n");
    double usual_steps = stage->rows[0].hours[0] / policy->model.piece_time / policy->batch;
    size_t stride = (size_t)fmax(1, round(usual_steps / (SHOWN_ROWS - 2)));
    for (size_t step = 0; step <= stage->last_row && step < SHOWN_ROWS * stride; step += stride)
        print_row(policy, &stage->rows[step], (double)step * policy->batch);
}

void wp_quality_study_print(const wp_quality_study *study)
{
    print_rates(study);
    printf("\nThe learned policy: hours until maintenance or breakdown, by the pieces produced\n"
           "in the sub-cycle and the share of them rejected.\n");
    for (size_t k = 0; k < shown_sub_cycles(study->policy); k++)
        print_stage(study->policy, k);
}
