/* Wear may run straight, bend upward, or set in late, and nobody has told us which. So many curves
 * y = a + b g(t) are fitted, each by least squares, and their times to the limit are averaged by
 * how well they fit. The average moves smoothly where choosing the best would flip. */
#include "life/trend.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

#include "life/numbers.h"

enum {
    MOST_POINTS = WP_HISTORY_ROWS + 2,
    FEWEST_POINTS = 5,
    MOST_CURVES = 256,
    RATES = 6, /* of exponentials: from `slowest_rate`, doubling */
};

static const double slowest_rate = 1;
static const double most_evidence = 40; /* independent points that a life counts as, at most */

/* Time runs from -1 to 0, the newest point. The limit is at y = 0, and approached from below. */
typedef struct {
    size_t count;
    double t[MOST_POINTS], y[MOST_POINTS], weight[MOST_POINTS]; /* the weights sum to 1 */
    double age, hours; /* at time 0, and in one unit of time */
    double mean, variance;
    double noise; /* the standard deviation of a point, before any cleaning */
} series;

typedef enum {
    STEP,
    LINE,
    PARABOLA,
    EXPONENTIAL
} shape;

typedef struct {
    shape shape;
    double parameter; /* the time of onset, or the rate */
    double prior;
    double a, b;
    double misfit; /* the variance that is left */
} curve;

typedef struct {
    size_t count;
    curve curves[MOST_CURVES];
} curve_list;

static double median_of_three(double a, double b, double c)
{
    return wp_greater(wp_lesser(a, b), wp_lesser(wp_greater(a, b), c));
}

/* By the median distance of a point from between its neighbours, which wear and spikes leave alone.
 */
static double find_noise(const series *s)
{
    double bends[MOST_POINTS];
    for (size_t i = 2; i < s->count; i++)
        bends[i - 2] = fabs(s->y[i] - 2 * s->y[i - 1] + s->y[i - 2]);
    return gsl_stats_select(bends, 1, s->count - 2, (s->count - 2) / 2) / (0.6745 * sqrt(6));
}

/* For spikes that came before the sensor's noise was known. */
static void remove_spikes(series *s)
{
    double before = s->y[0], largest_step = 0;
    s->y[0] = median_of_three(s->y[0], s->y[1], 3 * s->y[1] - 2 * s->y[2]);
    for (size_t i = 1; i + 1 < s->count; i++) {
        double value = s->y[i];
        s->y[i] = median_of_three(before, value, s->y[i + 1]);
        before = value;
        if (i > 1)
            largest_step = wp_greater(largest_step, fabs(s->y[i] - s->y[i - 1]));
    }
    s->y[0] = wp_within(s->y[0], s->y[2] - 4 * largest_step, s->y[2] + 4 * largest_step);
    size_t last = s->count - 1;
    s->y[last] = wp_lesser(s->y[last], s->y[last - 1] + 3 * largest_step);
}

/* A sudden shift, as when another part is renewed, is no wear: the past moves along with it. */
static void remove_shifts(series *s)
{
    double noise = 0;
    for (size_t i = 1; i < s->count; i++)
        noise += fabs(s->y[i] - s->y[i - 1]) / (double)s->count;
    for (size_t i = 3; i + 3 < s->count; i++) {
        double shift = s->y[i + 1] - s->y[i - 1], hours = s->t[i + 1] - s->t[i - 1];
        if (fabs(shift) < 10 * noise + 0.05 * fabs(s->y[i - 1]))
            continue;
        double around = fabs(s->y[i - 1] - s->y[i - 3]) + fabs(s->y[i + 3] - s->y[i + 1]);
        double around_hours = s->t[i - 1] - s->t[i - 3] + s->t[i + 3] - s->t[i + 1];
        if (fabs(shift) * around_hours <= 6 * around * hours)
            continue;
        for (size_t j = 0; j < i; j++)
            s->y[j] += shift;
        s->y[i] = s->y[i + 1];
    }
}

static void weigh_points(series *s)
{
    double total = 0;
    for (size_t i = 0; i < s->count; i++) {
        s->t[i] = (s->t[i] - s->age) / s->hours;
        double recency = 1 + 0.75 * s->t[i];
        s->weight[i] *= recency * recency;
        total += s->weight[i];
    }
    s->mean = s->variance = 0;
    for (size_t i = 0; i < s->count; i++) {
        s->weight[i] /= total;
        s->mean += s->weight[i] * s->y[i];
    }
    for (size_t i = 0; i < s->count; i++)
        s->variance += s->weight[i] * (s->y[i] - s->mean) * (s->y[i] - s->mean);
}

static bool gather(series *s, const wp_history *history, size_t column,
                   const wp_life_signal *signal)
{
    s->count = 0;
    double weight = 0;
    for (size_t i = 0; i < history->count; i++) {
        const wp_row *row = wp_history_row(history, i);
        weight += row->weight;
        if (isnan(row->values[column]))
            continue;
        s->t[s->count] = row->age;
        s->y[s->count] = (row->values[column] - signal->limit) * (signal->falling ? -1 : 1);
        s->weight[s->count++] = wp_lesser(weight, wp_greater(4 * row->weight, history->bin));
        weight = 0;
    }
    if (s->count < FEWEST_POINTS || !(s->t[s->count - 1] > s->t[0]))
        return false;
    s->age = s->t[s->count - 1];
    s->hours = s->age - s->t[0];
    s->noise = find_noise(s);
    remove_spikes(s);
    remove_shifts(s);
    weigh_points(s);
    return true;
}

/* From the weighted sums of g, of its square, and of its product with y less y's mean. */
static void add_curve(curve_list *list, const series *s, curve c, double g, double gg, double gy)
{
    double spread = gg - g * g;
    if (!(spread > 1e-9 * gg) || list->count == MOST_CURVES)
        return;
    c.b = gy / spread;
    c.a = s->mean - c.b * g;
    c.misfit = wp_greater(s->variance - c.b * gy, 0);
    list->curves[list->count++] = c;
}

/* Sums over the points after an onset give each of its curves at once. */
static void add_onsets(curve_list *list, const series *s)
{
    double w[5] = {0}, y[3] = {0}, tried = 0;
    for (size_t i = s->count - 1; i > 0; i--) {
        double power = s->weight[i];
        for (size_t k = 0; k < 5; k++) {
            w[k] += power;
            if (k < 3)
                y[k] += power * (s->y[i] - s->mean);
            power *= s->t[i];
        }
        double u = -s->t[i - 1], uu = u * u;
        if (i > 1 && (u < 1.1 * tried || u < 0.002))
            continue;
        /* A curve that starts with the life is as likely as all later ones together. */
        double prior = i == 1 ? 0.15 : 0.15 * wp_lesser((u - tried) / u, 0.3) / 5;
        tried = u;
        double square = w[2] + 2 * u * w[1] + uu * w[0];
        double fourth = w[4] + 4 * u * w[3] + 6 * uu * w[2] + 4 * uu * u * w[1] + uu * uu * w[0];
        add_curve(list, s, (curve){STEP, -u, prior, 0, 0, 0}, w[0], w[0], y[0]);
        if (i + 3 > s->count)
            continue;
        add_curve(list, s, (curve){LINE, -u, prior, 0, 0, 0}, w[1] + u * w[0], square,
                  y[1] + u * y[0]);
        add_curve(list, s, (curve){PARABOLA, -u, prior, 0, 0, 0}, square, fourth,
                  y[2] + 2 * u * y[1] + uu * y[0]);
    }
}

static void add_exponentials(curve_list *list, const series *s)
{
    for (int third = 0; third < 3; third++) {
        double first = slowest_rate * exp2(third / 3.0);
        double g[RATES] = {0}, gg[RATES] = {0}, gy[RATES] = {0};
        for (size_t i = 0; i < s->count; i++) {
            double value = exp(first * s->t[i]);
            for (size_t k = 0; k < RATES; k++) {
                g[k] += s->weight[i] * value;
                gy[k] += s->weight[i] * value * (s->y[i] - s->mean);
                value *= value;
                gg[k] += s->weight[i] * value;
            }
        }
        for (size_t k = 0; k < RATES; k++)
            add_curve(list, s, (curve){EXPONENTIAL, ldexp(first, (int)k), 0.02, 0, 0, 0}, g[k],
                      gg[k], gy[k]);
    }
}

static double value_at(const curve *c, double t)
{
    double since = wp_greater(t - c->parameter, 0);
    switch (c->shape) {
    case STEP:
        return c->a + (since > 0 ? c->b : 0);
    case LINE:
        return c->a + c->b * since;
    case PARABOLA:
        return c->a + c->b * since * since;
    default:
        return c->a + c->b * exp(c->parameter * t);
    }
}

static double time_to_rise(const curve *c, double rise)
{
    switch (c->shape) {
    case LINE:
        return rise / c->b;
    case PARABOLA:
        return sqrt(c->parameter * c->parameter + rise / c->b) + c->parameter;
    default:
        return log1p(rise / c->b) / c->parameter;
    }
}

typedef struct {
    double evidence; /* how many independent points the series is worth */
    double level;    /* now: the best curve's, corrected by the newest points */
} residue;

static residue study_residuals(const series *s, const curve *best)
{
    double before = 0, products = 0, squares = 0, recent = 0, recent_weight = 0;
    for (size_t i = 0; i < s->count; i++) {
        double residual = s->y[i] - value_at(best, s->t[i]);
        products += s->weight[i] * residual * before;
        squares += s->weight[i] * residual * residual;
        before = residual;
        double weight = s->weight[i] * wp_greater(1 + s->t[i] / 0.08, 0);
        recent += weight * residual;
        recent_weight += weight;
    }
    double correlation = squares > 0 ? wp_within(products / squares, 0, 0.99) : 0;
    double count = (double)s->count, independent = count * (1 - correlation) / (1 + correlation);
    return (residue){wp_within(independent, wp_lesser(count - 2, 8), most_evidence),
                     value_at(best, 0) + recent / recent_weight};
}

/* Cleaning hides noise, and among so many curves one will fit a few points by luck. */
static double significance(const series *s, const curve *best, double score)
{
    double count = (double)s->count;
    double above_noise = sqrt(count * (s->variance - best->misfit)) / (s->noise + 1e-300);
    return wp_lesser(score, above_noise) / (1 + 6 / (count - FEWEST_POINTS + 1));
}

static wp_trend average_curves(const series *s, const curve_list *list, const curve *best)
{
    residue rest = study_residuals(s, best);
    double left = wp_greater(-rest.level, 0), risen = value_at(best, 0) - value_at(best, -1);
    if (!(risen > 0))
        return (wp_trend){0};
    /* No fit counts as better than to a part in 300, lest a clean signal make one curve certain. */
    double floor = 1e-5 * (left + risen) * (left + risen);
    double total = 0, rising = 0, logs = 0, squares = 0;
    for (size_t i = 0; i < list->count; i++) {
        const curve *c = &list->curves[i];
        double weight =
            c->prior * pow((best->misfit + floor) / (c->misfit + floor), rest.evidence / 2);
        total += weight;
        if (c->shape == STEP || c->b <= 0 || weight < 1e-9)
            continue;
        double log_time = log(time_to_rise(c, left) + 1e-4);
        rising += weight;
        logs += weight * log_time;
        squares += weight * log_time * log_time;
    }
    if (!(rising > 0))
        return (wp_trend){0};
    double mean = logs / rising, disagreement = wp_greater(squares / rising - mean * mean, 0);
    double score = sqrt(rest.evidence * (s->variance - best->misfit) / (best->misfit + floor));
    double confidence = wp_ramp(rising / total, 0.3, 0.95) *
                        wp_ramp(significance(s, best, score), 4, 9) *
                        wp_ramp(risen / (risen + left), 0.04, 0.3);
    /* Noise blurs the way that is left, and the further a curve is drawn on the less it holds. */
    double blur = wp_lesser(best->misfit / (4 * left * left + floor), 0.5);
    double reach = 0.15 + 0.15 * log1p(left / risen);
    return (wp_trend){confidence, s->age, exp(mean) * s->hours,
                      sqrt(disagreement + blur + reach * reach + 1 / (score * score + 1))};
}

static wp_trend follow_signal(const wp_history *history, size_t column,
                              const wp_life_signal *signal)
{
    series s;
    if (!gather(&s, history, column, signal) || !(s.variance > 0))
        return (wp_trend){0};
    /* Most signals are flat most of the time, and this spares the fits. */
    double lowest = s.y[0], highest = s.y[0];
    for (size_t i = 1; i < s.count; i++) {
        lowest = wp_lesser(lowest, s.y[i]);
        highest = wp_greater(highest, s.y[i]);
    }
    if (highest - lowest < -0.03 * lowest)
        return (wp_trend){0};
    curve_list list;
    list.count = 0;
    add_exponentials(&list, &s);
    add_onsets(&list, &s);
    const curve *best = NULL;
    for (size_t i = 0; i < list.count; i++)
        if (list.curves[i].shape != STEP && (!best || list.curves[i].misfit < best->misfit))
            best = &list.curves[i];
    return best ? average_curves(&s, &list, best) : (wp_trend){0};
}

wp_trend wp_trend_find(const wp_history *history, const wp_life_settings *settings)
{
    wp_trend pressing = {0};
    double most = 0;
    for (size_t column = 0; column < settings->signal_count; column++) {
        if (isnan(settings->signals[column].limit))
            continue;
        wp_trend trend = follow_signal(history, column, &settings->signals[column]);
        if (!(trend.confidence > 0))
            continue;
        double since = wp_history_row(history, history->count - 1)->age - trend.age;
        double urgency = trend.confidence / wp_greater(trend.hours - since, trend.hours / 100);
        if (urgency > most) {
            most = urgency;
            pressing = trend;
        }
    }
    return pressing;
}

static double way_left(const series *s, double limit)
{
    size_t last = s->count - 1, few = 1 + s->count / 32;
    double first = 0, now = 0;
    for (size_t i = 0; i < few; i++) {
        first += s->y[i] / (double)few;
        now += s->y[last - i] / (double)few;
    }
    if (!(now < 0))
        return 0;
    /* A signal that starts close to its limit has no long way to go. */
    double whole = wp_greater(-wp_lesser(first, now), 0.2 * fabs(limit));
    return -now / whole * wp_ramp(-now / (s->noise + 1e-300), 1, 3);
}

wp_clearance wp_clearance_find(const wp_history *history, const wp_life_settings *settings)
{
    wp_clearance least = {INFINITY, INFINITY};
    for (size_t column = 0; column < settings->signal_count; column++) {
        const wp_life_signal *signal = &settings->signals[column];
        if (isnan(signal->limit))
            continue;
        series s;
        if (!gather(&s, history, column, signal))
            return (wp_clearance){0};
        least.way = wp_lesser(least.way, way_left(&s, signal->limit));
        least.age = wp_lesser(least.age, s.age);
    }
    return isinf(least.way) ? (wp_clearance){0} : least;
}

wp_quantiles wp_clearance_quantiles(wp_clearance clearance, double sudden, wp_weibull life,
                                    double age)
{
    if (!(clearance.way > 0))
        return wp_quantiles_of_weibull(life, age);
    /* The climb takes a log-logistic time, whose median is a tenth of a life for the whole way. */
    double climb = 0.1 * clearance.way * wp_weibull_mean(life), likelihoods[WP_QUANTILES];
    wp_quantiles by_age = wp_quantiles_of_weibull(life, clearance.age);
    for (size_t i = 0; i < WP_QUANTILES; i++) {
        double ratio = by_age.hours[i] / climb;
        likelihoods[i] = 1 - (1 - sudden) / (1 + ratio * ratio * ratio * ratio);
    }
    wp_quantiles then = wp_quantiles_given(&by_age, likelihoods);
    return wp_quantiles_after(&then, age - clearance.age);
}

wp_quantiles wp_trend_quantiles(const wp_trend *trend, double age)
{
    wp_quantiles quantiles;
    for (size_t i = 0; i < WP_QUANTILES; i++)
        quantiles.hours[i] = trend->hours * exp(trend->spread * wp_quantile_deviate(i));
    return wp_quantiles_after(&quantiles, age - trend->age);
}
