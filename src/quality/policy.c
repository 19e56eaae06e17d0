#include "quality/policy.h"

#include <math.h>

#include "base/memory.h"

/* The bins span what any wear can give, and four standard deviations more. */
static wp_quality_row row_for(const wp_quality_model *model, double pieces)
{
    double low = pieces * wp_quality_reject_rate(model, model->first_yield);
    double high = pieces * wp_quality_reject_rate(model, model->yield_limit);
    low = fmax(0, floor(low - 4 * sqrt(low)));
    high = fmin(pieces, ceil(high + 4 * sqrt(high)));
    double width = ceil((high - low + 1) / WP_QUALITY_BINS);
    size_t bins = (size_t)ceil((high - low + 1) / width);
    return (wp_quality_row){
        .first_rejects = low, .bin_width = width, .bins = bins, .maintain_from = bins};
}

wp_quality_policy *wp_quality_policy_new(const wp_quality_model *model)
{
    wp_quality_policy *policy = WP_NEW(wp_quality_policy, 1);
    policy->model = *model;
    policy->batch = wp_quality_batch(model);
    policy->sub_cycles = (size_t)model->sub_cycles;
    policy->stages = WP_NEW(wp_quality_stage, policy->sub_cycles);
    for (size_t k = 0; k < policy->sub_cycles; k++)
        for (size_t step = 0; step < WP_QUALITY_STEPS; step++)
            policy->stages[k].rows[step] = row_for(model, (double)step * policy->batch);
    return policy;
}

void wp_quality_policy_free(wp_quality_policy *policy)
{
    if (policy)
        free(policy->stages);
    free(policy);
}

size_t wp_quality_bin(const wp_quality_row *row, double rejects)
{
    double bin = (rejects - row->first_rejects) / row->bin_width;
    return bin <= 0 ? 0 : bin >= (double)row->bins ? row->bins - 1 : (size_t)bin;
}

double wp_quality_bin_start(const wp_quality_row *row, size_t bin)
{
    return bin == 0 ? 0 : row->first_rejects + (double)bin * row->bin_width;
}

size_t wp_quality_follow(const wp_quality_policy *policy, size_t sub_cycle, double first_yield,
                         const wp_quality_run *run, gsl_rng *random)
{
    double rejects = 0;
    for (size_t step = 1; step < run->breakdown; step++) {
        const wp_quality_row *row = &policy->stages[sub_cycle].rows[step];
        rejects += wp_quality_draw_rejects(&policy->model, first_yield, &run->steps[step], random);
        if (wp_quality_bin(row, rejects) >= row->maintain_from)
            return step;
    }
    return run->breakdown;
}
