#include "plan/options.h"

#include <math.h>

#include "base/rounding.h"

/* Keeps a window's end that should be a whole period from being rounded away. */
#define ROUNDING 1e-9

/* The last allowed period of the span, or -1. */
static int last_allowed(const wp_plan_problem *problem, const wp_options *options, wp_span span)
{
    for (int t = (int)wp_min(span.last, problem->horizon - 1); t >= span.first && t >= 0; t--)
        if (wp_options_allow(options, problem->closed, t))
            return t;
    return -1;
}

static int first_allowed(const wp_plan_problem *problem, const wp_options *options)
{
    for (int t = options->possible.first; t <= options->possible.last; t++)
        if (wp_options_allow(options, problem->closed, t))
            return t;
    return -1;
}

/* The paper's window: from half to twice the expected life. Its ends are cut to -1 and `horizon`.
 */
static wp_span life_window(const wp_plan_problem *problem, const wp_plan_part *part)
{
    double first = ceil(part->last_maintained + part->expected_life / 2 - ROUNDING);
    double last = floor(part->last_maintained + 2 * part->expected_life + ROUNDING);
    return (wp_span){(int)fmax(-1, fmin(first, problem->horizon)),
                     (int)fmax(-1, fmin(last, problem->horizon))};
}

/* Widens the window just enough to hold an allowed period before the failure, or else the first
 * allowed period of all. */
static void widen(const wp_plan_problem *problem, wp_options *options)
{
    wp_span *window = &options->window;
    int end = (int)wp_min(window->last, options->outlook.last_safe);
    int needed = last_allowed(problem, options, (wp_span){0, end});
    if (needed < 0)
        needed = first_allowed(problem, options);
    *window = (wp_span){(int)wp_min(window->first, needed), (int)wp_max(window->last, needed)};
}

static wp_options pinned_options(const wp_plan_problem *problem, const wp_plan_part *part,
                                 wp_outlook outlook)
{
    int period = (int)wp_max(part->pinned_period, 0);
    bool beyond = period >= problem->horizon;
    wp_span only = beyond ? (wp_span){0, -1} : (wp_span){period, period};
    return (wp_options){.outlook = outlook,
                        .possible = only,
                        .window = only,
                        .any_period = true,
                        .may_wait = beyond};
}

wp_options wp_options_of(const wp_plan_problem *problem, const wp_plan_part *part,
                         wp_outlook outlook)
{
    if (part->pinned)
        return pinned_options(problem, part, outlook);
    int horizon = problem->horizon;
    wp_options options = {.outlook = outlook,
                          .possible = {(int)wp_clamp(part->earliest, 0, horizon), horizon - 1},
                          .put_off = part->failed || problem->objective == WP_PLAN_RISK};
    options.window = options.put_off ? (wp_span){0, outlook.last_safe} : life_window(problem, part);
    options.may_wait =
        options.possible.first == horizon ||
        (part->may_wait && wp_min(outlook.last_safe, options.window.last) == horizon);
    if (options.may_wait)
        return options;
    options.any_period = first_allowed(problem, &options) < 0;
    widen(problem, &options);
    return options;
}
