#include "plan/anneal.h"

#include <gsl/gsl_rng.h>
#include <math.h>
#include <stdint.h>

#include "base/memory.h"
#include "plan/draft.h"

#define LAST_HEAT 0.008
#define MOVES_PER_STAGE 256
#define NO_GROUP (-1)

#define FARTHEST_STEP 12 /* periods */
#define EJECTION_TRIES 4

/* In units of the scale: the loss at which a task leaves its bundle, and the most that moving
 * others out is expected to gain. */
#define STAYING_LOSS 1.0
#define EJECTION_GAIN 0.2

/* Tasks of one slot that move together. */
typedef struct {
    int *parts;
    int count;
    int from;
    int to;
    double work;
    double change; /* in their own costs */
} bundle;

typedef struct {
    const wp_model *model;
    wp_draft draft;
    gsl_rng *random;
    int *first_member; /* group g has members[first_member[g]] and on */
    int *members;
    int *leaving; /* scratch: a bundle's users of each group */
    bundle moved;
    bundle ejected;
    double scale;
} search;

static int pick(search *self, int count)
{
    return (int)(((uint64_t)gsl_rng_get(self->random) * (uint64_t)count) >> 32);
}

static bool chance(search *self, int percent)
{
    return pick(self, 100) < percent;
}

/* One of the part's groups, or none. */
static int pick_group(search *self, int part)
{
    const wp_model *model = self->model;
    int first = model->first_link[part], count = model->first_link[part + 1] - first;
    int choice = pick(self, count + 1);
    return choice < count ? model->link_group[first + choice] : NO_GROUP;
}

/* The slot of a part that shares a set-up, or one near by, or now and then any. */
static int pick_target(search *self, int part)
{
    int group = pick_group(self, part), slots = self->model->periods + 1;
    if (group != NO_GROUP && chance(self, 70)) {
        int first = self->first_member[group], size = self->first_member[group + 1] - first;
        int slot = self->draft.slots[self->members[first + pick(self, size)]];
        if (slot != self->draft.slots[part])
            return slot;
    }
    int from = self->draft.slots[part];
    if (from == slots - 1 || chance(self, 5))
        return pick(self, slots);
    int distance = 1 + pick(self, 1 + pick(self, FARTHEST_STEP));
    int slot = chance(self, 50) ? from + distance : from - distance;
    return slot < 0 ? 0 : slot < slots ? slot : slots - 1;
}

static void take(search *self, bundle *tasks, int part)
{
    const double *row = wp_model_row(self->model, part);
    tasks->parts[tasks->count++] = part;
    tasks->work += self->model->work[part];
    tasks->change += row[tasks->to] - row[tasks->from];
}

/* The part, with those of `group` in its slot. Any that would lose much stays. */
static bool gather(search *self, bundle *tasks, int part, int group, int to)
{
    const wp_model *model = self->model;
    const wp_draft *draft = &self->draft;
    *tasks = (bundle){.parts = tasks->parts, .from = draft->slots[part], .to = to};
    if (to == tasks->from || wp_model_row(model, part)[to] == INFINITY)
        return false;
    take(self, tasks, part);
    if (group == NO_GROUP || tasks->from == model->periods)
        return true;
    for (int other = draft->head[tasks->from]; other != WP_DRAFT_NONE; other = draft->next[other]) {
        const double *row = wp_model_row(model, other);
        if (other != part && wp_model_in_group(model, other, group) &&
            row[to] - row[tasks->from] < STAYING_LOSS * self->scale)
            take(self, tasks, other);
    }
    return true;
}

/* What moving the bundle alone would change, set-ups included. */
static double estimate(search *self, const bundle *tasks)
{
    const wp_model *model = self->model;
    const int *there = wp_draft_users(&self->draft, tasks->to);
    const int *here = wp_draft_users(&self->draft, tasks->from);
    double change = tasks->change;
    for (int k = 0; k < tasks->count; k++)
        for (int link = model->first_link[tasks->parts[k]];
             link < model->first_link[tasks->parts[k] + 1]; link++) {
            int group = model->link_group[link], users = ++self->leaving[group];
            if (users == 1 && there[group] == 0 && tasks->to < model->periods)
                change += model->setup[group];
            if (users == here[group] && tasks->from < model->periods)
                change -= model->setup[group];
        }
    for (int k = 0; k < tasks->count; k++)
        for (int link = model->first_link[tasks->parts[k]];
             link < model->first_link[tasks->parts[k] + 1]; link++)
            self->leaving[model->link_group[link]] = 0;
    return change;
}

static void shift(search *self, const bundle *tasks, int slot)
{
    for (int k = 0; k < tasks->count; k++) {
        wp_draft_lift(&self->draft, tasks->parts[k]);
        wp_draft_place(&self->draft, tasks->parts[k], slot);
    }
}

static int pick_occupant(search *self, int slot)
{
    int count = 0, part = self->draft.head[slot];
    for (int other = part; other != WP_DRAFT_NONE; other = self->draft.next[other])
        count++;
    for (int steps = pick(self, count); steps > 0; steps--)
        part = self->draft.next[part];
    return part;
}

/* Chooses a bundle whose leaving makes room for the moved one. */
static bool eject(search *self)
{
    const bundle *moved = &self->moved;
    bundle *ejected = &self->ejected;
    int part = pick_occupant(self, moved->to);
    if (part == WP_DRAFT_NONE)
        return false;
    int to = chance(self, 35) ? moved->from : pick_target(self, part);
    return gather(self, ejected, part, pick_group(self, part), to) &&
           wp_draft_fits(&self->draft, moved->work - ejected->work, moved->to) &&
           wp_draft_fits(&self->draft, ejected->work - (to == moved->from ? moved->work : 0), to);
}

/* Makes a random move if it adds less than `allowance`. */
static void try_move(search *self, double allowance)
{
    wp_draft *draft = &self->draft;
    bundle *moved = &self->moved, *ejected = &self->ejected;
    int part = pick(self, self->model->parts);
    if (!gather(self, moved, part, pick_group(self, part), pick_target(self, part)))
        return;
    double change = estimate(self, moved), before = draft->value;
    if (wp_draft_fits(draft, moved->work, moved->to)) {
        if (change < allowance)
            shift(self, moved, moved->to);
        return;
    }
    if (change > allowance + EJECTION_GAIN * self->scale)
        return;
    for (int tries = 0; tries < EJECTION_TRIES; tries++) {
        if (!eject(self) || change + estimate(self, ejected) >= allowance)
            continue;
        shift(self, moved, moved->to);
        shift(self, ejected, ejected->to);
        if (draft->value < before + allowance)
            return;
        shift(self, ejected, ejected->from);
        shift(self, moved, moved->from);
        draft->value = before;
    }
}

static void list_members(search *self)
{
    const wp_model *model = self->model;
    int links = model->first_link[model->parts];
    self->first_member = WP_NEW(int, (size_t)model->groups + 2);
    self->members = WP_NEW(int, (size_t)links);
    for (int link = 0; link < links; link++)
        self->first_member[model->link_group[link] + 2]++;
    for (int g = 0; g < model->groups; g++)
        self->first_member[g + 2] += self->first_member[g + 1];
    for (int i = 0; i < model->parts; i++)
        for (int link = model->first_link[i]; link < model->first_link[i + 1]; link++)
            self->members[self->first_member[model->link_group[link] + 1]++] = i;
}

/* What a move typically costs: a part's set-ups, and a few periods off its best. */
static double find_scale(const wp_model *model)
{
    double sum = 0;
    for (int i = 0; i < model->parts; i++) {
        const double *row = wp_model_row(model, i);
        int best = wp_model_best_alone(model, i), sooner = best - 1;
        while (sooner >= 0 && row[sooner] == INFINITY)
            sooner--;
        double own = wp_model_own_setups(model, i);
        double slope = sooner >= 0 && best < model->periods ? row[sooner] - row[best] : 0;
        sum += own + fmin(10 * slope, fabs(row[best]));
    }
    return fmax(sum / model->parts, 1e-9);
}

static void cool(search *self, wp_anneal_run run, const wp_budget *budget, wp_solution *solution)
{
    double seconds = wp_budget_left(budget), left = seconds;
    for (long made = 0; made < run.moves && left > 0; made += MOVES_PER_STAGE) {
        double progress =
            fmax((double)made / (double)run.moves, 1.25 * (1 - left / seconds) - 0.25);
        double temperature = self->scale * run.heat * pow(LAST_HEAT / run.heat, progress);
        for (int k = 0; k < MOVES_PER_STAGE; k++)
            try_move(self, -temperature * logf((float)gsl_rng_uniform_pos(self->random)));
        wp_draft_offer(&self->draft, solution);
        left = wp_budget_left(budget);
    }
}

void wp_anneal(const wp_model *model, wp_anneal_run run, const wp_budget *budget,
               wp_solution *solution)
{
    search self = {.model = model,
                   .draft = wp_draft_new(model),
                   .random = gsl_rng_alloc(gsl_rng_taus2),
                   .leaving = WP_NEW(int, (size_t)model->groups),
                   .moved.parts = WP_NEW(int, (size_t)model->parts),
                   .ejected.parts = WP_NEW(int, (size_t)model->parts),
                   .scale = find_scale(model)};
    gsl_rng_set(self.random, run.seed);
    list_members(&self);
    wp_draft_load(&self.draft, solution->slots);
    cool(&self, run, budget, solution);
    wp_draft_settle(&self.draft);
    wp_draft_offer(&self.draft, solution);
    wp_draft_free(&self.draft);
    gsl_rng_free(self.random);
    free(self.first_member);
    free(self.members);
    free(self.leaving);
    free(self.moved.parts);
    free(self.ejected.parts);
}
