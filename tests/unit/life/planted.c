#include "life/planted.h"

#include <gsl/gsl_randist.h>
#include <math.h>

static const wp_life_signal signals[PLANTED_SIGNALS] = {
    {.name = "vibration", .limit = NAN},
    {.name = "heat", .limit = NAN},
    {.name = "load", .limit = NAN, .regime = true},
};

const wp_life_settings planted_settings = {signals, PLANTED_SIGNALS, 0};

planted_part planted_draw(gsl_rng *random)
{
    return (planted_part){.life = round(PLANTED_MEAN * gsl_ran_flat(random, 0.4, 1.6)), .step = 1};
}

void planted_read(const planted_part *part, double age, gsl_rng *random, double *values)
{
    double worn = part->mute ? 0 : age / part->life;
    double load = part->two_loads ? (double)gsl_rng_uniform_int(random, 2) : 0;
    values[PLANTED_VIBRATION] = 2 + 4 * worn * worn + 9 * load + gsl_ran_gaussian(random, 0.1);
    values[PLANTED_HEAT] = 40 + 10 * worn + 30 * load + gsl_ran_gaussian(random, 0.5);
    values[PLANTED_LOAD] = 50 + 50 * load;
}

void planted_feed(wp_tracker *tracker, const planted_part *part, double from, double to,
                  gsl_rng *random)
{
    for (long i = lround(from / part->step) + 1; i <= lround(to / part->step); i++) {
        double values[PLANTED_SIGNALS], age = (double)i * part->step;
        planted_read(part, age, random, values);
        wp_tracker_observe(tracker, age, values);
    }
}

wp_tracker *planted_track(const planted_part *part, double to, gsl_rng *random)
{
    wp_tracker *tracker = wp_tracker_new(&planted_settings, PLANTED_MEAN, 0);
    planted_feed(tracker, part, 0, to, random);
    return tracker;
}

wp_life_record *planted_record(const planted_part *part, double end, gsl_rng *random)
{
    wp_tracker *tracker = planted_track(part, end, random);
    wp_life_record *record =
        wp_tracker_finish(tracker, end, end < part->life ? WP_LIFE_SUSPENDED : WP_LIFE_FAILED);
    wp_tracker_free(tracker);
    return record;
}

void planted_add(wp_reservoir *reservoir, planted_part kind, size_t count, gsl_rng *random)
{
    for (size_t i = 0; i < count; i++) {
        kind.life = planted_draw(random).life;
        wp_reservoir_add(reservoir, (int64_t)wp_reservoir_count(reservoir),
                         planted_record(&kind, kind.life, random));
    }
}

wp_life_model *planted_train(const wp_reservoir *reservoir, const wp_life_model *previous,
                             uint64_t seed, wp_training_summary *summary)
{
    wp_training *training = wp_training_new(&planted_settings, reservoir, previous,
                                            &(wp_training_options){.seed = seed});
    wp_training_run(training);
    wp_life_model *model = wp_training_result(training, summary);
    wp_training_free(training);
    return model;
}

wp_life_estimate planted_estimate(const wp_tracker *tracker, const wp_life_model *model, double age)
{
    wp_life_estimate estimate = wp_tracker_estimate(tracker, model, NULL, age);
    wp_rul_free(estimate.rul);
    estimate.rul = NULL;
    return estimate;
}
