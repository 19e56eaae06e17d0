#include "plan/pairs.h"

#include <math.h>

#include "base/memory.h"

static wp_pairs make_room(const wp_model *model, size_t count)
{
    return (wp_pairs){.items = wp_resize(NULL, count, sizeof(wp_pair)),
                      .first = WP_NEW(int, (size_t)model->periods + 2)};
}

static void add(wp_pairs *pairs, const wp_model *model, int part, int slot)
{
    pairs->items[pairs->count++] = (wp_pair){part, wp_model_row(model, part)[slot]};
}

wp_pairs wp_pairs_all(const wp_model *model)
{
    wp_pairs pairs = make_room(model, (size_t)model->parts * (size_t)(model->periods + 1));
    for (int t = 0; t <= model->periods; t++) {
        for (int i = 0; i < model->parts; i++)
            if (wp_model_row(model, i)[t] < INFINITY)
                add(&pairs, model, i, t);
        pairs.first[t + 1] = pairs.count;
    }
    return pairs;
}

/* No part takes a slot that costs more than going alone to its best one. */
static double *find_ceilings(const wp_model *model)
{
    double *ceiling = WP_NEW(double, (size_t)model->parts);
    for (int i = 0; i < model->parts; i++) {
        int best = wp_model_best_alone(model, i);
        ceiling[i] = wp_model_row(model, i)[best] +
                     (best < model->periods ? wp_model_own_setups(model, i) : 0);
    }
    return ceiling;
}

/* Whether whatever is done in `period` can move to `other` as one, at no loss. */
static bool is_dominated(const wp_model *model, const double *ceiling, int period, int other)
{
    for (int i = 0; i < model->parts; i++) {
        const double *row = wp_model_row(model, i);
        if (row[period] <= ceiling[i] && row[other] > row[period])
            return false;
    }
    return true;
}

/* Compares each period with the last one kept. Of equals, the earliest stays. */
static bool *find_useful_periods(const wp_model *model, const double *ceiling)
{
    bool *useful = WP_NEW(bool, (size_t)model->periods + 1);
    int *kept = WP_NEW(int, (size_t)model->periods), count = 0;
    for (int t = 0; t < model->periods; t++) {
        if (count > 0 && is_dominated(model, ceiling, t, kept[count - 1]))
            continue;
        while (count > 0 && is_dominated(model, ceiling, kept[count - 1], t))
            useful[kept[--count]] = false;
        useful[kept[count++] = t] = true;
    }
    useful[model->periods] = true;
    free(kept);
    return useful;
}

wp_pairs wp_pairs_undominated(const wp_model *model)
{
    wp_pairs pairs = make_room(model, (size_t)model->parts * (size_t)(model->periods + 1));
    double *ceiling = find_ceilings(model);
    bool *useful = find_useful_periods(model, ceiling);
    for (int t = 0; t <= model->periods; t++) {
        for (int i = 0; useful[t] && i < model->parts; i++)
            if (wp_model_row(model, i)[t] <= ceiling[i])
                add(&pairs, model, i, t);
        pairs.first[t + 1] = pairs.count;
    }
    free(useful);
    free(ceiling);
    return pairs;
}

wp_pairs wp_pairs_with(const wp_pairs *pairs, const wp_model *model, const int *slots)
{
    wp_pairs joined = make_room(model, (size_t)pairs->count + (size_t)model->parts);
    for (int t = 0; t <= model->periods; t++) {
        for (int k = pairs->first[t]; k < pairs->first[t + 1]; k++)
            if (slots[pairs->items[k].part] != t)
                joined.items[joined.count++] = pairs->items[k];
        for (int i = 0; i < model->parts; i++)
            if (slots[i] == t)
                add(&joined, model, i, t);
        joined.first[t + 1] = joined.count;
    }
    return joined;
}

void wp_pairs_free(wp_pairs *pairs)
{
    free(pairs->items);
    free(pairs->first);
    *pairs = (wp_pairs){0};
}
