/* Writes what a model's nets are shown of some lives, so that a peer can train on the same: for
 * each row, the label and then the inputs, as this host's floats. */
#include <math.h>
#include <stdio.h>

#include "life/model.h"
#include "life/runs.h"
#include "life/tracker.h"

static void write_run(const wp_ensemble *ensemble, const wp_run *run)
{
    const wp_life_settings *settings = &ensemble->scaling.settings;
    wp_tracker *tracker = wp_tracker_new(settings, 0, 0);
    for (size_t i = 0; i < run->row_count; i++)
        wp_tracker_observe(tracker, run->times[i], run->values + i * settings->signal_count);
    wp_history history = wp_tracker_history(tracker);
    wp_features features;
    wp_features_start(&features, &ensemble->scaling, ensemble->life);
    for (size_t i = 0; i < history.count; i++) {
        const wp_row *row = wp_history_row(&history, i);
        float cells[1 + WP_MOST_FEATURES];
        double left = run->times[run->row_count - 1] - row->age;
        cells[0] = wp_ensemble_label(ensemble, left, false).value;
        wp_features_add(&features, row);
        wp_features_write(&features, 0, cells + 1);
        wp_ensemble_prepare(ensemble, cells + 1);
        fwrite(cells, sizeof(float), 1 + ensemble->inputs, stdout);
    }
    wp_history_clear(&history);
    wp_tracker_free(tracker);
}

int main(int count, char **arguments)
{
    wp_error error = {.message =
                          "usage: rul-probe MODEL RUNS.csv, the runs that its nets are from"};
    wp_life_model *model = count == 3 ? wp_life_model_read(arguments[1], &error) : NULL;
    wp_runs *runs = model ? wp_runs_read(arguments[2], NULL, &error) : NULL;
    bool ok = runs && model->ensemble &&
              runs->signal_count == model->ensemble->scaling.settings.signal_count;
    for (size_t i = 0; ok && i < runs->run_count; i++)
        write_run(model->ensemble, &runs->runs[i]);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    wp_runs_free(runs);
    wp_life_model_free(model);
    return ok ? 0 : 2;
}
