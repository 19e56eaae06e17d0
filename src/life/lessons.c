#include "life/lessons.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

#include "life/numbers.h"

enum {
    MOST_CELLS = 20000000, /* of features: more lives are thinned */
    STEPS_PER_GUESS = 25,
};

static const double cut_share = 0.4;    /* of the examples, which are from cut histories */
static const double reborn_share = 0.1; /* of those, which count their age from the cut */
static const double weight_decay = 1;

typedef struct {
    size_t life;
    float age, weight;
} example;

typedef struct {
    const wp_ensemble *ensemble;
    const wp_lives *lives;
    gsl_rng *random;
    double kept; /* the share of the rows that become examples */

    example *examples;
    float *inputs;
    size_t count, capacity, input_capacity;
    size_t *last; /* for each life, the example of its whole history; unset if it has no row */

    uint32_t *draws; /* examples, each as often as the hours that it stands for */
    size_t draw_count;
} syllabus;

wp_ensemble *wp_ensemble_for(const wp_life_settings *settings, const wp_lives *lives, double life)
{
    wp_history *histories = WP_NEW(wp_history, lives->count);
    size_t count = 0;
    for (size_t i = 0; i < lives->count; i++) {
        const wp_life_record *record = lives->records[i];
        if (record->history.count == 0)
            continue;
        histories[count] = wp_history_remap(&record->history, &record->settings, settings);
        wp_history_trim(&histories[count++]);
    }
    wp_scaling scaling = wp_scaling_fit(settings, histories, count);
    for (size_t i = 0; i < count; i++)
        wp_history_clear(&histories[i]);
    free(histories);
    for (size_t i = 0; i < settings->signal_count; i++)
        if (scaling.signals[i].used)
            return wp_ensemble_new(scaling, life);
    wp_scaling_clear(&scaling);
    return NULL;
}

static float *inputs_of(const syllabus *s, size_t index)
{
    return s->inputs + index * s->ensemble->inputs;
}

static void add_example(syllabus *s, example next, const wp_features *features, double birth)
{
    WP_RESERVE(s->examples, s->capacity, s->count + 1);
    WP_RESERVE(s->inputs, s->input_capacity, (s->count + 1) * s->ensemble->inputs);
    wp_features_write(features, birth, inputs_of(s, s->count));
    s->examples[s->count++] = next;
}

/* A part may be first met in mid-life, with its age known or taken to be 0. So a life is also cut
 * in pieces, each shown as if nothing had been seen before it. */
static void add_life(syllabus *s, size_t life, const wp_history *history, bool cut, double weight)
{
    const wp_ensemble *ensemble = s->ensemble;
    wp_features features;
    double piece_end = -1, birth = 0;
    for (size_t i = 0; i < history->count; i++) {
        const wp_row *row = wp_history_row(history, i);
        if (i == 0 || (cut && row->age > piece_end)) {
            wp_features_start(&features, &ensemble->scaling, ensemble->life);
            double length = gsl_ran_flat(s->random, i == 0 ? 0 : 0.05, 0.5) * ensemble->life;
            piece_end = row->age + length;
            bool reborn = i > 0 && gsl_rng_uniform(s->random) < reborn_share;
            birth = reborn ? row->age - row->weight : 0;
        }
        wp_features_add(&features, row);
        bool is_last = !cut && i + 1 == history->count;
        bool drawn = gsl_rng_uniform(s->random) < s->kept;
        if (is_last)
            s->last[life] = s->count;
        if (drawn || is_last)
            add_example(s, (example){life, row->age, drawn ? (float)(weight * row->weight) : 0},
                        &features, birth);
    }
}

static void add_draws(syllabus *s)
{
    double total = 0, reached = 0;
    for (size_t i = 0; i < s->count; i++)
        total += s->examples[i].weight;
    size_t wanted = 8 * s->count;
    s->draws = WP_NEW(uint32_t, wanted);
    for (size_t i = 0; i < s->count; i++) {
        reached += s->examples[i].weight / total * (double)wanted;
        while (s->draw_count < wanted && (double)s->draw_count + 0.5 < reached)
            s->draws[s->draw_count++] = (uint32_t)i;
    }
}

static void gather(syllabus *s, size_t rows, const atomic_bool *cancel)
{
    size_t cuttings = (size_t)wp_within(60000.0 / (double)rows, 1, 6);
    s->kept = MOST_CELLS / (double)(rows * (1 + cuttings) * s->ensemble->inputs);
    s->last = WP_NEW(size_t, s->lives->count);
    for (size_t life = 0; life < s->lives->count && !atomic_load(cancel); life++) {
        const wp_life_record *record = s->lives->records[life];
        wp_history history =
            wp_history_remap(&record->history, &record->settings, &s->ensemble->scaling.settings);
        add_life(s, life, &history, false, 1 - cut_share);
        for (size_t i = 0; i < cuttings; i++)
            add_life(s, life, &history, true, cut_share / (double)cuttings);
        wp_history_clear(&history);
    }
    add_draws(s);
}

static void measure_inputs(wp_ensemble *ensemble, const syllabus *s)
{
    double sums[WP_MOST_FEATURES] = {0}, squares[WP_MOST_FEATURES] = {0};
    for (size_t i = 0; i < s->count; i++) {
        for (size_t j = 0; j < ensemble->inputs; j++) {
            double value = inputs_of(s, i)[j];
            sums[j] += value;
            squares[j] += value * value;
        }
    }
    for (size_t j = 0; j < ensemble->inputs; j++) {
        double mean = sums[j] / (double)s->count;
        ensemble->input_means[j] = (float)mean;
        ensemble->input_factors[j] =
            (float)(1 / sqrt(squares[j] / (double)s->count - mean * mean + 1e-3));
    }
}

/* One net's training. */
typedef struct {
    const syllabus *syllabus;
    size_t fold;
    wp_net *net;
    wp_logistic *guesses; /* for each life, the net's view from its last row */
    bool guessing;
    float *inputs;
    wp_label labels[WP_NET_MOST_BATCH];
} lesson;

static void renew_guesses(lesson *l)
{
    const syllabus *s = l->syllabus;
    for (size_t life = 0; life < s->lives->count; life++)
        if (isinf(s->lives->records[life]->span.to) && s->lives->records[life]->history.count > 0)
            l->guesses[life] = wp_net_predict(l->net, inputs_of(s, s->last[life]));
    l->guessing = true;
}

/* A suspended life only says "at least this long". Yet parts are renewed because they look worn, so
 * that alone would teach too long a life. Once the net has learned something, the rest of such a
 * life is drawn from what the net itself expects at its last row. */
static wp_label draw_label(const lesson *l, const example *e)
{
    const syllabus *s = l->syllabus;
    const wp_life_record *record = s->lives->records[e->life];
    double end = record->span.from;
    if (isfinite(record->span.to))
        end += gsl_rng_uniform(s->random) * (record->span.to - end);
    if (isfinite(record->span.to) || !l->guessing)
        return wp_ensemble_label(s->ensemble, end - e->age, isinf(record->span.to));
    wp_logistic guess = l->guesses[e->life];
    double last_age = s->examples[s->last[e->life]].age;
    double left =
        wp_ensemble_hours(s->ensemble, guess.centre + gsl_ran_logistic(s->random, guess.spread));
    return wp_ensemble_label(s->ensemble, wp_greater(last_age + left, end) - e->age, false);
}

static wp_batch draw_batch(lesson *l, const uint32_t *draws, size_t draw_count, size_t size)
{
    const syllabus *s = l->syllabus;
    size_t width = s->ensemble->inputs, chosen[WP_NET_MOST_BATCH];
    for (size_t row = 0; row < size; row++)
        chosen[row] = draws[(size_t)(gsl_rng_uniform(s->random) * (double)draw_count)];
    for (size_t row = 0; row < size; row++)
        memcpy(l->inputs + row * width, inputs_of(s, chosen[row]), width * sizeof(float));
    for (size_t row = 0; row < size; row++)
        l->labels[row] = draw_label(l, &s->examples[chosen[row]]);
    return (wp_batch){size, l->inputs, l->labels};
}

static void teach(lesson *l, const wp_course *course, size_t steps, size_t batch_size)
{
    const syllabus *s = l->syllabus;
    uint32_t *draws = WP_NEW(uint32_t, s->draw_count);
    size_t draw_count = 0;
    for (size_t i = 0; i < s->draw_count; i++)
        if (s->lives->folds[s->examples[s->draws[i]].life] != l->fold)
            draws[draw_count++] = s->draws[i];
    wp_learner *learner = wp_learner_new(l->net->inputs);
    /* A short course takes longer strides. */
    double top_rate = course->effort * wp_within(7 * course->effort / (double)steps, 0.003, 0.01);
    l->guessing = false;
    for (size_t step = 0; step < steps && draw_count > 0 && !atomic_load(course->cancel); step++) {
        double done = (double)step / (double)steps;
        if (step % STEPS_PER_GUESS == 0 && (course->effort < 1 || done >= 0.4))
            renew_guesses(l);
        if (step % 100 == 0 && course->options->progress)
            course->options->progress(course->options->context,
                                      ((double)l->fold + done) / WP_FOLDS);
        wp_batch batch = draw_batch(l, draws, draw_count, batch_size);
        wp_learner_gradient(learner, l->net, &batch);
        /* The rate falls to 0, which averages the noise of the last batches away. */
        double rate = top_rate * wp_lesser(20 * done + 0.05, 1 - done);
        wp_learner_step(learner, l->net, rate, weight_decay);
    }
    wp_learner_free(learner);
    free(draws);
}

size_t wp_ensemble_train(wp_ensemble *ensemble, const wp_lives *lives, const wp_course *course)
{
    size_t rows = 0;
    for (size_t i = 0; i < lives->count; i++)
        rows += lives->records[i]->history.count;
    syllabus s = {.ensemble = ensemble, .lives = lives, .random = course->random};
    gather(&s, rows, course->cancel);
    if (!ensemble->nets[0].weights) {
        measure_inputs(ensemble, &s);
        for (size_t fold = 0; fold < WP_FOLDS; fold++)
            ensemble->nets[fold] = wp_net_random(ensemble->inputs, course->random);
    }
    for (size_t i = 0; i < s.count; i++)
        wp_ensemble_prepare(ensemble, inputs_of(&s, i));
    /* Few lives are soon learned by heart. */
    double full = wp_within(20 * (double)lives->count, 700, 3000);
    size_t steps = (size_t)wp_greater(full * course->effort, 50);
    size_t batch_size =
        lives->count > WP_RESERVOIR_LIVES ? WP_NET_MOST_BATCH : WP_NET_MOST_BATCH / 2;
    lesson l = {.syllabus = &s, .guesses = WP_NEW(wp_logistic, lives->count)};
    l.inputs = WP_NEW(float, batch_size * ensemble->inputs);
    for (l.fold = 0; l.fold < WP_FOLDS; l.fold++) {
        l.net = &ensemble->nets[l.fold];
        teach(&l, course, steps, batch_size);
    }
    free(l.guesses);
    free(l.inputs);
    free(s.examples);
    free(s.inputs);
    free(s.last);
    free(s.draws);
    return steps * WP_FOLDS;
}
