/* The inside of a model, and the rule by which its predictors are blended. */
#ifndef WEARPLAN_LIFE_MODEL_H
#define WEARPLAN_LIFE_MODEL_H

#include <stdatomic.h>

#include "life/ensemble.h"

typedef struct {
    uint64_t hash; /* the record's */
    size_t fold;
} wp_fold_member;

struct wp_life_model {
    atomic_size_t holds;
    wp_life_settings settings;
    wp_ensemble *ensemble; /* NULL while there are too few lives */
    double trust[WP_METHOD_COUNT];
    double sudden; /* the share of the failures that no limit announces */

    wp_weibull fit;
    double fit_failures;
    bool from_study; /* the fit is of lives without an expected life, which a daemon has not seen */

    size_t inherited;     /* lives that the nets learned from in a study */
    size_t until_rescale; /* new lives after which nets are tried from scratch */
    wp_fold_member *members;
    size_t member_count;
};

wp_life_model *wp_life_model_new(const wp_life_settings *settings);

/* Before any life has ended. The fit contains the prior, which so needs no trust of its own. */
extern const double wp_first_trust[WP_METHOD_COUNT];

/* From so many lives that ended with a limited signal under watch, and those that it missed. */
double wp_sudden_share(double ends, double missed);

/* The life distribution that an expected life alone suggests. */
wp_weibull wp_prior_life(double expected_life);

/* That of a daemon's own lives, drawn toward that of the model's study while they are few. */
wp_weibull wp_combined_life(const wp_life_model *model, wp_weibull own, double failures);

/* A predictor's weight is its trust, which is learned, times its sharpness at this moment, which
 * includes its confidence. So a predictor that knows little early in a life, and much near its end,
 * leads near the end. `life` is the hours that a life roughly lasts. */
double wp_sharpness(wp_life_method method, const wp_quantiles *quantiles, double confidence,
                    double life);

#endif
