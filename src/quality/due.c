/* When a live machine is due. The policy's table is right only for a machine like the model, so the
 * counts are first held against what the model's wear can give. */
#include <math.h>

#include "quality/policy.h"
#include "quality/state.h"

static const double far_pieces = 1e12;
static const double far_hours = 1e6;

/* In standard errors. The state is looked at after every message, so chance must be kept out. */
static const double clearly = 3;
static const double clear_rise = 4; /* more, as it is sought in every pair of windows */

/* Over many pieces even a trifling difference from the model is clear. */
static const double cleaner_share = 0.8;

/* The arcsine of the root has one variance at every rate, and errs on the safe side near 0. */
static double rate_bound(wp_quality_window window, double errors)
{
    double angle = asin(sqrt(window.rate)) + errors / (2 * sqrt(window.pieces));
    double root = sin(fmin(fmax(angle, 0), M_PI_2));
    return root * root;
}

/* Over the shortest window that holds a few hundred pieces, or else a third of them. */
static double recent_rate(const wp_quality_state *state)
{
    size_t index = 0;
    while (wp_quality_window_of(state, index).pieces < fmin(400, (double)state->produced / 3))
        index++;
    return wp_quality_window_of(state, index).rate;
}

/* The highest rate that the machine clearly has, and the window's own estimate of it. */
static double clear_rate(const wp_quality_state *state, double *estimate)
{
    double highest = 0;
    for (size_t i = 0; i <= WP_QUALITY_WINDOWS; i++) {
        wp_quality_window window = wp_quality_window_of(state, i);
        double low = rate_bound(window, -clearly);
        if (low > highest) {
            highest = low;
            *estimate = window.rate;
        }
    }
    return highest;
}

/* The rise per piece from an earlier rate, less what chance can explain. A sudden one is spread
 * over a tenth of the sub-cycle, so that a single bad lot does not look like a steep trend. */
static double slope_from(wp_quality_window earlier, wp_quality_window recent, double produced)
{
    double rise = recent.rate - earlier.rate;
    if (rate_bound(recent, -clear_rise) <= rate_bound(earlier, clear_rise / 2))
        return 0;
    double clear = rate_bound(recent, -clearly) - rate_bound(earlier, clearly / 2);
    double doubt = 1 - clear / rise;
    return rise * (1 - doubt * doubt) / fmax(earlier.lag - recent.lag, produced / 10);
}

/* Each window is set against every longer one, and against a new machine unless its rate is NAN. */
static double pieces_by_trend(const wp_quality_state *state, double new_rate, double due_rate)
{
    double produced = (double)state->produced;
    wp_quality_window windows[WP_QUALITY_WINDOWS + 2];
    for (size_t i = 0; i <= WP_QUALITY_WINDOWS; i++)
        windows[i] = wp_quality_window_of(state, i);
    windows[WP_QUALITY_WINDOWS + 1] = (wp_quality_window){new_rate, INFINITY, produced};
    double pieces = far_pieces;
    for (size_t earlier = 1; earlier < WP_QUALITY_WINDOWS + (isnan(new_rate) ? 1U : 2U); earlier++)
        for (size_t recent = 0; recent < earlier; recent++) {
            double slope = slope_from(windows[earlier], windows[recent], produced);
            if (slope > 0)
                pieces = fmin(pieces, (due_rate - windows[recent].rate) / slope);
        }
    return fmax(pieces, 0);
}

static size_t row_index(const wp_quality_policy *policy, const wp_quality_stage *stage,
                        const wp_quality_state *state)
{
    return (size_t)fmin((double)state->produced / policy->batch, (double)stage->last_row);
}

/* Between two rows, the earlier is taken at the same reject rate. */
static double pieces_by_policy(const wp_quality_policy *policy, const wp_quality_stage *stage,
                               const wp_quality_state *state)
{
    size_t index = row_index(policy, stage, state);
    const wp_quality_row *row = &stage->rows[index];
    double produced = (double)state->produced;
    double at_row = (double)index * policy->batch;
    size_t bin = wp_quality_bin(row, (double)state->rejected * at_row / fmax(produced, 1));
    return fmax(0, row->hours[bin] / policy->model.piece_time - (produced - at_row));
}

/* Whether the model's life can be this machine's at all. */
static bool has_life_of_model(const wp_quality_policy *policy, const wp_quality_state *state)
{
    double longest = 2 * (double)(policy->stages[0].last_row + 1) * policy->batch;
    return policy->model.from_file && (double)state->produced <= longest &&
           (double)state->longest_run <= longest;
}

wp_quality_due wp_quality_time_to_maintenance(const wp_quality_policy *policy,
                                              const wp_quality_state *state)
{
    const wp_quality_model *model = &policy->model;
    const wp_quality_stage *stage =
        &policy->stages[state->minor_count < policy->sub_cycles ? state->minor_count
                                                                : policy->sub_cycles - 1];
    const wp_quality_row *row = &stage->rows[row_index(policy, stage, state)];
    double new_rate = wp_quality_reject_rate(model, model->first_yield);
    double limit_rate = wp_quality_reject_rate(model, model->yield_limit);
    /* A policy that maintains against breakdowns, before the yield falls, names no rate. */
    wp_quality_due due = {.due_rate =
                              fmax(policy->stages[0].end_rate, (new_rate + limit_rate) / 2)};

    double by_trend = far_pieces;
    bool cleaner = false, worse = false;
    if (state->produced > 0) {
        double estimate = 0;
        double rate = clear_rate(state, &estimate);
        due.reject_rate = recent_rate(state);
        if (rate >= due.due_rate)
            due.reject_rate = estimate;
        /* Only the plant's own model knows what a new machine of the plant rejects. */
        double known_new_rate = model->from_file ? new_rate : NAN;
        by_trend = rate >= due.due_rate ? 0 : pieces_by_trend(state, known_new_rate, due.due_rate);
        cleaner = rate_bound(wp_quality_window_of(state, WP_QUALITY_WINDOWS), clearly) <
                  cleaner_share * row->best_mean_rate;
        worse = rate > row[row < stage->rows + stage->last_row].worst_rate;
    }
    double by_policy = pieces_by_policy(policy, stage, state);
    bool trend = !has_life_of_model(policy, state) ||
                 (worse ? by_trend < by_policy : cleaner && by_trend > by_policy);
    due.pieces = trend ? by_trend : by_policy;
    due.hours =
        due.pieces < far_pieces ? fmin(due.pieces * model->piece_time, far_hours) : far_hours;
    due.basis = !trend                    ? WP_QUALITY_POLICY
                : due.pieces < far_pieces ? WP_QUALITY_TREND
                                          : WP_QUALITY_STEADY;
    due.minor = trend || stage->maintained > 0.1;
    return due;
}
