#include "testing.h"

#include <gsl/gsl_randist.h>

#include "life/model.h"
#include "life/planted.h"
#include "seeded.h"

static const planted_part plain = {.step = 1};

typedef struct {
    double error, bias, covered, width;
} score;

/* On new lives, at five moments of each. The same lives every time. */
static score judge(const wp_life_model *model, planted_part kind)
{
    enum {
        LIVES = 40,
        ANSWERS = 5 * LIVES
    };
    gsl_rng *random = gsl_rng_alloc(gsl_rng_taus2);
    score sum = {0};
    for (int i = 0; i < LIVES; i++) {
        kind.life = planted_draw(random).life;
        wp_tracker *tracker = planted_track(&kind, 0, random);
        for (int tenths = 1, fed = 0; tenths < 10; tenths += 2) {
            int age = (int)(kind.life * tenths / 10);
            planted_feed(tracker, &kind, fed, age, random);
            fed = age;
            wp_life_estimate said = planted_estimate(tracker, model, age);
            double left = kind.life - age;
            sum.error += (said.hours - left) * (said.hours - left) / ANSWERS;
            sum.bias += (said.hours - left) / ANSWERS;
            sum.width += (said.high - said.low) / ANSWERS;
            sum.covered += (said.low <= left && left <= said.high) / (double)ANSWERS;
        }
        wp_tracker_free(tracker);
    }
    gsl_rng_free(random);
    sum.error = sqrt(sum.error);
    return sum;
}

static wp_life_model *train_on(planted_part kind, size_t lives, gsl_rng *random,
                               wp_training_summary *summary)
{
    wp_reservoir *reservoir = wp_reservoir_new(lives);
    planted_add(reservoir, kind, lives, random);
    wp_life_model *model = planted_train(reservoir, NULL, 1, summary);
    wp_reservoir_free(reservoir);
    return model;
}

static void planted_wear_is_learned_across_regimes(void **state)
{
    const planted_part kind = {.step = 1, .two_loads = true};
    wp_training_summary summary;
    wp_life_model *model = train_on(kind, 30, *state, &summary);
    score got = judge(model, kind);
    assert_int_equal(summary.regimes, 2);
    assert_true(summary.weights[WP_METHOD_MLP] > 0.8);
    assert_true(got.error < 0.5 * judge(NULL, kind).error);
    assert_true(got.covered > 0.85);
    assert_true(got.width < 0.5 * judge(NULL, kind).width);
    wp_life_model_free(model);
}

static void signals_that_say_nothing_lose_to_age(void **state)
{
    const planted_part kind = {.step = 1, .mute = true};
    wp_training_summary summary;
    wp_life_model *model = train_on(kind, 20, *state, &summary);
    assert_true(summary.weights[WP_METHOD_MLP] < 0.4);
    assert_true(judge(model, kind).error < 1.05 * judge(NULL, kind).error);
    wp_life_model_free(model);
}

/* Four in five are renewed because they look worn. Taken as failures, they would shorten the RUL by
 * 25 hours. */
static void suspended_lives_are_not_taken_for_failures(void **state)
{
    wp_reservoir *reservoir = wp_reservoir_new(30);
    for (int i = 0; i < 30; i++) {
        planted_part part = planted_draw(*state);
        double end = i % 5 ? round(part.life * gsl_ran_flat(*state, 0.6, 0.9)) : part.life;
        wp_reservoir_add(reservoir, i, planted_record(&part, end, *state));
    }
    wp_training_summary summary;
    wp_life_model *model = planted_train(reservoir, NULL, 1, &summary);
    score got = judge(model, plain);
    assert_int_equal(summary.failed, 6);
    assert_int_equal(summary.suspended, 24);
    assert_near(got.bias, 0, 9);
    assert_true(got.error < 0.6 * judge(NULL, plain).error);
    wp_life_model_free(model);
    wp_reservoir_free(reservoir);
}

static void learning_goes_on_from_a_bounded_reservoir(void **state)
{
    wp_reservoir *reservoir = wp_reservoir_new(12);
    wp_life_model *model = NULL;
    int continued = 0;
    for (int id = 0; id < 20; id++) {
        planted_part part = planted_draw(*state);
        wp_reservoir_add(reservoir, id, planted_record(&part, part.life, *state));
        if (id % 4 != 3)
            continue;
        wp_training_summary summary;
        wp_life_model *next = planted_train(reservoir, model, 1, &summary);
        wp_life_model_free(model);
        model = next;
        continued += summary.continued;
    }
    assert_true(continued > 0);
    assert_true(judge(model, plain).error < 0.55 * judge(NULL, plain).error);
    wp_life_model_free(model);
    wp_reservoir_free(reservoir);
}

static bool same_nets(const wp_life_model *a, const wp_life_model *b)
{
    return a->ensemble->inputs == b->ensemble->inputs &&
           memcmp(a->ensemble->nets[0].weights, b->ensemble->nets[0].weights,
                  wp_net_size(a->ensemble->inputs) * sizeof(float)) == 0;
}

static void only_better_nets_take_over(void **state)
{
    wp_life_model *good = train_on(plain, 20, *state, NULL);
    wp_life_model *useless = train_on((planted_part){.step = 1, .mute = true}, 3, *state, NULL);
    wp_reservoir *few = wp_reservoir_new(8);
    planted_add(few, plain, 3, *state);
    good->until_rescale = 0; /* so that its challenger starts afresh, from those three */
    wp_training_summary summary;
    wp_life_model *kept = planted_train(few, good, 1, &summary);
    assert_true(summary.steps > 0 && !summary.taken_over && same_nets(kept, good));
    assert_contains(summary.text, "the previous nets stay");
    planted_add(few, plain, 5, *state);
    wp_life_model *replaced = planted_train(few, useless, 1, &summary);
    assert_true(summary.taken_over && !same_nets(replaced, useless));
    wp_life_model_free(replaced);
    wp_life_model_free(kept);
    wp_life_model_free(useless);
    wp_life_model_free(good);
    wp_reservoir_free(few);
}

static void the_same_seed_gives_the_same_model(void **state)
{
    wp_reservoir *reservoir = wp_reservoir_new(3);
    planted_add(reservoir, plain, 3, *state);
    wp_life_bytes bytes[3];
    for (size_t i = 0; i < 3; i++) {
        wp_life_model *model = planted_train(reservoir, NULL, 5 + i / 2, NULL);
        bytes[i] = wp_life_model_save(model);
        assert_int_equal(bytes[i].size, bytes[0].size);
        wp_life_model_free(model);
    }
    assert_memory_equal(bytes[0].data, bytes[1].data, bytes[0].size);
    assert_memory_not_equal(bytes[0].data, bytes[2].data, bytes[0].size);
    for (size_t i = 0; i < 3; i++)
        free(bytes[i].data);
    wp_reservoir_free(reservoir);
}

static void one_life_gives_a_fit_and_none_no_model(void **state)
{
    wp_training_summary summary;
    assert_null(train_on(plain, 0, *state, NULL));
    wp_life_model *model = train_on(plain, 1, *state, &summary);
    require(model);
    assert_null(model->ensemble);
    assert_contains(summary.text, "too little to train nets on");
    wp_life_model_free(model);
}

static void cancel(void *training, double share)
{
    assert_near(share, 0, 0);
    wp_training_cancel(*(wp_training **)training);
}

static void a_cancelled_training_gives_nothing(void **state)
{
    wp_reservoir *reservoir = wp_reservoir_new(3);
    planted_add(reservoir, plain, 3, *state);
    wp_training *training = NULL;
    training = wp_training_new(&planted_settings, reservoir, NULL,
                               &(wp_training_options){1, cancel, &training});
    wp_reservoir_free(reservoir);
    wp_training_run(training);
    assert_null(wp_training_result(training, NULL));
    wp_training_free(training);
}

static void past_the_cap_a_part_is_not_due_at_the_cap(void **state)
{
    wp_life_settings capped = planted_settings;
    capped.rul_cap = 30;
    wp_reservoir *reservoir = wp_reservoir_new(15);
    planted_add(reservoir, plain, 15, *state);
    wp_training *training = wp_training_new(&capped, reservoir, NULL, NULL);
    wp_training_run(training);
    wp_life_model *model = wp_training_result(training, NULL);
    wp_tracker *tracker = planted_track(&(planted_part){.life = 120, .step = 1}, 20, *state);
    wp_life_estimate estimate = wp_tracker_estimate(tracker, model, NULL, 20);
    assert_near(estimate.hours, 30, 0.5);
    assert_true(wp_rul_is_lower_bound(estimate.rul));
    assert_true(wp_rul_failure_probability(estimate.rul, 33) < 0.1);
    assert_true(wp_rul_quantile(estimate.rul, 0.5) > 60);
    wp_rul_free(estimate.rul);
    wp_tracker_free(tracker);
    wp_life_model_free(model);
    wp_training_free(training);
    wp_reservoir_free(reservoir);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        seeded(planted_wear_is_learned_across_regimes),
        seeded(signals_that_say_nothing_lose_to_age),
        seeded(suspended_lives_are_not_taken_for_failures),
        seeded(learning_goes_on_from_a_bounded_reservoir),
        seeded(only_better_nets_take_over),
        seeded(the_same_seed_gives_the_same_model),
        seeded(one_life_gives_a_fit_and_none_no_model),
        seeded(a_cancelled_training_gives_nothing),
        seeded(past_the_cap_a_part_is_not_due_at_the_cap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
