/* The planner against every schedule of small problems. The rules and prices are written here once
 * more, from the manual. */
#include "testing.h"

#include "plan/plans.h"
#include "seeded.h"

enum {
    BARRED = 1000,
    LEFT_OVER = 3,
    MOST = 8,
};

typedef struct {
    int breaches;
    double objective;
} score;

typedef struct {
    const wp_plan_problem *problem;
    score alone[MOST][MOST + 1]; /* each part in each period, and then left for later */
    int slots[MOST];
} census;

static double task_cost(const wp_plan_problem *problem, const wp_plan_part *part, int t,
                        double when)
{
    double work = part->price + part->change_cost;
    if (part->repair_cost_count)
        work = fmin(work, part->repair_costs[part->repair_cost_count == 1 ? 0 : t]);
    return work + part->price / part->expected_life * fmax(part->rul - when, 0) +
           problem->downtime_cost * fmax(when - part->rul, 0);
}

static double later_cost(const wp_plan_problem *problem, const wp_plan_part *part)
{
    double latest = fmin(part->rul, part->last_maintained + 2 * part->expected_life);
    double cost = task_cost(problem, part, problem->horizon - 1, fmax(latest, problem->horizon));
    for (size_t k = 0; k < part->group_count; k++)
        cost += problem->groups[part->groups[k]].setup_cost;
    return cost;
}

static void score_periods(const wp_plan_problem *problem, const wp_plan_part *part, score *scores)
{
    bool any_open = false, allowed[MOST];
    for (int t = 0; t < problem->horizon; t++)
        any_open |= t >= part->earliest && !problem->closed[t];
    double low = part->last_maintained + part->expected_life / 2;
    double high = part->last_maintained + 2 * part->expected_life;
    int needed = -1;
    for (int t = 0; t < problem->horizon; t++) {
        allowed[t] = t >= part->earliest && (!any_open || !problem->closed[t]);
        if (allowed[t] && (needed < 0 || t <= fmin(part->rul, high)))
            needed = t;
    }
    for (int t = 0; t < problem->horizon; t++) {
        bool outside = t < fmin(low, needed) || t > fmax(high, needed);
        int breaches = !allowed[t] || (outside && problem->crew_hours == 0) ? BARRED : outside;
        if (part->pinned)
            breaches = t == fmax(part->pinned_period, 0) ? 0 : BARRED;
        scores[t] = (score){breaches, task_cost(problem, part, t, t)};
    }
}

static score score_later(const wp_plan_problem *problem, const wp_plan_part *part)
{
    bool beyond = (part->pinned ? part->pinned_period : part->earliest) >= problem->horizon;
    int breaches = beyond ? 0 : part->pinned || problem->crew_hours == 0 ? BARRED : LEFT_OVER;
    return (score){breaches, later_cost(problem, part)};
}

static void add_period(const census *self, int period, score *total)
{
    const wp_plan_problem *problem = self->problem;
    int users[PLAN_GROUPS] = {0};
    double pinned = 0, others = 0, crew = problem->crew_hours;
    for (size_t i = 0; i < problem->part_count; i++) {
        const wp_plan_part *part = &problem->parts[i];
        if (self->slots[i] != period)
            continue;
        pinned += part->pinned ? part->work_hours : 0;
        others += part->pinned ? 0 : fmin(part->work_hours, crew);
        for (size_t k = 0; k < part->group_count; k++) {
            double setup = problem->groups[part->groups[k]].setup_cost;
            if (users[part->groups[k]]++ == 0)
                total->objective += setup;
            else if (problem->objective == WP_PLAN_PAPER)
                total->objective -= setup;
        }
    }
    total->breaches += others > fmax(crew - pinned, 0) ? BARRED : 0;
}

static score score_schedule(const census *self)
{
    score total = {0};
    for (size_t i = 0; i < self->problem->part_count; i++) {
        total.breaches += self->alone[i][self->slots[i]].breaches;
        total.objective += self->alone[i][self->slots[i]].objective;
    }
    for (int t = 0; t < self->problem->horizon; t++)
        add_period(self, t, &total);
    return total;
}

static void try_all(census *self, size_t part, score *best)
{
    if (part == self->problem->part_count) {
        score next = score_schedule(self);
        if (next.breaches < best->breaches ||
            (next.breaches == best->breaches && next.objective < best->objective))
            *best = next;
        return;
    }
    for (self->slots[part] = 0; self->slots[part] <= self->problem->horizon; self->slots[part]++)
        if (self->alone[part][self->slots[part]].breaches < BARRED)
            try_all(self, part + 1, best);
}

/* Returns the breaches of the best schedule. */
static int compare(const test_plan *plan)
{
    const wp_plan_problem *problem = &plan->problem;
    census self = {.problem = problem};
    for (size_t i = 0; i < problem->part_count; i++) {
        score_periods(problem, &problem->parts[i], self.alone[i]);
        self.alone[i][problem->horizon] = score_later(problem, &problem->parts[i]);
    }
    score best = {BARRED, INFINITY};
    try_all(&self, 0, &best);

    wp_plan_result *result = plan_solve(plan);
    for (size_t i = 0; i < problem->part_count; i++)
        self.slots[i] = result->tasks[i].period < 0 ? problem->horizon : result->tasks[i].period;
    score ours = score_schedule(&self);
    assert_true(result->optimal && !result->trouble);
    assert_int_equal(ours.breaches, best.breaches);
    assert_near(ours.objective, best.objective, 1e-4);
    assert_near(result->objective, best.objective, 1e-4);
    assert_true(result->warning_count >= (size_t)(best.breaches + LEFT_OVER - 1) / LEFT_OVER);
    wp_plan_result_free(result);
    return best.breaches;
}

static test_plan *draw(gsl_rng *random, int round)
{
    return plan_draw_tangle(random, round % 3 ? WP_PLAN_CASH : WP_PLAN_PAPER, 1 + round % 5,
                            1 + round % 7);
}

static void agrees_without_a_crew_limit(void **state)
{
    for (int round = 0; round < 4000; round++) {
        test_plan *plan = draw(*state, round);
        assert_int_equal(compare(plan), 0);
        plan_free(plan);
    }
}

static void agrees_under_a_crew_limit(void **state)
{
    int breached = 0;
    for (int round = 0; round < 2000; round++) {
        test_plan *plan = draw(*state, round);
        plan->problem.crew_hours = 1 + round % 4;
        breached += compare(plan) > 0;
        plan_free(plan);
    }
    assert_in_range(breached, 200, 1800);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        seeded(agrees_without_a_crew_limit),
        seeded(agrees_under_a_crew_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
