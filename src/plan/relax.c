/* The steps follow the volume algorithm (Barahona and Anbil, 2000): they start from the best point
 * so far, along a running mean of subgradients. */
#include "plan/relax.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "plan/pour.h"

/* A step is `stride` times as long as one that would just reach the target. */
#define FIRST_STRIDE 0.5
#define LONGEST_STRIDE 2
#define SHORTEST_STRIDE 1e-4
#define STRIDE_GROWTH 1.1
#define STRIDE_SHRINKAGE 0.66
#define FAILURES_TO_SHRINK 3

/* The newest slope's share in the direction. */
#define LEAST_BLEND 0.1
#define MOST_BLEND 0.3

#define TOLL_WEIGHT 0.2
#define USAGE_GROWTH 1.08 /* makes recent steps count more */

struct wp_relaxation {
    const wp_model *model;
    wp_pairs *pairs;
    wp_pour pour;

    /* Vectors of `size`: the parts' rewards, then under a crew limit the periods' tolls. */
    int size;
    double *best;
    double *trial;
    double *slope;     /* the subgradient at `trial` */
    double *direction; /* the mean of the slopes */
    double toll_scale; /* makes a step in tolls weigh like one in rewards */

    double bound;
    double stride;
    int failures;

    double *usage; /* for each pair, a running count of the steps that chose it */
    double usage_unit;
};

static double toll(const wp_relaxation *self, const double *point, int slot)
{
    const wp_model *model = self->model;
    return model->room && slot < model->periods ? point[model->parts + slot] : 0;
}

/* Leaves the period's parts in `pour`, and returns their gain. */
static double pour_period(wp_relaxation *self, const double *point, int period)
{
    const wp_pairs *pairs = self->pairs;
    const double *work = self->model->work;
    double price = toll(self, point, period);
    wp_pour_begin(&self->pour);
    for (int k = pairs->first[period]; k < pairs->first[period + 1]; k++) {
        int part = pairs->items[k].part;
        double surplus = point[part] - pairs->items[k].cost - price * work[part];
        if (surplus > 0)
            wp_pour_add(&self->pour, part, surplus);
    }
    return wp_pour_finish(&self->pour);
}

static void note_choices(wp_relaxation *self, int period)
{
    const wp_model *model = self->model;
    int pair = self->pairs->first[period];
    for (int k = 0; k < self->pour.count; k++) {
        int part = self->pour.parts[k];
        if (!self->pour.gains[part])
            continue;
        while (self->pairs->items[pair].part != part)
            pair++;
        self->usage[pair] += self->usage_unit;
        self->slope[part]--;
        if (model->room)
            self->slope[model->parts + period] += model->work[part];
    }
}

/* The bound at `point`. Sets the slope there. */
static double evaluate(wp_relaxation *self, const double *point)
{
    const wp_model *model = self->model;
    const wp_pairs *pairs = self->pairs;
    double bound = 0;
    for (int i = 0; i < model->parts; i++) {
        bound += point[i];
        self->slope[i] = 1;
    }
    for (int t = 0; t < model->periods; t++) {
        if (model->room) {
            self->slope[model->parts + t] = -model->room[t];
            bound -= toll(self, point, t) * (model->room[t] + WP_MODEL_WORK_SLACK);
        }
        if (pairs->first[t] == pairs->first[t + 1])
            continue;
        bound -= pour_period(self, point, t);
        if (self->pour.overflows)
            note_choices(self, t);
    }
    for (int k = pairs->first[model->periods]; k < pairs->count; k++) {
        const wp_pair *later = &pairs->items[k];
        if (point[later->part] > later->cost) {
            bound -= point[later->part] - later->cost;
            self->slope[later->part]--;
            self->usage[k] += self->usage_unit;
        }
    }
    return bound;
}

/* Each part is rewarded its cost in the schedule, with an even share of the set-ups there. */
static void guess_rewards(wp_relaxation *self, const int *slots)
{
    const wp_model *model = self->model;
    wp_draft draft = wp_draft_new(model);
    wp_draft_load(&draft, slots);
    for (int i = 0; i < model->parts; i++) {
        const int *users = wp_draft_users(&draft, slots[i]);
        double reward = wp_model_row(model, i)[slots[i]];
        for (int link = model->first_link[i]; link < model->first_link[i + 1]; link++)
            if (slots[i] < model->periods)
                reward += model->setup[model->link_group[link]] / users[model->link_group[link]];
        self->best[i] = reward;
    }
    wp_draft_free(&draft);
}

static double find_toll_scale(const wp_model *model)
{
    double squares = 0;
    for (int i = 0; i < model->parts; i++)
        squares += model->work[i] * model->work[i];
    return squares > 0 ? TOLL_WEIGHT * model->parts / squares : 0;
}

wp_relaxation *wp_relaxation_new(const wp_model *model, wp_pairs *pairs, const int *slots)
{
    size_t size = (size_t)model->parts + (model->room ? (size_t)model->periods : 0);
    wp_relaxation *self = WP_NEW(wp_relaxation, 1);
    *self = (wp_relaxation){.model = model,
                            .pairs = pairs,
                            .pour = wp_pour_new(model),
                            .size = (int)size,
                            .best = WP_NEW(double, size),
                            .trial = WP_NEW(double, size),
                            .slope = WP_NEW(double, size),
                            .toll_scale = find_toll_scale(model),
                            .stride = FIRST_STRIDE,
                            .usage = WP_NEW(double, (size_t)pairs->count),
                            .usage_unit = 1};
    guess_rewards(self, slots);
    self->bound = evaluate(self, self->best);
    self->direction = wp_copy(self->slope, size, sizeof(double));
    return self;
}

void wp_relaxation_free(wp_relaxation *relaxation)
{
    wp_pour_free(&relaxation->pour);
    free(relaxation->best);
    free(relaxation->trial);
    free(relaxation->slope);
    free(relaxation->direction);
    free(relaxation->usage);
    free(relaxation);
}

/* How much a slope along this axis counts. A toll at 0 cannot fall. */
static double weight(const wp_relaxation *self, int axis)
{
    if (axis < self->model->parts)
        return 1;
    return self->best[axis] <= 0 && self->direction[axis] < 0 ? 0 : self->toll_scale;
}

static double dot(const wp_relaxation *self, const double *a, const double *b)
{
    double sum = 0;
    for (int k = 0; k < self->size; k++)
        sum += weight(self, k) * a[k] * b[k];
    return sum;
}

static void choose_trial(wp_relaxation *self, double target)
{
    double length = self->stride * (target - self->bound) /
                    fmax(dot(self, self->direction, self->direction), 1e-4);
    for (int k = 0; k < self->size; k++) {
        self->trial[k] = self->best[k] + length * weight(self, k) * self->direction[k];
        if (k >= self->model->parts && self->trial[k] < 0)
            self->trial[k] = 0;
    }
}

/* The share of the new slope that makes the direction shortest, within limits. */
static double choose_blend(const wp_relaxation *self)
{
    double old = dot(self, self->direction, self->direction);
    double mixed = dot(self, self->direction, self->slope);
    double apart = old - 2 * mixed + dot(self, self->slope, self->slope);
    double share = apart > 0 ? (old - mixed) / apart : 1;
    return fmax(LEAST_BLEND, fmin(share, MOST_BLEND));
}

static void step(wp_relaxation *self, double target)
{
    choose_trial(self, target);
    self->usage_unit *= USAGE_GROWTH;
    double bound = evaluate(self, self->trial), blend = choose_blend(self);
    bool onward = dot(self, self->direction, self->slope) >= 0;
    for (int k = 0; k < self->size; k++)
        self->direction[k] += blend * (self->slope[k] - self->direction[k]);
    if (bound > self->bound) {
        self->bound = bound;
        memcpy(self->best, self->trial, (size_t)self->size * sizeof(double));
        self->failures = 0;
        if (onward)
            self->stride = fmin(self->stride * STRIDE_GROWTH, LONGEST_STRIDE);
    } else if (++self->failures >= FAILURES_TO_SHRINK) {
        self->failures = 0;
        self->stride *= STRIDE_SHRINKAGE;
    }
}

double wp_relaxation_climb(wp_relaxation *relaxation, double target, int steps)
{
    for (int k = 0; k < relaxation->pairs->count; k++)
        relaxation->usage[k] /= relaxation->usage_unit;
    relaxation->usage_unit = 1;
    while (steps-- > 0 && relaxation->bound < target - wp_model_tolerance(target))
        step(relaxation, target);
    return relaxation->bound;
}

bool wp_relaxation_stalled(const wp_relaxation *relaxation)
{
    return relaxation->stride < SHORTEST_STRIDE;
}

/* By how much the bound rises at least if the pair is forced in: its reduced cost, and that of the
 * set-ups that it needs. The pour must be that of the pair's period. */
static double forcing_cost(const wp_relaxation *self, const wp_pair *pair, int slot)
{
    const wp_model *model = self->model;
    int part = pair->part;
    double rise =
        fmax(0, pair->cost + toll(self, self->best, slot) * model->work[part] - self->best[part]);
    for (int link = model->first_link[part]; link < model->first_link[part + 1]; link++)
        rise += slot < model->periods ? self->pour.space[model->link_group[link]] : 0;
    return rise;
}

bool wp_relaxation_prune(wp_relaxation *relaxation, double value)
{
    const wp_model *model = relaxation->model;
    wp_pairs *pairs = relaxation->pairs;
    relaxation->bound = evaluate(relaxation, relaxation->best);
    double gap = value - wp_model_tolerance(value) - relaxation->bound;
    bool *served = WP_NEW(bool, (size_t)model->parts);
    int kept = 0, served_count = 0;
    for (int t = 0; t <= model->periods; t++) {
        int from = pairs->first[t], to = pairs->first[t + 1];
        if (from < to && t < model->periods)
            pour_period(relaxation, relaxation->best, t);
        pairs->first[t] = kept;
        for (int k = from; k < to; k++) {
            if (forcing_cost(relaxation, &pairs->items[k], t) >= gap)
                continue;
            served_count += !served[pairs->items[k].part];
            served[pairs->items[k].part] = true;
            relaxation->usage[kept] = relaxation->usage[k];
            pairs->items[kept++] = pairs->items[k];
        }
    }
    pairs->first[model->periods + 1] = pairs->count = kept;
    free(served);
    return served_count < model->parts;
}

void wp_relaxation_round(const wp_relaxation *relaxation, wp_draft *draft)
{
    const wp_model *model = relaxation->model;
    const wp_pairs *pairs = relaxation->pairs;
    double *most = WP_NEW(double, (size_t)model->parts);
    int *favourite = WP_NEW(int, (size_t)model->parts);
    for (int t = 0; t <= model->periods; t++)
        for (int k = pairs->first[t]; k < pairs->first[t + 1]; k++)
            if (relaxation->usage[k] > most[pairs->items[k].part]) {
                most[pairs->items[k].part] = relaxation->usage[k];
                favourite[pairs->items[k].part] = t;
            }
    wp_draft_clear(draft);
    for (int i = 0; i < model->parts; i++)
        if (most[i] > 0 && wp_draft_fits(draft, model->work[i], favourite[i]))
            wp_draft_place(draft, i, favourite[i]);
    for (int i = 0; i < model->parts; i++)
        if (draft->slots[i] == WP_DRAFT_NONE)
            wp_draft_place(draft, i, wp_draft_cheapest(draft, i));
    wp_draft_settle(draft);
    free(most);
    free(favourite);
}
