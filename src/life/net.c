#include "life/net.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "life/matrix.h"
#include "life/numbers.h"

enum {
    FIRST = WP_NET_FIRST,
    SECOND = WP_NET_SECOND,
    BATCH = WP_NET_MOST_BATCH
};

static const double least_spread = 0.003, first_spread = WP_NET_FIRST_SPREAD;

/* The weights, or their gradient, by layer. The first layer's come last, as their number varies. */
typedef struct {
    float centre[SECOND], spread[SECOND], centre_bias, spread_bias;
    float second[FIRST][SECOND], second_bias[SECOND];
    float first_bias[FIRST], first[][FIRST];
} layers;

struct wp_learner {
    double steps;
    float *gradient, *mean, *square;
    float first[BATCH][FIRST], second[BATCH][SECOND]; /* activations */
    float first_error[BATCH][FIRST], second_error[BATCH][SECOND];
    float transposed[SECOND][FIRST];
};

size_t wp_net_size(size_t inputs)
{
    return sizeof(layers) / sizeof(float) + inputs * FIRST;
}

static void scatter(float *weights, size_t count, double variance, gsl_rng *random)
{
    for (size_t i = 0; i < count; i++)
        weights[i] = (float)gsl_ran_gaussian_ziggurat(random, sqrt(variance));
}

wp_net wp_net_random(size_t inputs, gsl_rng *random)
{
    wp_net net = {inputs, WP_NEW(float, wp_net_size(inputs))};
    layers *w = (layers *)net.weights;
    for (size_t i = 0; i < inputs; i++)
        scatter(w->first[i], FIRST, 1.0 / (double)inputs, random);
    for (size_t i = 0; i < FIRST; i++)
        scatter(w->second[i], SECOND, 1.0 / FIRST, random);
    scatter(w->centre, SECOND, 0.1 / SECOND, random);
    return net;
}

static void activate(float *restrict units, const float *restrict bias, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        float sum = units[i] + bias[i];
        units[i] = sum > 0 ? sum : 0;
    }
}

static void add_scaled(float *restrict sum, const float *restrict terms, float factor, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sum[i] += factor * terms[i];
}

static wp_logistic read_outputs(const layers *w, const float *second)
{
    float centre = w->centre_bias, spread = w->spread_bias;
    for (size_t i = 0; i < SECOND; i++) {
        centre += w->centre[i] * second[i];
        spread += w->spread[i] * second[i];
    }
    return (wp_logistic){centre, least_spread + first_spread * expf(spread < 5 ? spread : 5)};
}

wp_logistic wp_net_predict(const wp_net *net, const float *inputs)
{
    const layers *w = (const layers *)net->weights;
    float first[FIRST] = {0}, second[SECOND] = {0};
    for (size_t i = 0; i < net->inputs; i++)
        add_scaled(first, w->first[i], inputs[i], FIRST);
    activate(first, w->first_bias, FIRST);
    for (size_t i = 0; i < FIRST; i++)
        add_scaled(second, w->second[i], first[i], SECOND);
    activate(second, w->second_bias, SECOND);
    return read_outputs(w, second);
}

static double softplus(double z)
{
    return wp_greater(z, 0) + log1p(exp(-fabs(z)));
}

double wp_logistic_loss(wp_logistic predicted, wp_label label)
{
    double z = (label.value - predicted.centre) / predicted.spread;
    return label.at_least ? softplus(z) : 2 * softplus(z) - z + log(predicted.spread);
}

wp_learner *wp_learner_new(size_t inputs)
{
    wp_learner *learner = WP_NEW(wp_learner, 1);
    learner->gradient = WP_NEW(float, wp_net_size(inputs));
    learner->mean = WP_NEW(float, wp_net_size(inputs));
    learner->square = WP_NEW(float, wp_net_size(inputs));
    return learner;
}

void wp_learner_free(wp_learner *learner)
{
    free(learner->gradient);
    free(learner->mean);
    free(learner->square);
    free(learner);
}

static void forward(wp_learner *learner, const wp_net *net, const wp_batch *batch)
{
    const layers *w = (const layers *)net->weights;
    wp_matrix_multiply(*learner->first, (wp_matrix){batch->inputs, net->inputs, 1}, *w->first,
                       batch->count, net->inputs, FIRST);
    for (size_t row = 0; row < batch->count; row++)
        activate(learner->first[row], w->first_bias, FIRST);
    wp_matrix_multiply(*learner->second, (wp_matrix){*learner->first, FIRST, 1}, *w->second,
                       batch->count, FIRST, SECOND);
    for (size_t row = 0; row < batch->count; row++)
        activate(learner->second[row], w->second_bias, SECOND);
}

/* Passes the error back through the ReLU, and adds it to the bias's gradient. */
static void gate(float *restrict error, const float *restrict units, float *restrict bias,
                 size_t count)
{
    for (size_t i = 0; i < count; i++) {
        float passed = error[i];
        error[i] = units[i] > 0 ? passed : 0;
    }
    add_scaled(bias, error, 1, count);
}

static void back_from_outputs(wp_learner *learner, const layers *w, size_t row, wp_label label,
                              double share)
{
    layers *g = (layers *)learner->gradient;
    const float *second = learner->second[row];
    wp_logistic out = read_outputs(w, second);
    double z = (label.value - out.centre) / out.spread;
    double below = 1 / (1 + expf((float)wp_within(-z, -30, 30)));
    double by_z = label.at_least ? below : 2 * below - 1;
    /* The plain likelihood neglects the rows that it is unsure of, and so stays unsure. */
    share *= out.spread / first_spread;
    float by_centre = (float)(-share * by_z / out.spread);
    float by_spread =
        (float)(share * (!label.at_least - by_z * z) * (1 - least_spread / out.spread));
    g->centre_bias += by_centre;
    g->spread_bias += by_spread;
    add_scaled(g->centre, second, by_centre, SECOND);
    add_scaled(g->spread, second, by_spread, SECOND);
    float *error = learner->second_error[row];
    for (size_t i = 0; i < SECOND; i++)
        error[i] = by_centre * w->centre[i] + by_spread * w->spread[i];
    gate(error, second, g->second_bias, SECOND);
}

const float *wp_learner_gradient(wp_learner *learner, const wp_net *net, const wp_batch *batch)
{
    const layers *w = (const layers *)net->weights;
    layers *g = (layers *)learner->gradient;
    size_t count = batch->count;
    memset(g, 0, sizeof *g);
    forward(learner, net, batch);
    for (size_t row = 0; row < count; row++)
        back_from_outputs(learner, w, row, batch->labels[row], 1.0 / (double)count);
    wp_matrix_multiply(*g->second, (wp_matrix){*learner->first, 1, FIRST}, *learner->second_error,
                       FIRST, count, SECOND);
    for (size_t i = 0; i < FIRST; i++)
        for (size_t j = 0; j < SECOND; j++)
            learner->transposed[j][i] = w->second[i][j];
    wp_matrix_multiply(*learner->first_error, (wp_matrix){*learner->second_error, SECOND, 1},
                       *learner->transposed, count, SECOND, FIRST);
    for (size_t row = 0; row < count; row++)
        gate(learner->first_error[row], learner->first[row], g->first_bias, FIRST);
    wp_matrix_multiply(*g->first, (wp_matrix){batch->inputs, 1, net->inputs}, *learner->first_error,
                       net->inputs, count, FIRST);
    return learner->gradient;
}

void wp_learner_step(wp_learner *learner, wp_net *net, double rate, double decay)
{
    const float keep_mean = 0.9f, keep_square = 0.99f;
    learner->steps++;
    float size = (float)(rate * sqrt(1 - pow(keep_square, learner->steps)) /
                         (1 - pow(keep_mean, learner->steps)));
    float shrink = (float)(1 - rate * decay);
    float *restrict weights = net->weights, *restrict mean = learner->mean;
    float *restrict square = learner->square;
    const float *restrict gradient = learner->gradient;
    size_t count = wp_net_size(net->inputs);
    for (size_t i = 0; i < count; i++) {
        /* The offset keeps the numbers of dead units from becoming denormal, and slow. */
        float g = gradient[i] + 1e-15f;
        mean[i] = keep_mean * mean[i] + (1 - keep_mean) * g;
        square[i] = keep_square * square[i] + (1 - keep_square) * g * g;
        weights[i] = shrink * weights[i] - size * mean[i] / (sqrtf(square[i]) + 1e-8f);
    }
}
