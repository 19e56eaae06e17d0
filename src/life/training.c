/* One round of learning: train challengers, let them and the nets in use sit the same exam, keep
 * the better, and weigh all predictors anew. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "life/exam.h"
#include "life/numbers.h"
#include "life/trend.h"

enum {
    FEWEST_ENDS = 2,         /* lives with readings and a known end, to train nets on */
    ENDS_TO_RECALIBRATE = 8, /* a study's nets, on a daemon's own lives */
};

struct wp_training {
    wp_life_settings settings;
    wp_lives lives;
    wp_life_model *previous;
    wp_training_options options;
    atomic_bool cancel;

    size_t new_lives, ends;
    wp_life_model *model;
    wp_training_summary summary;
};

wp_training *wp_training_new(const wp_life_settings *settings, const wp_reservoir *reservoir,
                             const wp_life_model *previous, const wp_training_options *options)
{
    wp_training *training = WP_NEW(wp_training, 1);
    training->settings = wp_settings_copy(settings);
    training->previous = wp_life_model_share(previous);
    if (previous && !(settings->rul_cap > 0) && previous->from_study)
        training->settings.rul_cap = previous->settings.rul_cap;
    if (options)
        training->options = *options;
    atomic_init(&training->cancel, false);
    size_t count = wp_reservoir_count(reservoir);
    wp_lives *lives = &training->lives;
    *lives = (wp_lives){0, WP_NEW(wp_life_record *, count), WP_NEW(size_t, count)};
    for (size_t i = 0; i < count; i++) {
        const wp_life_record *record = wp_reservoir_record(reservoir, i);
        if (record->age > 0)
            lives->records[lives->count++] = wp_life_record_share(record);
    }
    return training;
}

void wp_training_free(wp_training *training)
{
    if (!training)
        return;
    for (size_t i = 0; i < training->lives.count; i++)
        wp_life_record_free(training->lives.records[i]);
    free(training->lives.records);
    free(training->lives.folds);
    wp_settings_clear(&training->settings);
    wp_life_model_free(training->previous);
    wp_life_model_free(training->model);
    free(training);
}

void wp_training_cancel(wp_training *training)
{
    atomic_store(&training->cancel, true);
}

static bool has_end(const wp_life_record *record)
{
    return isfinite(record->span.to) && record->history.count > 0;
}

static size_t earlier_fold(const wp_life_model *previous, uint64_t hash)
{
    for (size_t i = 0; previous && i < previous->member_count; i++)
        if (previous->members[i].hash == hash)
            return previous->members[i].fold;
    return WP_FOLDS;
}

/* A life stays in its fold for good, so that one net never sees it, however often they learn. */
static void deal_folds(wp_training *training, wp_life_model *model)
{
    wp_lives *lives = &training->lives;
    size_t sizes[2][WP_FOLDS + 1] = {0};
    for (size_t i = 0; i < lives->count; i++) {
        lives->folds[i] = earlier_fold(training->previous, lives->records[i]->hash);
        sizes[has_end(lives->records[i])][lives->folds[i]]++;
    }
    model->member_count = lives->count;
    model->members = WP_NEW(wp_fold_member, lives->count);
    for (size_t i = 0; i < lives->count; i++) {
        bool ended = has_end(lives->records[i]);
        if (lives->folds[i] == WP_FOLDS) {
            size_t smallest = 0;
            for (size_t fold = 1; fold < WP_FOLDS; fold++)
                if (sizes[ended][fold] < sizes[ended][smallest])
                    smallest = fold;
            sizes[ended][lives->folds[i] = smallest]++;
            training->new_lives++;
        }
        training->ends += ended;
        model->members[i] = (wp_fold_member){lives->records[i]->hash, lives->folds[i]};
    }
}

static void fit_lives(const wp_training *training, wp_life_model *model)
{
    const wp_life_model *previous = training->previous;
    bool is_study = !(training->lives.records[0]->expected_life > 0);
    if (!is_study && previous && previous->from_study) {
        model->fit = previous->fit;
        model->fit_failures = previous->fit_failures;
        model->from_study = true;
        return;
    }
    wp_weibull_fit fit = wp_lives_fit(&training->lives, WP_FOLDS);
    model->fit = fit.forecast;
    model->fit_failures = fit.failed;
    model->from_study = is_study;
}

/* A life whose limited signals were still half their way off, near its end, gave no warning. */
static double find_sudden_share(const wp_training *training)
{
    double ends = 0, missed = 0;
    for (size_t i = 0; i < training->lives.count; i++) {
        const wp_life_record *record = training->lives.records[i];
        if (!has_end(record))
            continue;
        wp_history history =
            wp_history_remap(&record->history, &record->settings, &training->settings);
        wp_clearance clearance = wp_clearance_find(&history, &training->settings);
        wp_history_clear(&history);
        if (clearance.age < 0.9 * record->age)
            continue;
        ends++;
        missed += clearance.way > 0.5 && record->span.from < 1.05 * record->age;
    }
    /* What a study saw stands until there are lives to tell otherwise. */
    double before = training->previous && ends < FEWEST_ENDS ? training->previous->sudden : 0;
    return wp_greater(wp_sudden_share(ends, missed), before);
}

/* The fit's mean, unless suspensions have carried that far past all that was seen. */
static double typical_life(const wp_lives *lives)
{
    double mean = 0;
    for (size_t i = 0; i < lives->count; i++)
        mean += lives->records[i]->span.from / (double)lives->count;
    return wp_within(wp_lives_fit(lives, WP_FOLDS).mean, mean, 2 * mean);
}

static bool reads_the_same(const wp_life_settings *before, const wp_life_settings *now)
{
    for (size_t i = 0; i < now->signal_count; i++) {
        size_t found = wp_settings_find(before, now->signals[i].name);
        if (found == WP_NO_SIGNAL || before->signals[found].regime != now->signals[i].regime)
            return false;
    }
    return before->rul_cap == now->rul_cap;
}

/* Nets go on from where they are, until as many lives have come as their scaling rested on. */
static bool should_continue(const wp_training *training, const wp_life_model *model)
{
    const wp_life_model *previous = training->previous;
    return model->ensemble && previous->until_rescale > training->new_lives &&
           previous->trust[WP_METHOD_MLP] > 0.1 &&
           reads_the_same(&model->ensemble->scaling.settings, &training->settings);
}

static wp_ensemble *train_challenger(wp_training *training, const wp_life_model *model)
{
    const wp_lives *lives = &training->lives;
    if (training->ends < FEWEST_ENDS)
        return NULL;
    bool continued = training->summary.continued = should_continue(training, model);
    wp_ensemble *challenger =
        continued ? wp_ensemble_copy(model->ensemble)
                  : wp_ensemble_for(&training->settings, lives, typical_life(lives));
    if (!challenger)
        return NULL;
    /* The few lives at hand must not wipe out the many that are not. */
    double at_hand = (double)lives->count / (double)(lives->count + model->inherited);
    wp_course course = {continued ? 0.5 * at_hand : 1, gsl_rng_alloc(gsl_rng_taus2),
                        &training->cancel, &training->options};
    uint64_t seed = training->options.seed * UINT64_C(0x9e3779b97f4a7c15);
    gsl_rng_set(course.random, (seed ^ lives->records[lives->count - 1]->hash) >> 32);
    training->summary.steps = wp_ensemble_train(challenger, lives, &course);
    gsl_rng_free(course.random);
    return challenger;
}

static void adopt_previous_nets(const wp_training *training, wp_life_model *model)
{
    const wp_life_model *previous = training->previous;
    if (!previous || !previous->ensemble || !wp_life_model_check(previous, &model->settings, NULL))
        return;
    model->ensemble = wp_ensemble_copy(previous->ensemble);
    model->inherited = previous->inherited;
    if (previous->until_rescale > training->new_lives)
        model->until_rescale = previous->until_rescale - training->new_lives;
}

/* Leaves the winner in the model, and its answers in the exam. */
static void compete(wp_training *training, wp_life_model *model, wp_ensemble *challenger,
                    wp_exam *exam)
{
    wp_training_summary *summary = &training->summary;
    bool calibrate = model->inherited == 0 || training->ends >= ENDS_TO_RECALIBRATE;
    double loss =
        challenger ? wp_exam_sit(exam, challenger, calibrate || !summary->continued) : NAN;
    double to_beat = model->ensemble ? wp_exam_sit(exam, model->ensemble, calibrate) : INFINITY;
    /* A few lives can flatter any net, so a study's nets yield only to a clear lead. */
    if (model->inherited > 0)
        to_beat *= 1 - 0.5 / sqrt(1 + (double)training->ends) * (summary->continued ? 0.5 : 1);
    summary->taken_over = loss <= to_beat;
    if (!summary->taken_over) {
        wp_ensemble_free(challenger);
        if (challenger && model->until_rescale == 0)
            model->until_rescale = 1 + training->lives.count / 4;
        return;
    }
    if (model->ensemble)
        wp_exam_sit(exam, challenger, false);
    wp_ensemble_free(model->ensemble);
    model->ensemble = challenger;
    if (!summary->continued) {
        model->until_rescale = training->lives.count;
        model->inherited =
            training->lives.records[0]->expected_life > 0 ? 0 : training->lives.count;
    }
}

static void summarise(wp_training *training, const wp_life_model *model)
{
    wp_training_summary *summary = &training->summary;
    for (size_t i = 0; i < training->lives.count; i++) {
        const wp_life_record *record = training->lives.records[i];
        summary->failed += record->span.to == record->age;
        summary->rows += record->history.count;
    }
    summary->suspended = training->lives.count - summary->failed;
    if (model->ensemble) {
        summary->features = model->ensemble->inputs;
        summary->regimes = model->ensemble->scaling.regime_count;
    }
    wp_buffer text = {0};
    wp_buffer_printf(&text, "%zu failed and %zu suspended lives; %s", summary->failed,
                     summary->suspended,
                     summary->taken_over ? "new nets in use"
                     : model->ensemble   ? "the previous nets stay"
                                         : "too little to train nets on");
    const char *joint = "; error on unseen lives (weight): ";
    for (wp_life_method m = WP_METHOD_PRIOR; m < WP_METHOD_COUNT; m++) {
        if (isnan(summary->errors[m]) || training->lives.count == 1)
            continue;
        wp_buffer_printf(&text, "%s%s %.*f h (%.0f%%)", joint, wp_life_method_name(m),
                         summary->errors[m] < 100, summary->errors[m], 100 * summary->weights[m]);
        joint = ", ";
    }
    snprintf(summary->text, sizeof summary->text, "%s", text.data);
    wp_buffer_free(&text);
}

void wp_training_run(wp_training *training)
{
    if (training->lives.count == 0)
        return;
    wp_life_model *model = wp_life_model_new(&training->settings);
    deal_folds(training, model);
    fit_lives(training, model);
    model->sudden = find_sudden_share(training);
    adopt_previous_nets(training, model);
    wp_ensemble *challenger = train_challenger(training, model);
    wp_exam *exam = wp_exam_new(&training->lives, model, &training->cancel);
    if (atomic_load(&training->cancel)) {
        wp_ensemble_free(challenger);
        wp_life_model_free(model);
    } else {
        compete(training, model, challenger, exam);
        bool kept_study = model->inherited > 0 && training->previous &&
                          (training->summary.continued || !training->summary.taken_over);
        wp_exam_trust(exam, kept_study ? training->previous->trust : wp_first_trust, model->trust);
        wp_exam_report(exam, model->trust, &training->summary);
        summarise(training, model);
        training->model = model;
    }
    wp_exam_free(exam);
}

wp_life_model *wp_training_result(const wp_training *training, wp_training_summary *summary)
{
    if (summary)
        *summary = training->summary;
    return wp_life_model_share(training->model);
}
