#include "testing.h"

#include <gsl/gsl_randist.h>

#include "life/matrix.h"
#include "life/net.h"
#include "seeded.h"

enum {
    INPUTS = 8,
    ROWS = 64,
};

static void scatter(float *values, size_t count, gsl_rng *random)
{
    for (size_t i = 0; i < count; i++)
        values[i] = (float)gsl_ran_gaussian(random, 1);
}

static void products_match_the_definition(void **state)
{
    enum {
        M = 12,
        K = 7,
        N = 64
    };
    float left[M * K], right[K * N], product[M * N];
    scatter(left, (size_t)M * K, *state);
    scatter(right, (size_t)K * N, *state);
    const wp_matrix views[] = {{left, K, 1}, {left, 1, M}};
    for (const wp_matrix *view = views; view < views + 2; view++) {
        wp_matrix_multiply(product, *view, right, M, K, N);
        for (size_t cell = 0; cell < (size_t)M * N; cell++) {
            double sum = 0;
            for (size_t k = 0; k < K; k++)
                sum += left[cell / N * view->row_step + k * view->column_step] *
                       right[k * N + cell % N];
            assert_near(product[cell], sum, 1e-5);
        }
    }
}

static double weighted_loss(const wp_net *net, const wp_batch *batch, const double *weights)
{
    double sum = 0;
    for (size_t row = 0; row < batch->count; row++)
        sum += weights[row] * wp_logistic_loss(wp_net_predict(net, batch->inputs + row * INPUTS),
                                               batch->labels[row]);
    return sum / (double)batch->count;
}

static void the_gradient_matches_differences(void **state)
{
    wp_net net = wp_net_random(INPUTS, *state);
    for (size_t i = 0; i < wp_net_size(INPUTS); i++)
        net.weights[i] += (float)gsl_ran_gaussian(*state, 0.05);
    float inputs[4 * INPUTS];
    scatter(inputs, (size_t)4 * INPUTS, *state);
    const wp_label labels[] = {{0.3f, false}, {-0.4f, false}, {0.5f, true}, {-0.1f, true}};
    const wp_batch batch = {4, inputs, labels};
    double weights[4];
    for (size_t row = 0; row < 4; row++)
        weights[row] = wp_net_predict(&net, inputs + row * INPUTS).spread / WP_NET_FIRST_SPREAD;
    wp_learner *learner = wp_learner_new(INPUTS);
    const float *gradient = wp_learner_gradient(learner, &net, &batch);
    double here = weighted_loss(&net, &batch, weights);
    size_t live = 0;
    for (size_t i = 0; i < wp_net_size(INPUTS); i++) {
        const float weight = net.weights[i], step = 0x1p-11f;
        net.weights[i] = weight + step;
        double above = (weighted_loss(&net, &batch, weights) - here) / step;
        net.weights[i] = weight - step;
        double below = (here - weighted_loss(&net, &batch, weights)) / step;
        net.weights[i] = weight;
        /* At a ReLU's kink the two sides differ, and either is right. */
        assert_near(gradient[i], (above + below) / 2, 1e-3 + fabs(above - below) / 2);
        live += fabsf(gradient[i]) > 0.01f;
    }
    assert_true(live > wp_net_size(INPUTS) / 4);
    wp_learner_free(learner);
    free(net.weights);
}

static wp_logistic truth(const float *inputs)
{
    return (wp_logistic){0.3 * inputs[0] - 0.2 * fabsf(inputs[1]), inputs[2] > 0 ? 0.15 : 0.05};
}

/* Half of the labels are cut off at random. Taken as exact, they would pull the centre down. */
static void learns_a_planted_distribution_from_censored_labels(void **state)
{
    enum {
        STEPS = 1200
    };
    wp_net net = wp_net_random(INPUTS, *state);
    wp_learner *learner = wp_learner_new(INPUTS);
    float inputs[ROWS * INPUTS];
    for (int step = 0; step < STEPS; step++) {
        wp_label labels[ROWS];
        scatter(inputs, (size_t)ROWS * INPUTS, *state);
        for (size_t row = 0; row < ROWS; row++) {
            wp_logistic planted = truth(inputs + row * INPUTS);
            double value = planted.centre + gsl_ran_logistic(*state, planted.spread);
            double cut = planted.centre + gsl_ran_gaussian(*state, 0.3);
            labels[row] = (wp_label){(float)fmin(value, cut), cut < value};
        }
        wp_learner_gradient(learner, &net, &(wp_batch){ROWS, inputs, labels});
        wp_learner_step(learner, &net, 0.01 * (1 - (double)step / STEPS), 0.1);
    }
    double bias = 0, error = 0, spread_error = 0;
    scatter(inputs, (size_t)ROWS * INPUTS, *state);
    for (size_t row = 0; row < ROWS; row++) {
        wp_logistic said = wp_net_predict(&net, inputs + row * INPUTS);
        wp_logistic planted = truth(inputs + row * INPUTS);
        bias += (said.centre - planted.centre) / ROWS;
        error += fabs(said.centre - planted.centre) / ROWS;
        spread_error += fabs(log(said.spread / planted.spread)) / ROWS;
    }
    assert_near(bias, 0, 0.015);
    assert_near(error, 0, 0.03);
    assert_near(spread_error, 0, 0.2);
    wp_learner_free(learner);
    free(net.weights);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        seeded(products_match_the_definition),
        seeded(the_gradient_matches_differences),
        seeded(learns_a_planted_distribution_from_censored_labels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
