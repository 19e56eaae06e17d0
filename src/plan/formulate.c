#include "plan/formulate.h"

#include <math.h>

#include "base/memory.h"
#include "base/rounding.h"

/* A move costs this share of the part's whole cost if it touches period 0. The share falls toward
 * the far one, and is halfway there after so many periods. */
#define NEAR_MOVE_SHARE 0.02
#define FAR_MOVE_SHARE 0.01
#define MOVE_HALFWAY 7.0

/* When the crew must choose, a machine that stands goes before one that may soon. */
#define FAILED_URGENCY 10

#define LEFT_OVER_BREACHES 3

static double setup_weight(const wp_plan_problem *problem)
{
    /* The paper takes setup x (tasks - 1) off: twice the set-up, less one for each task. */
    return problem->objective == WP_PLAN_PAPER ? 2 : 1;
}

static double paper_rebate(const wp_formulation *self, int part)
{
    return (setup_weight(self->problem) - 1) * self->options[part].outlook.own_setups;
}

/* `horizon` stands for all that is past it. */
static int published_slot(const wp_plan_problem *problem, const wp_plan_part *part)
{
    return part->published_period < 0 ? problem->horizon
                                      : (int)wp_min(part->published_period, problem->horizon);
}

int wp_formulation_kept_slot(const wp_formulation *formulation, int part, int slot)
{
    const wp_plan_problem *problem = formulation->problem;
    if (!problem->parts[part].published)
        return slot;
    int published = published_slot(problem, &problem->parts[part]);
    if (published < problem->horizon)
        return published;
    return slot < problem->horizon ? formulation->model.periods : slot;
}

static double move_cost(const wp_formulation *self, int part, int slot)
{
    const wp_plan_problem *problem = self->problem;
    const wp_plan_part *source = &problem->parts[part];
    if (!source->published || source->pinned)
        return 0;
    int published = published_slot(problem, source);
    if (slot == published)
        return 0;
    double nearness = MOVE_HALFWAY / (MOVE_HALFWAY + (slot < published ? slot : published));
    return problem->move_cost * self->options[part].outlook.whole_cost *
           (FAR_MOVE_SHARE + (NEAR_MOVE_SHARE - FAR_MOVE_SHARE) * nearness);
}

double wp_formulation_youth_cost(const wp_formulation *formulation, int part, int period)
{
    const wp_plan_part *source = &formulation->problem->parts[part];
    if (formulation->problem->objective != WP_PLAN_RISK)
        return 0;
    return wp_youth_cost(source, &formulation->options[part].outlook, source->hours[period]);
}

/* Each period past the window costs more than sharing a stop can save, so that only a lack of crew
 * puts off a part that is spent. */
static double put_off_cost(const wp_formulation *self, int part, int slot)
{
    const wp_options *options = &self->options[part];
    if (!options->put_off || slot <= options->window.last || options->may_wait)
        return 0;
    const wp_outlook *outlook = &options->outlook;
    double each = outlook->whole_cost * (1 + self->problem->move_cost) + outlook->breakdown +
                  setup_weight(self->problem) * outlook->own_setups;
    return (slot - options->window.last) * each *
           (self->problem->parts[part].failed ? FAILED_URGENCY : 1);
}

/* Past all that the model sees, a part will share set-ups too. Were it charged none, tasks would be
 * pushed out of sight; were it charged all, they would be pulled into stops that come too soon. So
 * it bears a share, unless its own best period is in sight. */
static double later_cost(const wp_formulation *formulation, int part)
{
    const wp_options *options = &formulation->options[part];
    const double *prices = wp_formulation_prices(formulation, part);
    bool due = !options->may_wait || options->possible.first > options->possible.last ||
               (formulation->problem->objective == WP_PLAN_RISK && !options->outlook.outlasts_tail);
    for (int t = (int)wp_min(options->window.last, options->possible.last);
         !due && t >= options->window.first && t >= 0; t--)
        due = prices[t] < options->outlook.later &&
              wp_options_allow(options, formulation->problem->closed, t);
    double setups = due ? options->outlook.own_setups : options->outlook.shared_setups;
    return options->outlook.later + setup_weight(formulation->problem) * setups -
           paper_rebate(formulation, part);
}

static double tail_price(const wp_formulation *self, int part, int slot)
{
    const wp_plan_problem *problem = self->problem;
    const wp_plan_part *source = &problem->parts[part];
    int index = slot - problem->horizon;
    bool allowed = self->options[part].may_wait && !source->pinned &&
                   source->earliest <= problem->horizon + wp_tail_offset(problem, index);
    return allowed ? self->options[part].outlook.tail[index] : INFINITY;
}

double wp_formulation_later_cost(const wp_formulation *formulation, int part)
{
    const wp_outlook *outlook = &formulation->options[part].outlook;
    double cost = later_cost(formulation, part);
    for (int slot = formulation->problem->horizon; slot < formulation->model.periods; slot++)
        cost = fmin(cost, tail_price(formulation, part, slot) + outlook->shared_setups);
    return cost;
}

/* What the slot costs only in order to steer, without set-ups in the tail and any penalty. */
static double steering(const wp_formulation *self, int part, int slot)
{
    int horizon = self->problem->horizon, seen = (int)wp_min(slot, horizon);
    double cost = move_cost(self, part, seen) + put_off_cost(self, part, seen);
    if (slot < horizon)
        return cost + wp_formulation_youth_cost(self, part, slot);
    return cost +
           (slot < self->model.periods ? tail_price(self, part, slot) : later_cost(self, part));
}

double wp_formulation_steering(const wp_formulation *formulation, const int *slots)
{
    const wp_model *model = &formulation->model;
    bool(*opened)[WP_TAIL_SLOTS] = (void *)WP_NEW(bool, (size_t)model->groups *WP_TAIL_SLOTS);
    double sum = 0;
    for (int i = 0; i < model->parts; i++) {
        int index = slots[i] - formulation->problem->horizon;
        sum += steering(formulation, i, slots[i]);
        if (index < 0 || slots[i] == model->periods)
            continue;
        for (int link = model->first_link[i]; link < model->first_link[i + 1]; link++) {
            int group = model->link_group[link];
            sum += opened[group][index] ? 0 : model->setup[group];
            opened[group][index] = true;
        }
    }
    free(opened);
    return sum;
}

int wp_formulation_breaches(const wp_formulation *formulation, int part, int slot)
{
    const wp_options *options = &formulation->options[part];
    if (slot >= formulation->problem->horizon)
        return options->may_wait ? 0 : LEFT_OVER_BREACHES;
    return !options->put_off && !wp_span_holds(options->window, slot);
}

static double steering_and_penalty(const wp_formulation *self, int part, int slot)
{
    int breaches = wp_formulation_breaches(self, part, slot);
    return steering(self, part, slot) + (breaches ? breaches * self->penalty : 0);
}

/* With `relaxed`, also the slots that only a lack of crew can justify. */
static void fill_row(wp_formulation *self, int part, bool relaxed)
{
    const wp_plan_problem *problem = self->problem;
    const wp_options *options = &self->options[part];
    const double *prices = wp_formulation_prices(self, part);
    double *row = wp_model_row(&self->model, part), rebate = paper_rebate(self, part);
    int later = self->model.periods;
    relaxed = relaxed && !problem->parts[part].pinned;
    for (int t = problem->horizon; t < later; t++)
        row[t] = steering(self, part, t);
    for (int t = 0; t < problem->horizon; t++) {
        row[t] = INFINITY;
        if (!wp_options_allow(options, problem->closed, t))
            continue;
        if (wp_span_holds(options->window, t))
            row[t] = prices[t] - rebate + move_cost(self, part, t) +
                     wp_formulation_youth_cost(self, part, t);
        else if (relaxed && !options->may_wait)
            row[t] = prices[t] - rebate + steering_and_penalty(self, part, t);
    }
    row[later] = options->may_wait || relaxed ? steering_and_penalty(self, part, later) : INFINITY;
}

static void link_groups(wp_formulation *self, int part, const int *group_sizes)
{
    wp_model *model = &self->model;
    const wp_plan_part *source = &self->problem->parts[part];
    int first = model->first_link[part], end = first;
    for (size_t k = 0; k < source->group_count; k++) {
        int group = (int)source->groups[k], place = end;
        if (model->setup[group] == 0)
            continue;
        for (end++; place > first && group_sizes[model->link_group[place - 1]] > group_sizes[group];
             place--)
            model->link_group[place] = model->link_group[place - 1];
        model->link_group[place] = group;
    }
    model->first_link[part + 1] = end;
}

wp_formulation wp_formulate(const wp_plan_problem *problem)
{
    size_t parts = problem->part_count;
    int *group_sizes = WP_NEW(int, problem->group_count), links = 0;
    for (size_t i = 0; i < parts; i++)
        for (size_t k = 0; k < problem->parts[i].group_count; k++, links++)
            group_sizes[problem->parts[i].groups[k]]++;
    int periods = problem->horizon + (problem->objective == WP_PLAN_RISK ? WP_TAIL_SLOTS : 0);
    wp_formulation self = {
        .problem = problem,
        .model = wp_model_new((int)parts, (int)problem->group_count, periods, links),
        .prices = wp_resize(NULL, parts * (size_t)problem->horizon, sizeof(double)),
        .options = WP_NEW(wp_options, parts)};
    for (size_t g = 0; g < problem->group_count; g++)
        self.model.setup[g] = problem->groups[g].setup_cost * setup_weight(problem);
    for (int i = 0; i < self.model.parts; i++) {
        const wp_plan_part *part = &problem->parts[i];
        wp_outlook outlook =
            wp_outlook_of(problem, part, group_sizes, wp_formulation_prices(&self, i));
        self.options[i] = wp_options_of(problem, part, outlook);
        /* Pinned work comes off the room. A task too long for a period takes a whole one. */
        self.model.work[i] = part->pinned ? 0 : fmin(part->work_hours, problem->crew_hours);
        link_groups(&self, i, group_sizes);
        fill_row(&self, i, false);
    }
    free(group_sizes);
    return self;
}

void wp_formulation_free(wp_formulation *formulation)
{
    wp_model_free(&formulation->model);
    free(formulation->prices);
    free(formulation->options);
}

static double *find_room(const wp_formulation *self)
{
    const wp_plan_problem *problem = self->problem;
    double *room = WP_NEW(double, (size_t)self->model.periods);
    /* A slot of the tail stands for many periods, so it has room for all. */
    for (int t = 0; t < self->model.periods; t++)
        room[t] = problem->crew_hours * (t < problem->horizon ? 1 : self->model.parts);
    for (size_t i = 0; i < problem->part_count; i++) {
        int period = self->options[i].possible.first;
        if (problem->parts[i].pinned && !self->options[i].may_wait)
            room[period] = fmax(0, room[period] - problem->parts[i].work_hours);
    }
    return room;
}

bool wp_formulation_fits_crew(const wp_formulation *formulation, const int *slots)
{
    if (formulation->problem->crew_hours == 0)
        return true;
    wp_model limited = formulation->model;
    limited.room = find_room(formulation);
    bool fits = wp_model_value(&limited, slots) < INFINITY;
    free(limited.room);
    return fits;
}

void wp_formulation_set_penalty(wp_formulation *formulation, double penalty)
{
    formulation->penalty = penalty;
    for (int i = 0; i < formulation->model.parts; i++)
        fill_row(formulation, i, true);
}

/* More than the values of any two schedules differ. */
static double spread(const wp_model *model)
{
    double sum = 1;
    for (int i = 0; i < model->parts; i++) {
        const double *row = wp_model_row(model, i);
        double least = INFINITY, most = -INFINITY;
        for (int t = 0; t <= model->periods; t++) {
            least = row[t] < least ? row[t] : least;
            most = row[t] > most && row[t] < INFINITY ? row[t] : most;
        }
        sum += most - least + wp_model_own_setups(model, i);
    }
    return sum;
}

void wp_formulation_add_crew(wp_formulation *formulation)
{
    formulation->model.room = find_room(formulation);
    wp_formulation_set_penalty(formulation, 0);
    wp_formulation_set_penalty(formulation, spread(&formulation->model));
}
