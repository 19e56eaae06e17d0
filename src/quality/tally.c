#include "quality/tally.h"

#include <math.h>

static const size_t enough_visits = 100;

static size_t last_visited_row(const wp_quality_tally *tally)
{
    size_t last = 0;
    while (last + 1 < WP_QUALITY_STEPS && tally->rows[last + 1].visits >= enough_visits)
        last++;
    return last;
}

/* Whether maintaining in these bins gains (sign 1) or loses (-1) by two standard errors. */
static bool is_clear(const wp_quality_cell *cells, size_t from, size_t to, double sign)
{
    double gain = 0, squares = 0;
    for (size_t bin = from; bin < to; bin++) {
        gain += cells[bin].gain;
        squares += cells[bin].gain_squared;
    }
    return sign * gain > 2 * sqrt(squares);
}

/* A few lucky visits at either end of the row do not make a threshold. */
static size_t best_threshold(const wp_quality_cell *cells, size_t bins)
{
    size_t best = bins;
    double most = 0, gain = 0;
    for (size_t bin = bins; bin-- > 0;) {
        gain += cells[bin].gain;
        if (gain > most) {
            most = gain;
            best = bin;
        }
    }
    bool maintains = is_clear(cells, best, bins, 1);
    bool goes_on = is_clear(cells, 0, best, -1);
    if (maintains && goes_on)
        return best;
    return maintains || (!goes_on && gain > 0) ? 0 : bins;
}

/* The bin of `row` with the reject rate that `bin` has in `other`, an earlier row. */
static size_t like_bin(const wp_quality_row *row, const wp_quality_row *other, size_t bin,
                       double growth)
{
    return bin == other->bins ? row->bins
                              : wp_quality_bin(row, wp_quality_bin_start(other, bin) * growth);
}

void wp_quality_improve(const wp_quality_tally *tally, wp_quality_stage *stage)
{
    size_t last = last_visited_row(tally);
    const wp_quality_row *known = &stage->rows[last];
    for (size_t step = 1; step < WP_QUALITY_STEPS; step++) {
        wp_quality_row *row = &stage->rows[step];
        row->maintain_from = step <= last ? best_threshold(tally->rows[step].cells, row->bins)
                                          : like_bin(row, known, known->maintain_from,
                                                     (double)step / fmax(1, (double)last));
    }
}

typedef struct {
    double hours, weight; /* sums */
    size_t end;
} pool;

static bool must_merge(const pool *fewer, const pool *more, bool is_last)
{
    const double enough_weight = 20;
    return fewer->weight < enough_weight || (is_last && more->weight < enough_weight) ||
           more->hours * fewer->weight >= fewer->hours * more->weight;
}

/* The means of the bins below the threshold. Neighbours are pooled where visits are few, and
 * wherever the time would rise with the rejects. */
static void fit_hours(const wp_quality_cell *cells, wp_quality_row *row)
{
    pool pools[WP_QUALITY_BINS];
    size_t count = 0;
    for (size_t bin = 0; bin < row->maintain_from; bin++) {
        pool next = {cells[bin].hours, cells[bin].weight, bin + 1};
        while (count > 0 && must_merge(&pools[count - 1], &next, next.end == row->maintain_from)) {
            next.hours += pools[--count].hours;
            next.weight += pools[count].weight;
        }
        pools[count++] = next;
    }
    for (size_t i = 0, bin = 0; i < count; i++)
        for (; bin < pools[i].end; bin++)
            row->hours[bin] = pools[i].weight > 0 ? (float)(pools[i].hours / pools[i].weight) : 0;
}

void wp_quality_describe(const wp_quality_tally *tally, wp_quality_stage *stage)
{
    stage->last_row = last_visited_row(tally);
    stage->maintained = tally->maintained / tally->runs;
    stage->end_rate = tally->end_rates / tally->runs;
    for (size_t step = 0; step <= stage->last_row; step++) {
        wp_quality_row *row = &stage->rows[step];
        fit_hours(tally->rows[step].cells, row);
        row->best_mean_rate = tally->rows[step].best_mean_rate;
        row->worst_rate = tally->rows[step].worst_rate;
    }
}
