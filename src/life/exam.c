#include "life/exam.h"

#include <math.h>
#include <string.h>

#include "life/numbers.h"
#include "life/trend.h"

enum {
    QUESTIONS_PER_LIFE = 20,
    LEVELS = 5, /* of the quantiles that are scored */
    MIDDLE_LEVEL = LEVELS / 2,
    LEVEL_STEP = 3,
};

typedef struct {
    double sharpness; /* times its confidence; 0 where it has nothing to say */
    double hours[LEVELS];
} answer;

typedef struct {
    size_t life, rows; /* seen by then */
    double age, weight;
    double truth; /* hours left */
    bool at_least;
    wp_weibull fit;
    double fit_loss;
    wp_logistic net;
    answer answers[WP_METHOD_COUNT];
} question;

struct wp_exam {
    const wp_lives *lives;
    double cap, life;
    double known; /* lives whose end is known */
    bool has_prior, has_trend, has_nets;
    question *questions;
    size_t count, capacity;
};

/* Parts of a type may differ in expected life, and then so do their lives. */
static double relative_life(const wp_lives *lives, size_t index)
{
    double first = lives->records[0]->expected_life, own = lives->records[index]->expected_life;
    return first > 0 && own > 0 ? own / first : 1;
}

wp_weibull_fit wp_lives_fit(const wp_lives *lives, size_t fold)
{
    wp_weibull_life *spans = WP_NEW(wp_weibull_life, lives->count);
    size_t count = 0;
    double ages = 0;
    for (size_t i = 0; i < lives->count; i++) {
        if (lives->folds[i] == fold && lives->count > 1)
            continue;
        wp_weibull_life span = lives->records[i]->span;
        double factor = relative_life(lives, i);
        spans[count++] =
            (wp_weibull_life){span.from / factor, span.to / factor, 1, span.entry / factor};
        ages += span.from / factor;
    }
    wp_weibull_prior prior = {.mean = lives->records[0]->expected_life};
    if (!(prior.mean > 0))
        prior = (wp_weibull_prior){.mean = wp_greater(ages / (double)count, 1e-9),
                                   .mean_spread = 1.5,
                                   .shape_spread = 0.7};
    wp_weibull_fit fit = wp_weibull_fit_with_prior(spans, count, &prior);
    free(spans);
    return fit;
}

static size_t grid_index(size_t level)
{
    return WP_MEDIAN + level * LEVEL_STEP - (size_t)MIDDLE_LEVEL * LEVEL_STEP;
}

/* The pinball loss. Of a suspended life it is only known where a quantile was too short. */
static double loss_of(const wp_exam *exam, const question *q, const double *hours)
{
    double loss = 0, truth = wp_lesser(q->truth, exam->cap);
    for (size_t level = 0; level < LEVELS; level++) {
        double p = wp_quantile_probabilities[grid_index(level)];
        double short_by = truth - wp_lesser(hours[level], exam->cap);
        loss += short_by > 0 ? p * short_by : q->at_least ? 0 : (p - 1) * short_by;
    }
    return q->weight * loss;
}

static void give_answer(const wp_exam *exam, question *q, wp_life_method method,
                        wp_quantiles quantiles, double confidence)
{
    answer *given = &q->answers[method];
    given->sharpness = wp_sharpness(method, &quantiles, confidence, exam->life);
    for (size_t level = 0; level < LEVELS; level++)
        given->hours[level] = quantiles.hours[grid_index(level)];
}

static void ask(wp_exam *exam, question q, const wp_history *history,
                const wp_life_settings *settings)
{
    const wp_life_record *record = exam->lives->records[q.life];
    q.at_least = isinf(record->span.to);
    double end = q.at_least ? record->age : (record->span.from + record->span.to) / 2;
    q.truth = wp_greater(end - q.age, 0);
    give_answer(exam, &q, WP_METHOD_FIT, wp_quantiles_of_weibull(q.fit, q.age), 1);
    q.fit_loss = loss_of(exam, &q, q.answers[WP_METHOD_FIT].hours);
    if (record->expected_life > 0) {
        wp_weibull prior = wp_prior_life(record->expected_life);
        give_answer(exam, &q, WP_METHOD_PRIOR, wp_quantiles_of_weibull(prior, q.age), 1);
        exam->has_prior = true;
    }
    wp_history seen = *history;
    seen.count = q.rows;
    wp_trend trend = wp_trend_find(&seen, settings);
    if (trend.confidence > 0) {
        give_answer(exam, &q, WP_METHOD_TREND, wp_trend_quantiles(&trend, q.age), trend.confidence);
        exam->has_trend = true;
    }
    WP_RESERVE(exam->questions, exam->capacity, exam->count + 1);
    exam->questions[exam->count++] = q;
}

/* At rows spread evenly over the life. One without readings is asked about at even ages. */
static void ask_about_life(wp_exam *exam, size_t life, wp_weibull fit,
                           const wp_life_settings *settings)
{
    const wp_life_record *record = exam->lives->records[life];
    wp_history history = wp_history_remap(&record->history, &record->settings, settings);
    double total = 0, reached = 0;
    for (size_t i = 0; i < history.count; i++)
        total += wp_history_row(&history, i)->weight;
    double step = (history.count ? total : record->age - record->span.entry) / QUESTIONS_PER_LIFE;
    for (size_t i = 0; i < history.count; i++) {
        const wp_row *row = wp_history_row(&history, i);
        double due = round((reached + row->weight) / step) - round(reached / step);
        reached += row->weight;
        if (due > 0)
            ask(exam,
                (question){
                    .life = life, .rows = i + 1, .age = row->age, .weight = due * step, .fit = fit},
                &history, settings);
    }
    for (size_t i = 0; history.count == 0 && i < QUESTIONS_PER_LIFE; i++) {
        double age = record->span.entry + ((double)i + 0.5) * step;
        ask(exam, (question){.life = life, .age = age, .weight = step, .fit = fit}, &history,
            settings);
    }
    wp_history_clear(&history);
}

wp_exam *wp_exam_new(const wp_lives *lives, const wp_life_model *model, const atomic_bool *cancel)
{
    wp_exam *exam = WP_NEW(wp_exam, 1);
    exam->lives = lives;
    exam->cap = model->settings.rul_cap > 0 ? model->settings.rul_cap : INFINITY;
    exam->life = wp_weibull_mean(model->fit);
    wp_weibull_fit fits[WP_FOLDS];
    for (size_t fold = 0; fold < WP_FOLDS; fold++)
        fits[fold] = wp_lives_fit(lives, fold);
    for (size_t life = 0; life < lives->count && !atomic_load(cancel); life++) {
        const wp_weibull_fit *fit = &fits[lives->folds[life]];
        wp_weibull own = {fit->forecast.scale * relative_life(lives, life), fit->forecast.shape};
        if (lives->records[life]->expected_life > 0)
            own = wp_combined_life(model, own, fit->failed);
        ask_about_life(exam, life, own, &model->settings);
        exam->known += isfinite(lives->records[life]->span.to) != 0;
    }
    return exam;
}

void wp_exam_free(wp_exam *exam)
{
    free(exam->questions);
    free(exam);
}

static void run_nets(wp_exam *exam, const wp_ensemble *ensemble)
{
    for (size_t next = 0; next < exam->count;) {
        size_t life = exam->questions[next].life, rows = 0;
        const wp_life_record *record = exam->lives->records[life];
        wp_history history =
            wp_history_remap(&record->history, &record->settings, &ensemble->scaling.settings);
        wp_features features;
        wp_features_start(&features, &ensemble->scaling, ensemble->life);
        for (; next < exam->count && exam->questions[next].life == life; next++) {
            question *q = &exam->questions[next];
            while (rows < q->rows)
                wp_features_add(&features, wp_history_row(&history, rows++));
            float inputs[WP_MOST_FEATURES];
            wp_features_write(&features, 0, inputs);
            wp_ensemble_prepare(ensemble, inputs);
            q->net = wp_net_predict(&ensemble->nets[exam->lives->folds[life]], inputs);
        }
        wp_history_clear(&history);
    }
}

static double surprise(const wp_exam *exam, const wp_ensemble *ensemble)
{
    double sum = 0;
    for (const question *q = exam->questions; q < exam->questions + exam->count; q++)
        if (q->rows > 0)
            sum += q->weight *
                   wp_ensemble_surprise(ensemble, q->net,
                                        wp_ensemble_label(ensemble, q->truth, q->at_least));
    return sum;
}

static void calibrate_spread(const wp_exam *exam, wp_ensemble *ensemble)
{
    static const double stretches[] = {0.8, 0.9, 1, 1.1, 1.2, 1.35, 1.5, 1.75, 2, 2.5};
    static const double doubts[] = {0,    0.007, 0.015, 0.03, 0.05, 0.08,
                                    0.12, 0.17,  0.24,  0.33, 0.45, 0.6};
    wp_ensemble trial = *ensemble;
    double least = INFINITY;
    for (size_t i = 0; i < WP_COUNT(stretches); i++) {
        for (size_t j = 0; j < WP_COUNT(doubts); j++) {
            trial.stretch = stretches[i];
            /* A few lives that happen to agree must not make the nets certain. */
            trial.doubt = wp_greater(doubts[j], 0.3 / (1 + exam->known));
            double loss = surprise(exam, &trial);
            if (loss < least) {
                least = loss;
                *ensemble = trial;
            }
        }
    }
}

double wp_exam_sit(wp_exam *exam, wp_ensemble *ensemble, bool calibrate)
{
    run_nets(exam, ensemble);
    if (calibrate)
        calibrate_spread(exam, ensemble);
    double loss = 0;
    for (question *q = exam->questions; q < exam->questions + exam->count; q++) {
        if (q->rows == 0)
            continue;
        give_answer(exam, q, WP_METHOD_MLP, wp_ensemble_quantiles(ensemble, q->net, q->fit, q->age),
                    1);
        loss += loss_of(exam, q, q->answers[WP_METHOD_MLP].hours);
    }
    exam->has_nets = true;
    return loss;
}

static void find_weights(const question *q, const double *trust, double *weights)
{
    double total = 0;
    for (size_t m = 0; m < WP_METHOD_COUNT; m++) {
        weights[m] = trust[m] * q->answers[m].sharpness;
        total += weights[m];
    }
    for (size_t m = 0; m < WP_METHOD_COUNT; m++)
        weights[m] = total > 0 ? weights[m] / total : m == WP_METHOD_FIT;
}

/* Raised by the doubt in its gain over the fit, so that a gain on one or two lives earns little. */
static double blended_loss(const wp_exam *exam, const double *trust)
{
    const double beyond_doubt = 2.2; /* standard errors; the penalty fades past them */
    const question *end = exam->questions + exam->count;
    double loss = 0, gain = 0, squares = 0;
    double gains[2] = {0}, lives[2] = {0}; /* suspended lives apart, as they can show little gain */
    for (const question *q = exam->questions; q < end; q++) {
        double weights[WP_METHOD_COUNT], hours[LEVELS] = {0};
        find_weights(q, trust, weights);
        for (size_t m = 0; m < WP_METHOD_COUNT; m++)
            for (size_t level = 0; level < LEVELS; level++)
                hours[level] += weights[m] * q->answers[m].hours[level];
        double own = loss_of(exam, q, hours);
        loss += own;
        gain += q->fit_loss - own;
        if (q + 1 == end || q[1].life != q->life) {
            gains[q->at_least] += gain;
            squares += gain * gain;
            lives[q->at_least]++;
            gain = 0;
        }
    }
    for (size_t kind = 0; kind < 2; kind++)
        squares -= gains[kind] * gains[kind] / wp_greater(lives[kind], 1);
    double doubt = sqrt(wp_greater(squares, 0)), whole = gains[0] + gains[1];
    if (whole > beyond_doubt * doubt)
        doubt *= pow(beyond_doubt * doubt / whole, 3);
    return loss + 2 * doubt;
}

/* A choice of trust: the prior's share beside the fit, and the logarithms for the other two. */
typedef struct {
    double prior, trend, nets;
} choice;

static void trust_of(choice c, const double *assumed, double *trust)
{
    trust[WP_METHOD_PRIOR] = c.prior;
    trust[WP_METHOD_FIT] = 1 - c.prior;
    trust[WP_METHOD_TREND] = assumed[WP_METHOD_TREND] * exp(c.trend);
    trust[WP_METHOD_MLP] = assumed[WP_METHOD_MLP] * exp(c.nets);
}

/* Not the best choice but the mean of all, each weighed by its loss to the power of the evidence:
 * so one more life moves the trust a little, and a few lucky lives cannot win it all. */
void wp_exam_trust(const wp_exam *exam, const double *assumed, double *trust)
{
    int priors = exam->has_prior && exam->known > 1 ? 3 : 0;
    int trends = exam->has_trend ? 3 : 0, nets = exam->has_nets ? 7 : 0;
    trust_of((choice){0}, assumed, trust);
    double usual = blended_loss(exam, trust), total = 0, highest = -INFINITY;
    choice sum = {0};
    for (int p = 0; p <= priors && usual > 0; p++) {
        for (int t = -trends; t <= trends; t++) {
            for (int n = -nets; n <= nets; n++) {
                choice c = {0.3 * p, t, n};
                trust_of(c, assumed, trust);
                double belief = -3 * c.prior - c.trend * c.trend / 4 - c.nets * c.nets / 10.0 -
                                3 * exam->known * log(blended_loss(exam, trust) / usual + 1e-9);
                double fade = exp(wp_lesser(highest - belief, 0));
                highest = wp_greater(highest, belief);
                double weight = exp(belief - highest);
                total = total * fade + weight;
                sum = (choice){sum.prior * fade + weight * c.prior,
                               sum.trend * fade + weight * c.trend,
                               sum.nets * fade + weight * c.nets};
            }
        }
    }
    if (total > 0)
        sum = (choice){sum.prior / total, sum.trend / total, sum.nets / total};
    trust_of(total > 0 ? sum : (choice){0}, assumed, trust);
    trust[WP_METHOD_TREND] = wp_within(trust[WP_METHOD_TREND], 0.05, 1e3);
    trust[WP_METHOD_MLP] = wp_within(trust[WP_METHOD_MLP], 1e-4, 1e3);
}

void wp_exam_report(const wp_exam *exam, const double *trust, wp_training_summary *summary)
{
    double squares[WP_METHOD_COUNT] = {0}, answered[WP_METHOD_COUNT] = {0}, total = 0;
    double shares[WP_METHOD_COUNT] = {0};
    for (const question *q = exam->questions; q < exam->questions + exam->count; q++) {
        double weights[WP_METHOD_COUNT];
        find_weights(q, trust, weights);
        total += q->weight;
        for (size_t m = 0; m < WP_METHOD_COUNT; m++) {
            shares[m] += q->weight * weights[m];
            if (q->at_least || !(q->answers[m].sharpness > 0))
                continue;
            double miss = wp_lesser(q->answers[m].hours[MIDDLE_LEVEL], exam->cap) -
                          wp_lesser(q->truth, exam->cap);
            squares[m] += q->weight * miss * miss;
            answered[m] += q->weight;
        }
    }
    for (size_t m = 0; m < WP_METHOD_COUNT; m++) {
        summary->errors[m] = answered[m] > 0 ? sqrt(squares[m] / answered[m]) : NAN;
        summary->weights[m] = total > 0 ? shares[m] / total : m == WP_METHOD_FIT;
    }
}
