#include "plan/draft.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"

wp_draft wp_draft_new(const wp_model *model)
{
    size_t parts = (size_t)model->parts, slots = (size_t)model->periods + 1;
    wp_draft draft = {.model = model,
                      .slots = WP_NEW(int, parts),
                      .users = WP_NEW(int, slots *(size_t)model->groups),
                      .load = WP_NEW(double, slots),
                      .head = WP_NEW(int, slots),
                      .next = WP_NEW(int, parts),
                      .previous = WP_NEW(int, parts)};
    for (size_t i = 0; i < parts; i++)
        draft.slots[i] = WP_DRAFT_NONE;
    for (size_t t = 0; t < slots; t++)
        draft.head[t] = WP_DRAFT_NONE;
    return draft;
}

void wp_draft_free(wp_draft *draft)
{
    free(draft->slots);
    free(draft->users);
    free(draft->load);
    free(draft->head);
    free(draft->next);
    free(draft->previous);
}

void wp_draft_place(wp_draft *draft, int part, int slot)
{
    const wp_model *model = draft->model;
    assert(slot >= 0 && draft->slots[part] == WP_DRAFT_NONE);
    draft->slots[part] = slot;
    draft->value += wp_model_row(model, part)[slot];
    draft->load[slot] += model->work[part];
    int *users = wp_draft_users(draft, slot);
    for (int link = model->first_link[part]; link < model->first_link[part + 1]; link++)
        if (users[model->link_group[link]]++ == 0 && slot < model->periods)
            draft->value += model->setup[model->link_group[link]];

    draft->previous[part] = WP_DRAFT_NONE;
    draft->next[part] = draft->head[slot];
    if (draft->head[slot] != WP_DRAFT_NONE)
        draft->previous[draft->head[slot]] = part;
    draft->head[slot] = part;
}

void wp_draft_lift(wp_draft *draft, int part)
{
    const wp_model *model = draft->model;
    int slot = draft->slots[part], next = draft->next[part], previous = draft->previous[part];
    draft->slots[part] = WP_DRAFT_NONE;
    draft->value -= wp_model_row(model, part)[slot];
    draft->load[slot] -= model->work[part];
    int *users = wp_draft_users(draft, slot);
    for (int link = model->first_link[part]; link < model->first_link[part + 1]; link++)
        if (--users[model->link_group[link]] == 0 && slot < model->periods)
            draft->value -= model->setup[model->link_group[link]];

    *(previous == WP_DRAFT_NONE ? &draft->head[slot] : &draft->next[previous]) = next;
    if (next != WP_DRAFT_NONE)
        draft->previous[next] = previous;
    if (draft->head[slot] == WP_DRAFT_NONE)
        draft->load[slot] = 0;
}

void wp_draft_clear(wp_draft *draft)
{
    for (int i = 0; i < draft->model->parts; i++)
        if (draft->slots[i] != WP_DRAFT_NONE)
            wp_draft_lift(draft, i);
    draft->value = 0;
}

void wp_draft_load(wp_draft *draft, const int *slots)
{
    wp_draft_clear(draft);
    for (int i = 0; i < draft->model->parts; i++)
        wp_draft_place(draft, i, slots[i]);
}

int wp_draft_cheapest(const wp_draft *draft, int part)
{
    const wp_model *model = draft->model;
    const double *row = wp_model_row(model, part);
    int best = WP_DRAFT_NONE;
    double least = INFINITY;
    for (int t = 0; t < model->periods; t++) {
        double added = row[t];
        if (added >= least)
            continue;
        const int *users = wp_draft_users(draft, t);
        for (int link = model->first_link[part]; link < model->first_link[part + 1]; link++)
            added += users[model->link_group[link]] ? 0 : model->setup[model->link_group[link]];
        if (added < least && wp_draft_fits(draft, model->work[part], t)) {
            least = added;
            best = t;
        }
    }
    return row[model->periods] < least ? model->periods : best;
}

void wp_draft_settle(wp_draft *draft)
{
    double before;
    do {
        before = draft->value;
        for (int i = 0; i < draft->model->parts; i++) {
            int was = draft->slots[i];
            wp_draft_lift(draft, i);
            int slot = wp_draft_cheapest(draft, i);
            wp_draft_place(draft, i, slot == WP_DRAFT_NONE ? was : slot);
        }
    } while (draft->value < before - 1e-9 * (1 + fabs(before)));
}

bool wp_draft_offer(const wp_draft *draft, wp_solution *solution)
{
    if (draft->value >= solution->value)
        return false;
    /* The draft's running sum has gathered rounding errors. */
    double value = wp_model_value(draft->model, draft->slots);
    if (!(value + wp_model_tolerance(value) < solution->value))
        return false;
    solution->value = value;
    memcpy(solution->slots, draft->slots, (size_t)draft->model->parts * sizeof(int));
    return true;
}
