#include "life/weibull_ranks.h"

#include <gsl/gsl_fit.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

#include "base/memory.h"
#include "life/weibull_likelihood.h"

/* Beyond about this many points, one stands for several failures at the same time. */
static const double most_points = 1e6;

/* In the order that they take at equal times. */
typedef enum {
    FAILED,
    FOUND_FAILED,
    SUSPENDED,
} ending;

typedef struct {
    double time;
    double count;
    ending how;
} group;

static int compare_groups(const void *left, const void *right)
{
    const group *a = left;
    const group *b = right;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return (int)a->how - (int)b->how;
}

static group *sorted_groups(const wp_weibull_life *lives, size_t count, size_t *group_count)
{
    group *groups = WP_NEW(group, count);
    for (size_t i = 0; i < count; i++) {
        const wp_weibull_life *life = &lives[i];
        groups[i] = isinf(life->to) ? (group){life->from, life->count, SUSPENDED}
                                    : (group){life->to, life->count,
                                              life->to > life->from ? FOUND_FAILED : FAILED};
    }
    qsort(groups, count, sizeof *groups, compare_groups);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (kept > 0 && compare_groups(&groups[kept - 1], &groups[i]) == 0)
            groups[kept - 1].count += groups[i].count;
        else if (groups[i].count > 0)
            groups[kept++] = groups[i];
    }
    *group_count = kept;
    return groups;
}

static double median_rank(double order, double total)
{
    return fmin(fmax((order - 0.3) / (total + 0.4), 1e-300), 1 - 1e-15);
}

wp_rank *wp_ranks_of(const wp_weibull_life *lives, size_t count, size_t *rank_count)
{
    size_t group_count;
    group *groups = sorted_groups(lives, count, &group_count);
    double total = 0;
    double failed = 0;
    for (size_t i = 0; i < group_count; i++) {
        total += groups[i].count;
        failed += groups[i].how == SUSPENDED ? 0 : groups[i].count;
    }
    size_t capacity = group_count;
    wp_rank *ranks = WP_NEW(wp_rank, capacity);
    *rank_count = 0;
    double order = 0;
    double left = total;
    for (const group *at = groups; at < groups + group_count; left -= at++->count) {
        if (at->how == SUSPENDED)
            continue;
        double step = (total + 1 - order) / (fmax(left, 0) + 1);
        size_t points =
            at->how == FAILED ? (size_t)ceil(at->count / fmax(1, failed / most_points)) : 1;
        double each = at->count / (double)points;
        WP_RESERVE(ranks, capacity, *rank_count + points);
        for (size_t i = 0; i < points; i++) {
            double place = at->how == FAILED ? ((double)i + 0.5) * each + 0.5 : each;
            ranks[(*rank_count)++] =
                (wp_rank){at->time, median_rank(order + step * place, total), each};
        }
        order += step * at->count;
    }
    free(groups);
    return ranks;
}

bool wp_ranks_fit(const wp_rank *ranks, size_t count, double shape, double forgetting,
                  wp_weibull *life)
{
    if (count == 0)
        return false;
    double *x = WP_NEW(double, 3 * count);
    double *y = x + count;
    double *weights = y + count;
    double later = 0;
    for (size_t i = count; i-- > 0;) {
        x[i] = log(-log1p(-ranks[i].probability));
        y[i] = log(ranks[i].time);
        weights[i] = ranks[i].count * pow(forgetting, later);
        later += ranks[i].count;
    }
    if (shape == 0) {
        double intercept, slope, unused[4];
        gsl_fit_wlinear(x, 1, weights, 1, y, 1, count, &intercept, &slope, &unused[0], &unused[1],
                        &unused[2], &unused[3]);
        shape = 1 / slope;
    }
    bool settled = shape >= WP_WEIBULL_MIN_SHAPE && shape <= WP_WEIBULL_MAX_SHAPE;
    if (settled)
        *life = (wp_weibull){wp_bounded_exp(gsl_stats_wmean(weights, 1, y, 1, count) -
                                            gsl_stats_wmean(weights, 1, x, 1, count) / shape),
                             shape};
    free(x);
    return settled;
}
