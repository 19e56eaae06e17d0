#include "plan/milp.h"

#include <glpk.h>
#include <math.h>
#include <setjmp.h>
#include <string.h>

#include "base/memory.h"

/* The first LP gets its time in slices, since no callback runs there that could see a cancel. */
#define SLICE_SECONDS 0.1

/* All that is allocated lives here, so that it can be freed after GLPK has jumped out. Columns 1 to
 * pairs.count are the x; the y follow. GLPK counts from 1. */
typedef struct {
    const wp_model *model;
    const wp_budget *budget;
    wp_solution *solution;
    int node_limit;
    wp_pairs pairs;

    double *floor; /* each part's least cost, taken off its pairs to keep the numbers small */
    double offset;
    int *y_column; /* of each group, in the period being built; 0 for none */
    int *indices;
    double *values;
    double *start; /* the solution, column by column */
    int *slots;

    glp_prob *lp;
    bool start_given;
    double bound;
    jmp_buf on_error;
} job;

static int add_binary(job *self, double cost, bool in_start)
{
    int column = glp_add_cols(self->lp, 1);
    glp_set_col_kind(self->lp, column, GLP_BV);
    glp_set_obj_coef(self->lp, column, cost);
    self->start[column] = in_start;
    return column;
}

static void add_row(job *self, int length, double most)
{
    int row = glp_add_rows(self->lp, 1);
    glp_set_row_bnds(self->lp, row, GLP_UP, 0, most);
    glp_set_mat_row(self->lp, row, length, self->indices, self->values);
}

static void add_choices(job *self)
{
    glp_add_rows(self->lp, self->model->parts);
    for (int i = 0; i < self->model->parts; i++)
        glp_set_row_bnds(self->lp, i + 1, GLP_FX, 1, 1);
    for (int t = 0; t <= self->model->periods; t++)
        for (int k = self->pairs.first[t]; k < self->pairs.first[t + 1]; k++) {
            int part = self->pairs.items[k].part;
            int column = add_binary(self, self->pairs.items[k].cost - self->floor[part],
                                    self->solution->slots[part] == t);
            glp_set_mat_col(self->lp, column, 1, (int[]){0, part + 1}, (double[]){0, 1});
        }
}

static void add_setups(job *self, int period)
{
    const wp_model *model = self->model;
    memset(self->y_column, 0, (size_t)model->groups * sizeof(int));
    for (int k = self->pairs.first[period]; k < self->pairs.first[period + 1]; k++) {
        int part = self->pairs.items[k].part;
        for (int link = model->first_link[part]; link < model->first_link[part + 1]; link++) {
            int group = model->link_group[link];
            if (self->y_column[group] == 0)
                self->y_column[group] = add_binary(self, model->setup[group], false);
            if (self->solution->slots[part] == period)
                self->start[self->y_column[group]] = 1;
            memcpy(self->indices, (int[]){0, k + 1, self->y_column[group]}, 3 * sizeof(int));
            memcpy(self->values, (double[]){0, 1, -1}, 3 * sizeof(double));
            add_row(self, 2, 0);
        }
    }
}

/* The crew row for a group of -1. For a real group, work <= room y: that cuts off LP solutions
 * which open a set-up by half to do twice what the crew can. */
static void add_crew_row(job *self, int period, int group)
{
    const wp_model *model = self->model;
    double total = 0, room = model->room[period];
    int length = 0;
    for (int k = self->pairs.first[period]; k < self->pairs.first[period + 1]; k++) {
        int part = self->pairs.items[k].part;
        if (model->work[part] > 0 && (group < 0 || wp_model_in_group(model, part, group))) {
            self->indices[++length] = k + 1;
            total += self->values[length] = model->work[part];
        }
    }
    if (total <= room + WP_MODEL_WORK_SLACK)
        return;
    if (group >= 0) {
        self->indices[++length] = self->y_column[group];
        self->values[length] = -room;
    }
    add_row(self, length, group < 0 ? room : 0);
}

/* False if the time ran out. */
static bool build(job *self)
{
    const wp_model *model = self->model;
    self->lp = glp_create_prob();
    add_choices(self);
    for (int t = 0; t < model->periods; t++) {
        if (self->pairs.first[t] == self->pairs.first[t + 1])
            continue;
        if (wp_budget_spent(self->budget))
            return false;
        add_setups(self, t);
        for (int g = -1; model->room && g < model->groups; g++)
            if (g < 0 || self->y_column[g] > 0)
                add_crew_row(self, t, g);
    }
    return true;
}

static int milliseconds(double seconds)
{
    return (int)fmin(ceil(seconds * 1000), 2e9);
}

static bool solve_root(job *self)
{
    glp_smcp options;
    glp_init_smcp(&options);
    options.msg_lev = GLP_MSG_OFF;
    options.meth = GLP_DUALP;
    int outcome;
    do {
        double left = wp_budget_left(self->budget);
        if (left <= 0)
            return false;
        options.tm_lim = milliseconds(fmin(left, SLICE_SECONDS));
    } while ((outcome = glp_simplex(self->lp, &options)) == GLP_ETMLIM);
    if (outcome != 0 || glp_get_status(self->lp) != GLP_OPT) {
        self->solution->glpk_failed = true;
        return false;
    }
    self->bound = glp_get_obj_val(self->lp);
    return true;
}

static void on_search_step(glp_tree *tree, void *context)
{
    job *self = context;
    if (glp_ios_reason(tree) == GLP_IHEUR && !self->start_given) {
        self->start_given = true;
        glp_ios_heur_sol(tree, self->start);
    }
    int best = glp_ios_best_node(tree), nodes = 0;
    if (best != 0)
        self->bound = fmax(self->bound, glp_ios_node_bound(tree, best));
    glp_ios_tree_size(tree, NULL, NULL, &nodes);
    if (wp_budget_spent(self->budget) || (self->node_limit > 0 && nodes > self->node_limit))
        glp_ios_terminate(tree);
}

/* GLPK's answer is priced again: it takes a start on trust, and its tolerances are not ours. */
static bool take_answer(job *self)
{
    const wp_model *model = self->model;
    int chosen = 0;
    memcpy(self->slots, self->solution->slots, (size_t)model->parts * sizeof(int));
    for (int t = 0; t <= model->periods; t++)
        for (int k = self->pairs.first[t]; k < self->pairs.first[t + 1]; k++)
            if (glp_mip_col_val(self->lp, k + 1) > 0.5) {
                self->slots[self->pairs.items[k].part] = t;
                chosen++;
            }
    double value = wp_model_value(model, self->slots);
    double claimed = glp_mip_obj_val(self->lp) + self->offset;
    if (chosen != model->parts || !(value <= claimed + 1e-6 * (1 + fabs(claimed))))
        return false;
    if (value + wp_model_tolerance(value) < self->solution->value) {
        self->solution->value = value;
        memcpy(self->solution->slots, self->slots, (size_t)model->parts * sizeof(int));
    }
    return true;
}

static void search(job *self)
{
    glp_iocp options;
    glp_init_iocp(&options);
    options.msg_lev = GLP_MSG_OFF;
    options.tol_int = 1e-8;
    options.tol_obj = 1e-11;
    options.tm_lim = milliseconds(wp_budget_left(self->budget));
    options.cb_func = on_search_step;
    options.cb_info = self;
    int outcome = glp_intopt(self->lp, &options), status = glp_mip_status(self->lp);
    bool stopped = outcome == GLP_ETMLIM || outcome == GLP_ESTOP;
    bool answered = status == GLP_OPT || status == GLP_FEAS;
    wp_solution *solution = self->solution;
    if ((answered && !take_answer(self)) || (!stopped && (outcome != 0 || status != GLP_OPT)))
        solution->glpk_failed = true;
    else if (stopped)
        solution->bound = fmax(solution->bound, fmin(self->bound + self->offset, solution->value));
    else
        solution->proven = true;
}

static int swallow_output(void *context, const char *text)
{
    (void)context;
    (void)text;
    return 1;
}

static void jump_out(void *context)
{
    longjmp(((job *)context)->on_error, 1);
}

/* Freeing the environment frees the problem too, and is the only way to go on after an error. */
static void run_guarded(job *self)
{
    if (setjmp(self->on_error) == 0) {
        glp_term_hook(swallow_output, NULL);
        glp_error_hook(jump_out, self);
        if (build(self) && solve_root(self))
            search(self);
    } else {
        self->solution->glpk_failed = true;
    }
    glp_free_env();
}

static void find_floors(job *self)
{
    for (int i = 0; i < self->model->parts; i++)
        self->floor[i] = INFINITY;
    for (int k = 0; k < self->pairs.count; k++) {
        const wp_pair *pair = &self->pairs.items[k];
        self->floor[pair->part] = fmin(self->floor[pair->part], pair->cost);
    }
    for (int i = 0; i < self->model->parts; i++)
        self->offset += self->floor[i];
}

void wp_milp_solve(const wp_model *model, const wp_pairs *pairs, const wp_budget *budget,
                   int node_limit, wp_solution *solution)
{
    if (wp_budget_spent(budget))
        return;
    size_t parts = (size_t)model->parts, groups = (size_t)model->groups;
    job self = {.model = model,
                .budget = budget,
                .solution = solution,
                .node_limit = node_limit,
                .pairs = wp_pairs_with(pairs, model, solution->slots),
                .floor = WP_NEW(double, parts),
                .y_column = WP_NEW(int, groups),
                .indices = WP_NEW(int, parts + 3),
                .values = WP_NEW(double, parts + 3),
                .slots = WP_NEW(int, parts)};
    self.start = WP_NEW(double, 1 + (size_t)self.pairs.count + groups * (size_t)model->periods);
    find_floors(&self);
    if (self.pairs.count == model->parts)
        solution->proven = true;
    else
        run_guarded(&self);
    wp_pairs_free(&self.pairs);
    free(self.floor);
    free(self.y_column);
    free(self.indices);
    free(self.values);
    free(self.start);
    free(self.slots);
}
