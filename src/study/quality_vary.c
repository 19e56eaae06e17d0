/* Sensitivity: the whole study again for each value of one parameter. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/json.h"
#include "base/progress.h"
#include "base/text.h"
#include "study/chart.h"
#include "study/figures.h"
#include "study/quality_study.h"

enum {
    MAX_VALUES = 20,
    STATES = 3,
};

static const char *const state_keys[STATES] = {"new", "halfway_clean", "halfway_worn"};
static const char *const state_names[STATES] = {"New", "Halfway, clean", "Halfway, worn"};

typedef struct {
    double value;
    wp_quality_model model;
    wp_quality_study study; /* without its policy */
    double hours[STATES];   /* to maintenance in the first sub-cycle */
} variant;

typedef struct {
    const char *name;
    variant variants[MAX_VALUES];
    size_t count;
} sweep;

static int compare_values(const void *left, const void *right)
{
    const variant *a = left;
    const variant *b = right;
    return (a->value > b->value) - (a->value < b->value);
}

/* Borrows from `text`, which it cuts up. */
static bool read_sweep(const wp_quality_model *model, char *text, sweep *self, wp_error *error)
{
    self->name = strsep(&text, "=");
    if (!text || !*text)
        return wp_fail(error, WP_BAD_INPUT,
                       "name a key and its values, like sojourn_factor=0.6,0.8,1");
    while (text) {
        if (self->count == MAX_VALUES)
            return wp_fail(error, WP_BAD_INPUT, "give at most %d values", MAX_VALUES);
        variant *next = &self->variants[self->count++];
        next->model = *model;
        if (!wp_quality_model_set(&next->model, self->name, strsep(&text, ","), &next->value,
                                  error))
            return false;
    }
    return true;
}

/* Halfway is half of a new machine's time to maintenance. Clean and worn are the reject rates of a
 * new machine and of one at the yield limit. */
static void run_variant(variant *self, unsigned long seed)
{
    const wp_quality_model *model = &self->model;
    self->study = wp_quality_study_run(model, seed);
    const wp_quality_policy *policy = self->study.policy;
    const wp_quality_stage *first = &policy->stages[0];
    self->hours[0] = first->rows[0].hours[0];
    double step = fmin(round(self->hours[0] / 2 / model->piece_time / policy->batch),
                       (double)first->last_row);
    const wp_quality_row *row = &first->rows[(size_t)step];
    for (int state = 1; state < STATES; state++) {
        double rate =
            wp_quality_reject_rate(model, state == 1 ? model->first_yield : model->yield_limit);
        self->hours[state] = row->hours[wp_quality_bin(row, round(step * policy->batch * rate))];
    }
    wp_quality_policy_free(self->study.policy);
    self->study.policy = NULL;
}

static void print_json(const sweep *self)
{
    json_t *results = json_array();
    for (const variant *at = self->variants; at < self->variants + self->count; at++) {
        json_t *result = json_pack("{so}", "value", wp_json_number(at->value));
        json_object_update_new(result, wp_quality_study_rates(&at->study));
        json_t *hours = json_object();
        for (int state = 0; state < STATES; state++)
            json_object_set_new(hours, state_keys[state], wp_json_rounded(at->hours[state], 4));
        json_object_set_new(result, "hours_to_maintenance", hours);
        json_array_append_new(results, result);
    }
    json_t *all = json_pack("{so so}", "vary", wp_json_text(self->name), "results", results);
    wp_json_print(all);
    json_decref(all);
}

static void print_table(const sweep *self)
{
    int width = (int)fmax(8, (double)strlen(self->name));
    printf("%*s %-41s %s\n", width + 3, "", "Reward an hour", "Hours to maintenance");
    printf("%*s %10s %10s %10s %6s %9s %8s %8s\n", width, self->name, "Learned", "Sequential",
           "To failure", "Error", "New", "Clean", "Worn");
    for (const variant *at = self->variants; at < self->variants + self->count; at++) {
        printf("%*s", width, wp_figure(at->value).text);
        double error = 0;
        for (size_t i = 0; i < WP_RIVALS; i++) {
            printf(" %10s", wp_figure(at->study.verdicts[i].reward_rate).text);
            error = fmax(error, at->study.verdicts[i].standard_error);
        }
        printf(" %6.2g %9.1f %8.1f %8.1f\n", error, at->hours[0], at->hours[1], at->hours[2]);
    }
    printf("\nError is the largest standard error. Clean and worn are halfway through the\n"
           "first sub-cycle, with the reject rate of a new machine and of the yield limit.\n");
}

static wp_axis padded(wp_axis axis)
{
    double margin = fmax((axis.high - axis.low) / 12, fmax(fabs(axis.high) * 1e-3, 1e-9));
    return (wp_axis){axis.label, axis.low - margin, axis.high + margin};
}

static void draw_panel(wp_chart *chart, const sweep *self, bool hours)
{
    static const char *const colours[] = {WP_BLUE, WP_ORANGE, WP_GREEN};
    wp_point lines[WP_COUNT(colours)][MAX_VALUES];
    wp_axis x = {self->name, self->variants[0].value, self->variants[self->count - 1].value};
    wp_axis y = {hours ? "Hours to maintenance" : "Reward an hour", hours ? 0 : INFINITY,
                 -INFINITY};
    for (size_t line = 0; line < WP_COUNT(colours); line++)
        for (size_t i = 0; i < self->count; i++) {
            const variant *at = &self->variants[i];
            double height = hours ? at->hours[line] : at->study.verdicts[line].reward_rate;
            lines[line][i] = (wp_point){at->value, height};
            y = (wp_axis){y.label, fmin(y.low, height), fmax(y.high, height)};
        }
    wp_chart_panel(chart, padded(x), padded(y));
    wp_chart_ticks(chart, WP_AXIS_X);
    wp_chart_ticks(chart, WP_AXIS_Y);
    for (size_t line = 0; line < WP_COUNT(colours); line++)
        wp_chart_draw(chart, WP_MARK_DOTTED_LINE, colours[line], lines[line], self->count,
                      hours ? state_names[line] : wp_rival_name((wp_rival)line));
}

static bool draw(sweep self, const char *path, wp_error *error)
{
    qsort(self.variants, self.count, sizeof *self.variants, compare_values);
    char *title = wp_format("Sensitivity to %s", self.name);
    wp_chart *chart = wp_chart_new(title,
                                   "Both policies are found anew for each value. Times are the "
                                   "learned policy's, in the first sub-cycle.",
                                   2);
    free(title);
    draw_panel(chart, &self, false);
    draw_panel(chart, &self, true);
    return wp_chart_save(chart, path, error);
}

bool wp_quality_vary(const wp_quality_model *model, unsigned long seed, const char *vary,
                     bool as_json, const char *plot, wp_error *error)
{
    char *text = wp_strdup(vary);
    sweep self = {0};
    if (!read_sweep(model, text, &self, error)) {
        wp_error_prefix(error, "--vary: ");
        free(text);
        return false;
    }
    wp_progress progress = wp_progress_start("Learning");
    for (size_t i = 0; i < self.count; i++) {
        wp_progress_update(&progress, (double)i, (double)self.count);
        run_variant(&self.variants[i], seed);
    }
    wp_progress_end(&progress);
    /* Printed first, so that a plot that cannot be written does not lose the work. */
    if (as_json)
        print_json(&self);
    else
        print_table(&self);
    bool done = !plot || draw(self, plot, error);
    free(text);
    return done;
}
