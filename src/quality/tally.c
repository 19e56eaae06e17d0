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

/* The weighted means of the bins below the threshold, pooled wherever they would rise with the
 * rejects. A bin without visits joins its neighbour. */
static void fit_hours(const wp_quality_cell *cells, wp_quality_row *row)
{
    struct {
        double hours, weight;
        size_t end;
    } pools[WP_QUALITY_BINS];
    size_t count = 0;
    for (size_t bin = 0; bin < row->maintain_from; bin++) {
        pools[count].hours = cells[bin].hours;
        pools[count].weight = cells[bin].weight;
        pools[count++].end = bin + 1;
        for (; count > 1 && pools[count - 1].hours * pools[count - 2].weight >=
                                pools[count - 2].hours * pools[count - 1].weight;
             count--) {
            pools[count - 2].hours += pools[count - 1].hours;
            pools[count - 2].weight += pools[count - 1].weight;
            pools[count - 2].end = bin + 1;
        }
    }
    for (size_t pool = 0, bin = 0; pool < count; pool++)
        for (; bin < pools[pool].end; bin++)
            row->hours[bin] =
                pools[pool].weight > 0 ? (float)(pools[pool].hours / pools[pool].weight) : 0;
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
