/* Written here and not by GLPK, which writes only to a path and holds the whole model first. Names
 * are made of indices, since the format forbids most of what a part's name may hold. */
#include "wearplan/plan.h"

#include <math.h>

#include "base/number.h"
#include "base/text.h"
#include "plan/formulate.h"

typedef struct {
    const wp_plan_problem *problem;
    const wp_model *model;
    FILE *file;
    bool *needed; /* [group x periods + period]: some part can use the set-up there */
} writer;

typedef struct {
    char text[48];
} variable;

/* A minus sign cannot be part of a name. */
static variable name_of(const writer *self, char letter, int index, int slot)
{
    variable name;
    long number = self->problem->first_period + slot;
    if (slot == self->model->periods)
        snprintf(name.text, sizeof name.text, "%c%d_later", letter, index);
    else
        snprintf(name.text, sizeof name.text, "%c%d_%s%ld", letter, index, number < 0 ? "m" : "",
                 labs(number));
    return name;
}

static bool is_open(const writer *self, int part, int slot)
{
    return wp_model_row(self->model, part)[slot] < INFINITY;
}

static bool *needed(const writer *self, int group, int period)
{
    return &self->needed[(size_t)group * (size_t)self->model->periods + (size_t)period];
}

static void write_term(const writer *self, double factor, variable name)
{
    fprintf(self->file, " %c %s %s\n", factor < 0 ? '-' : '+', wp_number_format(fabs(factor)).text,
            name.text);
}

static void write_name(const writer *self, const char *kind, size_t index, const char *name)
{
    char *plain = wp_format("%.200s", name);
    wp_make_printable(plain);
    fprintf(self->file, "\\ %s %zu: %s\n", kind, index, plain);
    free(plain);
}

static void write_legend(const writer *self, double penalty)
{
    const wp_plan_problem *problem = self->problem;
    fprintf(self->file,
            "\\ wearplan's model, objective %s.\n"
            "\\ xI_T: part I has its task in period T. yG_T: group G is set up in period T.\n",
            wp_plan_objective_name(problem->objective));
    if (penalty > 0)
        fprintf(self->file,
                "\\ The crew cannot keep every rule. Each breach adds a penalty of %s,\n"
                "\\ which the objective that wearplan reports leaves out.\n",
                wp_number_format(penalty).text);
    for (size_t i = 0; i < problem->part_count; i++)
        write_name(self, "part", i, problem->parts[i].name);
    for (size_t g = 0; g < problem->group_count; g++)
        write_name(self, "group", g, problem->groups[g].name);
}

/* With `costs`, as the objective's terms. */
static void write_variables(const writer *self, bool costs)
{
    const wp_model *model = self->model;
    for (int k = 0; k < model->parts + model->groups; k++)
        for (int t = 0; t <= model->periods; t++) {
            int group = k - model->parts;
            if (group < 0 ? !is_open(self, k, t) : t == model->periods || !*needed(self, group, t))
                continue;
            variable name = group < 0 ? name_of(self, 'x', k, t) : name_of(self, 'y', group, t);
            if (costs)
                write_term(self, group < 0 ? wp_model_row(model, k)[t] : model->setup[group], name);
            else
                fprintf(self->file, " %s\n", name.text);
        }
}

static void write_part_rows(const writer *self, int part)
{
    const wp_model *model = self->model;
    fprintf(self->file, " task%d:\n", part);
    for (int t = 0; t <= model->periods; t++)
        if (is_open(self, part, t))
            write_term(self, 1, name_of(self, 'x', part, t));
    fputs(" = 1\n", self->file);
    for (int link = model->first_link[part]; link < model->first_link[part + 1]; link++)
        for (int t = 0; t < model->periods; t++) {
            if (!is_open(self, part, t))
                continue;
            variable x = name_of(self, 'x', part, t);
            fprintf(self->file, " setup%d_%s: %s - %s <= 0\n", model->link_group[link], x.text,
                    x.text, name_of(self, 'y', model->link_group[link], t).text);
        }
}

static void write_crew_row(const writer *self, int period)
{
    const wp_model *model = self->model;
    bool begun = false;
    for (int i = 0; i < model->parts; i++) {
        if (!is_open(self, i, period) || model->work[i] == 0)
            continue;
        if (!begun)
            fprintf(self->file, " crew%d:\n", period);
        begun = true;
        write_term(self, model->work[i], name_of(self, 'x', i, period));
    }
    if (begun)
        fprintf(self->file, " <= %s\n", wp_number_format(model->room[period]).text);
}

static void write_model(writer *self)
{
    const wp_model *model = self->model;
    self->needed = WP_NEW(bool, (size_t)model->groups *(size_t)model->periods);
    for (int i = 0; i < model->parts; i++)
        for (int link = model->first_link[i]; link < model->first_link[i + 1]; link++)
            for (int t = 0; t < model->periods; t++)
                *needed(self, model->link_group[link], t) |= is_open(self, i, t);
    fputs("Minimize\n cost:\n", self->file);
    write_variables(self, true);
    /* The format has no empty model. */
    fputs(model->parts > 0 ? "Subject To\n" : " 0 none\nSubject To\n empty: none = 0\n",
          self->file);
    for (int i = 0; i < model->parts; i++)
        write_part_rows(self, i);
    for (int t = 0; model->room && t < model->periods; t++)
        write_crew_row(self, t);
    fputs(model->parts > 0 ? "Binary\n" : "Binary\n none\n", self->file);
    write_variables(self, false);
    fputs("End\n", self->file);
    free(self->needed);
}

/* Penalties are hard on other solvers' tolerances, so breaches are written only where a quick solve
 * needs one. Otherwise the optimum has none either. */
static bool needs_breaches(const wp_formulation *formulation)
{
    wp_planner *planner = wp_planner_new();
    wp_plan_result *result =
        wp_planner_solve(planner, formulation->problem, &(wp_plan_limits){.quick = true}, NULL);
    bool needed_any = !result;
    for (int i = 0; result && i < formulation->model.parts; i++) {
        int period = result->tasks[i].period;
        needed_any |= wp_formulation_breaches(formulation, i,
                                              period < 0 ? formulation->model.periods : period) > 0;
    }
    wp_plan_result_free(result);
    wp_planner_free(planner);
    return needed_any;
}

bool wp_plan_write_lp(const wp_plan_problem *problem, FILE *file, wp_error *error)
{
    if (!wp_plan_problem_check(problem, error))
        return false;
    wp_formulation formulation = wp_formulate(problem);
    if (problem->crew_hours > 0) {
        wp_formulation_add_crew(&formulation);
        if (!needs_breaches(&formulation))
            wp_formulation_set_penalty(&formulation, INFINITY);
    }
    writer self = {.problem = problem, .model = &formulation.model, .file = file};
    write_legend(&self, isfinite(formulation.penalty) ? formulation.penalty : 0);
    write_model(&self);
    wp_formulation_free(&formulation);
    return true;
}
