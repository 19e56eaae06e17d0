#include "life/history.h"

#include <assert.h>
#include <math.h>
#include <string.h>

enum {
    ROOM = WP_HISTORY_ROWS + 2,
    FINE_ROWS = 32,   /* the newest, which are never merged */
    FREED_ROWS = 24,  /* at least, by one compaction */
    STEPS_IN_BIN = 8, /* of the fine rows */
    ROWS_IN_BIN = 8,  /* at most, each for other settings */
};

static const double first_bin = 0x1p-20;
static const double setting_tolerance = 0.1; /* of its range */

static size_t row_size(const wp_history *history)
{
    return (history->width + 2) * sizeof(float);
}

wp_history wp_history_new(size_t width)
{
    return (wp_history){
        .width = width, .bin = first_bin, .cells = WP_NEW(float, (width + 2) * ROOM)};
}

wp_history wp_history_copy(const wp_history *history)
{
    wp_history copy = *history;
    copy.cells = wp_resize(NULL, ROOM, row_size(history));
    memcpy(copy.cells, history->cells, history->count * row_size(history));
    return copy;
}

void wp_history_clear(wp_history *history)
{
    free(history->cells);
    *history = (wp_history){0};
}

void wp_history_trim(wp_history *history)
{
    float *cells = wp_copy(history->cells, history->count, row_size(history));
    free(history->cells);
    history->cells = cells;
}

double wp_history_step(const wp_history *history)
{
    return history->bin / STEPS_IN_BIN;
}

wp_row *wp_history_append(wp_history *history)
{
    assert(history->count < ROOM);
    return wp_history_row(history, history->count++);
}

bool wp_setting_differs(double a, double b, double range)
{
    return fabs(a - b) > setting_tolerance * range;
}

typedef struct {
    size_t count;
    size_t columns[WP_LIFE_MAX_SIGNALS];
    float ranges[WP_LIFE_MAX_SIGNALS];
} varying_settings;

static varying_settings find_varying(const wp_history *history, const wp_life_settings *settings)
{
    varying_settings varying = {0};
    for (size_t column = 0; column < history->width; column++) {
        float low = INFINITY, high = -INFINITY;
        for (size_t i = 0; settings->signals[column].regime && i < history->count; i++) {
            low = fminf(low, wp_history_row(history, i)->values[column]);
            high = fmaxf(high, wp_history_row(history, i)->values[column]);
        }
        if (high > low) {
            varying.columns[varying.count] = column;
            varying.ranges[varying.count++] = high - low;
        }
    }
    return varying;
}

static float distance(const wp_row *a, const wp_row *b, const varying_settings *varying)
{
    float largest = 0;
    for (size_t i = 0; i < varying->count; i++) {
        size_t column = varying->columns[i];
        float apart = fabsf(a->values[column] - b->values[column]) / varying->ranges[i];
        largest = apart > largest ? apart : largest;
    }
    return largest;
}

static void merge(wp_row *into, const wp_row *row, size_t width)
{
    into->weight += row->weight;
    float share = row->weight / into->weight;
    into->age += (row->age - into->age) * share;
    for (size_t i = 0; i < width; i++) {
        if (isnan(into->values[i]))
            into->values[i] = row->values[i];
        else if (!isnan(row->values[i]))
            into->values[i] += (row->values[i] - into->values[i]) * share;
    }
}

/* Among the rows of one bin, from `first` up to `end`; NULL if `row` deserves its own. */
static wp_row *find_partner(const wp_history *history, size_t first, size_t end, const wp_row *row,
                            const varying_settings *varying)
{
    wp_row *nearest = NULL;
    float least = end - first < ROWS_IN_BIN ? (float)setting_tolerance : INFINITY;
    for (size_t i = first; i < end; i++) {
        float apart = distance(wp_history_row(history, i), row, varying);
        if (apart < least) {
            least = apart;
            nearest = wp_history_row(history, i);
        }
    }
    return nearest;
}

static int compare_ages(const void *left, const void *right)
{
    const wp_row *a = left, *b = right;
    return (a->age > b->age) - (a->age < b->age);
}

static void merge_bins(wp_history *history, const varying_settings *varying)
{
    size_t kept = 0, first = 0, old = history->count - FINE_ROWS;
    double bin = -1;
    for (size_t i = 0; i < history->count; i++) {
        const wp_row *row = wp_history_row(history, i);
        if (i >= old || floor(row->age / history->bin) != bin) {
            if (kept - first > 1)
                qsort(wp_history_row(history, first), kept - first, row_size(history),
                      compare_ages);
            bin = floor(row->age / history->bin);
            first = kept;
        }
        wp_row *partner = find_partner(history, first, kept, row, varying);
        if (partner)
            merge(partner, row, history->width);
        else
            memmove(wp_history_row(history, kept++), row, row_size(history));
    }
    history->count = kept;
}

void wp_history_compact(wp_history *history, const wp_life_settings *settings)
{
    if (history->count < WP_HISTORY_ROWS)
        return;
    varying_settings varying = find_varying(history, settings);
    merge_bins(history, &varying);
    while (history->count > WP_HISTORY_ROWS - FREED_ROWS) {
        history->bin *= 2;
        merge_bins(history, &varying);
    }
}

wp_history wp_history_until(const wp_history *history, double age)
{
    wp_history view = *history;
    while (view.count > 0 && wp_history_row(&view, view.count - 1)->age > (float)age)
        view.count--;
    return view;
}

wp_history wp_history_remap(const wp_history *history, const wp_life_settings *from,
                            const wp_life_settings *to)
{
    wp_history result = wp_history_new(to->signal_count);
    result.bin = history->bin;
    result.count = history->count;
    for (size_t i = 0; i < history->count; i++)
        *wp_history_row(&result, i) = *wp_history_row(history, i);
    for (size_t column = 0; column < to->signal_count; column++) {
        size_t source = wp_settings_find(from, to->signals[column].name);
        for (size_t i = 0; i < history->count; i++)
            wp_history_row(&result, i)->values[column] =
                source == WP_NO_SIGNAL ? NAN : wp_history_row(history, i)->values[source];
    }
    return result;
}

void wp_history_save(const wp_history *history, wp_buffer *out)
{
    wp_put_f64(out, history->bin);
    wp_put_u32(out, (uint32_t)history->count);
    for (size_t i = 0; i < history->count * (history->width + 2); i++)
        wp_put_f32(out, history->cells[i]);
}

wp_history wp_history_load(size_t width, wp_reader *in)
{
    wp_history history = wp_history_new(width);
    history.bin = wp_get_f64_within(in, first_bin, 1e18);
    history.count = wp_get_u32_below(in, ROOM + 1);
    for (size_t i = 0; i < history.count * (width + 2); i++)
        history.cells[i] = wp_get_f32(in);
    for (size_t i = 0; i < history.count; i++) {
        const wp_row *row = wp_history_row(&history, i);
        if (!(row->age >= 0 && row->weight > 0 && isfinite(row->age + row->weight)))
            in->failed = true;
    }
    return history;
}
