/* A rule that is broken is either excused by another, and then gives a warning, or is an error. */
#include "plan/check.h"

#include <math.h>
#include <stdarg.h>

#include "base/text.h"
#include "wearplan/rul.h"

#define HOURS_SLACK 1e-6
#define PERIOD_SLACK 1e-9

typedef struct {
    const wp_plan_problem *problem;
    wp_plan_result *result;
    size_t warning_capacity;
    wp_error *error;
    double *pinned_hours; /* in each period */
    double *other_hours;

    /* The part being checked. */
    size_t index;
    const wp_plan_part *part;
    int period;
    double median; /* hours, under `risk` */
} audit;

__attribute__((format(printf, 3, 4))) static void warn(audit *self, wp_plan_rule rule,
                                                       const char *format, ...)
{
    char detail[240];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    wp_plan_result *result = self->result;
    WP_RESERVE(result->warnings, self->warning_capacity, result->warning_count + 1);
    result->warnings[result->warning_count++] =
        (wp_plan_warning){self->index, rule, wp_format("%s: %s", self->part->name, detail)};
}

static bool refuse(const audit *self, const char *fault)
{
    return wp_fail(self->error, WP_FAILED, "%s %s", self->part->name, fault);
}

/* The period as the user counts it. */
static long shown(const audit *self, int period)
{
    return self->problem->first_period + period;
}

static bool is_closed(const audit *self, int period)
{
    return self->problem->closed && self->problem->closed[period];
}

/* Whether the part is predicted to last until that period starts. */
static bool lasts_until(const audit *self, int period)
{
    if (self->part->failed)
        return false;
    if (self->problem->objective == WP_PLAN_RISK)
        return self->median > 0 && self->median >= self->part->hours[period];
    return self->part->rul >= period;
}

static bool has_life_window(const audit *self)
{
    return self->problem->objective != WP_PLAN_RISK && !self->part->failed;
}

static bool is_too_young(const audit *self, int period)
{
    return period + PERIOD_SLACK < self->part->last_maintained + 0.5 * self->part->expected_life;
}

static bool is_too_old(const audit *self, int period)
{
    return period - PERIOD_SLACK > self->part->last_maintained + 2 * self->part->expected_life;
}

static bool is_workable(const audit *self, int period)
{
    return period >= self->part->earliest && !is_closed(self, period);
}

/* The last workable period before `end`, or -1. */
static int workable_before(const audit *self, int end)
{
    while (--end >= 0 && !is_workable(self, end))
        continue;
    return end;
}

static bool is_due(const audit *self)
{
    int horizon = self->problem->horizon;
    return !self->part->may_wait || !lasts_until(self, horizon) ||
           (has_life_window(self) && is_too_old(self, horizon));
}

static bool check_later(audit *self)
{
    const wp_plan_part *part = self->part;
    int horizon = self->problem->horizon;
    if (part->pinned && part->pinned_period < horizon)
        return refuse(self, "is pinned but has no task");
    if (part->pinned)
        warn(self, WP_PLAN_RULE_PIN, "pinned to period %ld, past the horizon%s",
             shown(self, part->pinned_period),
             lasts_until(self, horizon) ? "" : " and after its predicted failure");
    else if (!is_due(self))
        return true;
    else if (part->earliest >= horizon)
        warn(self, WP_PLAN_RULE_LEAD_TIME,
             "due, but left for later: the lead time of its spare ends past the horizon");
    else if (self->problem->crew_hours > 0)
        warn(self, WP_PLAN_RULE_CREW,
             "due, but left over: the crew has no %g h for it within the horizon",
             part->work_hours);
    else
        return refuse(self, "is due but has no task");
    return true;
}

static bool check_pin(audit *self)
{
    const wp_plan_part *part = self->part;
    int period = self->period;
    long number = shown(self, period);
    if (period != (part->pinned_period < 0 ? 0 : part->pinned_period))
        return refuse(self, "is not where it is pinned");
    if (part->pinned_period < 0)
        warn(self, WP_PLAN_RULE_PIN, "its pin has passed, so it is planned at once");
    else if (!lasts_until(self, period))
        warn(self, WP_PLAN_RULE_PIN, "pinned to period %ld, %s", number,
             part->failed ? "and has failed" : "after its predicted failure");
    if (is_closed(self, period))
        warn(self, WP_PLAN_RULE_CLOSED, "pinned to period %ld, which is closed", number);
    if (period < part->earliest)
        warn(self, WP_PLAN_RULE_LEAD_TIME,
             "pinned to period %ld, but the lead time of its spare runs to period %ld", number,
             shown(self, part->earliest));
    if (has_life_window(self) && (is_too_young(self, period) || is_too_old(self, period)))
        warn(self, WP_PLAN_RULE_WINDOW,
             "pinned to period %ld, outside its window of half to twice its expected life", number);
    double crew = self->problem->crew_hours;
    if (crew > 0 && part->work_hours > 0 && self->pinned_hours[period] > crew + HOURS_SLACK)
        warn(self, WP_PLAN_RULE_CREW, "the pins in period %ld need %g h, and the crew has %g h",
             number, self->pinned_hours[period], crew);
    return true;
}

static bool check_calendar(audit *self)
{
    if (self->period < self->part->earliest)
        return refuse(self, "is planned before its spare is there");
    if (!is_closed(self, self->period))
        return true;
    if (workable_before(self, self->problem->horizon) >= 0 || !is_due(self))
        return refuse(self, "is planned in a closed period");
    warn(self, WP_PLAN_RULE_CLOSED,
         "planned in closed period %ld, since no open one is left for it",
         shown(self, self->period));
    return true;
}

static bool check_crew(audit *self)
{
    double crew = self->problem->crew_hours, hours = self->part->work_hours;
    if (crew == 0 || hours == 0)
        return true;
    if (self->other_hours[self->period] >
        fmax(crew - self->pinned_hours[self->period], 0) + HOURS_SLACK)
        return refuse(self, "is planned where the crew has no room");
    if (hours > crew + HOURS_SLACK)
        warn(self, WP_PLAN_RULE_CREW,
             "takes %g h, more than the crew's %g h a period; it has period %ld to itself", hours,
             crew, shown(self, self->period));
    return true;
}

/* Whether the part could have been done in a period before its own. */
static bool had_sooner_chance(const audit *self)
{
    if (is_closed(self, self->period))
        return self->period > 0 && self->period > self->part->earliest;
    return workable_before(self, self->period) >= 0;
}

/* Whether the window holds a period that the part lives to see, or the first that it can have. */
static bool window_is_usable(const audit *self)
{
    bool first = true;
    for (int t = 0; t < self->problem->horizon && !is_too_old(self, t); t++) {
        if (is_closed(self, self->period) ? t < self->part->earliest : !is_workable(self, t))
            continue;
        if (!is_too_young(self, t) && (first || lasts_until(self, t)))
            return true;
        first = false;
    }
    return false;
}

static bool check_window(audit *self)
{
    bool young = is_too_young(self, self->period);
    if (!young && !is_too_old(self, self->period))
        return true;
    bool forced = is_due(self) && (young ? !window_is_usable(self) : !had_sooner_chance(self));
    if (!forced && self->problem->crew_hours == 0)
        return refuse(self, "is planned outside its window");
    warn(self, forced ? WP_PLAN_RULE_WINDOW : WP_PLAN_RULE_CREW,
         "planned in period %ld, %s its window of half to twice its expected life, %s",
         shown(self, self->period), young ? "before" : "after",
         !forced ? "for lack of crew hours"
         : young ? "since no period there comes in time"
                 : "since no period there is left");
    return true;
}

static void warn_unavoidably_late(audit *self)
{
    const char *state = self->part->failed ? "has failed" : "overdue";
    long number = shown(self, self->period);
    int first_open = 0;
    while (first_open < self->period && is_closed(self, first_open))
        first_open++;
    if (first_open < self->period && self->part->earliest > first_open)
        warn(self, WP_PLAN_RULE_LEAD_TIME,
             "%s; the lead time of its spare holds it back until period %ld", state, number);
    else if (self->period > 0)
        warn(self, WP_PLAN_RULE_OVERDUE, "%s; planned in period %ld, since all before are closed",
             state, number);
    else
        warn(self, WP_PLAN_RULE_OVERDUE, "%s; planned at once, in period %ld", state, number);
}

/* Whether the crew is too busy in the part's last chance before its failure, or its first after. */
static bool crew_is_in_the_way(const audit *self)
{
    int chance = workable_before(self, self->period), sooner;
    while (chance >= 0 && !lasts_until(self, chance) &&
           (sooner = workable_before(self, chance)) >= 0)
        chance = sooner;
    double crew = self->problem->crew_hours;
    return crew > 0 && chance >= 0 &&
           self->pinned_hours[chance] + self->other_hours[chance] +
                   fmin(self->part->work_hours, crew) >
               crew + HOURS_SLACK;
}

static bool check_lateness(audit *self)
{
    if (lasts_until(self, self->period))
        return true;
    if (!had_sooner_chance(self)) {
        warn_unavoidably_late(self);
        return true;
    }
    /* With a window, running late is a choice that has its price. */
    bool free_to_choose = has_life_window(self);
    if (!free_to_choose && self->problem->crew_hours == 0)
        return refuse(self, "is put off past its predicted failure");
    if (!free_to_choose || crew_is_in_the_way(self))
        warn(self, WP_PLAN_RULE_CREW, "%s put off to period %ld for lack of crew hours",
             self->part->failed ? "has failed, but is" : "due sooner, but",
             shown(self, self->period));
    else if (!lasts_until(self, 0))
        warn(self, WP_PLAN_RULE_OVERDUE, "overdue; planned in period %ld, where it costs least",
             shown(self, self->period));
    return true;
}

static bool check_part(audit *self, size_t index)
{
    self->index = index;
    self->part = &self->problem->parts[index];
    self->period = self->result->tasks[index].period;
    if (self->problem->objective == WP_PLAN_RISK)
        self->median = wp_rul_quantile(self->part->distribution, 0.5);
    if (self->period == WP_PLAN_LATER)
        return check_later(self);
    if (self->part->pinned)
        return check_pin(self);
    return check_calendar(self) && check_crew(self) && check_lateness(self) &&
           (!has_life_window(self) || check_window(self));
}

static bool add_up_hours(audit *self)
{
    const wp_plan_problem *problem = self->problem;
    for (size_t i = 0; i < problem->part_count; i++) {
        int period = self->result->tasks[i].period;
        self->part = &problem->parts[i];
        if (period == WP_PLAN_LATER)
            continue;
        if (period < 0 || period >= problem->horizon)
            return refuse(self, "is planned outside the horizon");
        if (self->part->pinned)
            self->pinned_hours[period] += self->part->work_hours;
        else
            self->other_hours[period] += fmin(self->part->work_hours, problem->crew_hours);
    }
    return true;
}

bool wp_plan_check_rules(const wp_plan_problem *problem, wp_plan_result *result, wp_error *error)
{
    audit self = {.problem = problem,
                  .result = result,
                  .error = error,
                  .pinned_hours = WP_NEW(double, (size_t)problem->horizon),
                  .other_hours = WP_NEW(double, (size_t)problem->horizon)};
    bool ok = add_up_hours(&self);
    for (size_t i = 0; ok && i < problem->part_count; i++)
        ok = check_part(&self, i);
    free(self.pinned_hours);
    free(self.other_hours);
    return ok;
}
