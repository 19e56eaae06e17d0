#include "sim/program/score.h"

#include <math.h>
#include <string.h>

wp_score wp_score_start(const wp_heard *heard, wp_time start, wp_time end)
{
    wp_score score = {.heard = heard, .count = end == WP_FOREVER ? 1 : WP_SCORE_STRETCHES};
    for (size_t i = 0; i < score.count; i++)
        score.stretches[i].from = start + (end - start) / WP_SCORE_STRETCHES * (wp_time)i;
    return score;
}

static wp_stretch *stretch_at(wp_score *score, wp_time time)
{
    size_t index = score->count - 1;
    while (index > 0 && score->stretches[index].from > time)
        index--;
    return &score->stretches[index];
}

void wp_score_event(wp_score *score, const wp_sim_event *event)
{
    wp_stretch *stretch = stretch_at(score, event->told.time);
    wp_time task = score->heard->parts[event->told.part].task;
    if (event->told.kind == WP_DECODED_FAILED) {
        stretch->breakdowns++;
        stretch->foreseen += task != WP_NO_TIME && task <= event->told.time;
    } else if (event->planned) {
        stretch->maintained++;
        stretch->used_hours += event->age;
        stretch->unused_hours += event->left;
    }
}

double wp_score_truth(const wp_heard *heard, const wp_source *source, size_t part)
{
    const wp_heard_rul *rul = &heard->parts[part].rul;
    double age = wp_source_age(source, part), left = wp_source_hours_left(source, part);
    /* The daemon's count of hours is a little off: it sees a machine stop only at a reading. */
    bool same_life = rul->age <= age + 0.1 * (age + left);
    if (rul->time == WP_NO_TIME || !same_life || strcmp(rul->method, "failed") == 0)
        return NAN;
    return left + fmax(0, age - rul->age);
}

void wp_score_forecasts(wp_score *score, const wp_source *source, wp_time now)
{
    const wp_line *line = score->heard->line;
    wp_stretch *stretch = stretch_at(score, now);
    for (size_t i = 0; i < line->part_count; i++) {
        const wp_heard_rul *rul = &score->heard->parts[i].rul;
        double truth = wp_score_truth(score->heard, source, i);
        if (!(truth > 0 && truth < rul->age / 2))
            continue;
        stretch->forecasts++;
        stretch->by_network += strcmp(rul->method, "mlp") == 0;
        stretch->covered += rul->low <= truth && truth <= rul->high;
        stretch->error_hours += fabs(rul->median - truth);
        stretch->age_alone_error_hours +=
            fabs(fmax(0, line->parts[i].expected_life - rul->age) - truth);
    }
}

typedef struct {
    double error, age_alone_error;         /* hours */
    double covered, by_network, life_used; /* shares */
} means;

/* NAN where there is nothing to take the mean of. */
static means means_of(const wp_stretch *stretch)
{
    double count = stretch->forecasts > 0 ? (double)stretch->forecasts : NAN;
    double life = stretch->maintained > 0 ? stretch->used_hours + stretch->unused_hours : NAN;
    return (means){stretch->error_hours / count, stretch->age_alone_error_hours / count,
                   (double)stretch->covered / count, (double)stretch->by_network / count,
                   stretch->used_hours / life};
}

static void print_cell(int width, double value, const char *unit)
{
    if (isnan(value))
        printf("%*s", width, "-");
    else
        printf("%*.*f%s", width - (int)strlen(unit), value < 10 && *unit == ' ', value, unit);
}

static void print_stretch(const wp_line *line, const wp_stretch *stretch, bool crew)
{
    means mean = means_of(stretch);
    printf("%-10s", wp_time_format_local(line->zone, stretch->from, "%Y-%m-%d").text);
    print_cell(11, mean.error, " h");
    print_cell(14, mean.age_alone_error, " h");
    print_cell(13, 100 * mean.by_network, "%");
    printf("%12ld", stretch->breakdowns);
    printf("%12ld", crew ? stretch->maintained : stretch->foreseen);
    if (crew)
        print_cell(11, 100 * mean.life_used, "%");
    putchar('\n');
}

void wp_score_print(const wp_score *score, const wp_sim_totals *totals)
{
    printf("\nfrom        RUL error  by age alone  network led  %s\n",
           totals ? "breakdowns  tasks done  life used" : "  failures    foreseen");
    for (size_t i = 0; i < score->count; i++)
        print_stretch(score->heard->line, &score->stretches[i], totals != NULL);
    printf(
        "\nRUL error: how far off the published RUL was on average, in the last third of lives.\n"
        "By age alone: the same for the parts list's expected life less the part's age.\n"
        "Network led: how often the neural network had the most say in those RULs.\n");
    if (totals)
        printf("%ld tasks in %ld stops, and %ld breakdowns, cost %.0f in all.\n",
               totals->renewals + totals->repairs, totals->stops, totals->breakdowns,
               wp_sim_total_cost(totals));
    else
        printf("Foreseen: the schedule had asked for the part to be maintained by then.\n");
}

static json_t *stretch_json(const wp_stretch *stretch)
{
    means mean = means_of(stretch);
    return json_pack(
        "{so sI sI sI so so so so so}", "from", wp_json_time(stretch->from), "tasks",
        (json_int_t)stretch->maintained, "breakdowns", (json_int_t)stretch->breakdowns, "foreseen",
        (json_int_t)stretch->foreseen, "life_used", wp_json_rounded(mean.life_used, 3),
        "error_hours", wp_json_rounded(mean.error, 2), "age_alone_error_hours",
        wp_json_rounded(mean.age_alone_error, 2), "covered", wp_json_rounded(mean.covered, 3),
        "mlp_share", wp_json_rounded(mean.by_network, 3));
}

json_t *wp_score_json(const wp_score *score, const wp_sim_totals *totals)
{
    json_t *stretches = json_array();
    for (size_t i = 0; i < score->count; i++)
        json_array_append_new(stretches, stretch_json(&score->stretches[i]));
    return json_pack("{si so so}", "schema", 1, "cost",
                     wp_json_rounded(totals ? wp_sim_total_cost(totals) : NAN, 2), "stretches",
                     stretches);
}
