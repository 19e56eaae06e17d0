/* The MLP: two ReLU layers, whose outputs are the centre and the spread of a logistic distribution.
 * It is trained on the likelihood, so a label may be only a lower bound. */
#ifndef WEARPLAN_LIFE_NET_H
#define WEARPLAN_LIFE_NET_H

#include <gsl/gsl_rng.h>
#include <stdbool.h>

enum {
    WP_NET_FIRST = 64, /* units */
    WP_NET_SECOND = 32,
    WP_NET_MOST_BATCH = 128,
};

#define WP_NET_FIRST_SPREAD 0.2 /* of an untrained net */

typedef struct {
    size_t inputs;  /* a multiple of 4 */
    float *weights; /* wp_net_size of them; free them with free */
} wp_net;

typedef struct {
    double centre, spread;
} wp_logistic;

typedef struct {
    float value;
    bool at_least;
} wp_label;

size_t wp_net_size(size_t inputs);
wp_net wp_net_random(size_t inputs, gsl_rng *random);
wp_logistic wp_net_predict(const wp_net *net, const float *inputs);

/* The negative log likelihood. */
double wp_logistic_loss(wp_logistic predicted, wp_label label);

typedef struct {
    size_t count; /* a multiple of 4, up to WP_NET_MOST_BATCH */
    const float *inputs;
    const wp_label *labels;
} wp_batch;

/* Scratch space and the optimiser's state, for one net. */
typedef struct wp_learner wp_learner;

wp_learner *wp_learner_new(size_t inputs);
void wp_learner_free(wp_learner *learner);

/* Of the batch's mean loss, one for each weight. Each row counts as its predicted spread over
 * WP_NET_FIRST_SPREAD, which is held fixed in that. Valid until the next call. */
const float *wp_learner_gradient(wp_learner *learner, const wp_net *net, const wp_batch *batch);

/* One step of AdamW down that gradient. */
void wp_learner_step(wp_learner *learner, wp_net *net, double rate, double decay);

#endif
