/* A part with a limit and no history: the prior, the clearance and the trend together. */
#include "testing.h"

#include <gsl/gsl_randist.h>

#include "life/planted.h"
#include "seeded.h"
#include "wearplan/plan.h"

#define EXPECTED 2000.0
#define NEW 2.0
#define LIMIT 7.1

static const wp_life_signal vibration = {.name = "vibration", .limit = LIMIT};
static const wp_life_settings limited = {&vibration, 1, 0};

typedef double course(double share_of_life);

static double flat(double x)
{
    return 0 * x;
}

static double straight(double x)
{
    return x;
}

static double square(double x)
{
    return x * x;
}

static double exponential(double x)
{
    return expm1(4 * x) / expm1(4);
}

static double late(double x)
{
    return fmax(0, (x - 0.7) / 0.3);
}

typedef struct {
    course *wear;
    double life, noise;
    gsl_rng *random;
    wp_tracker *tracker;
    int age;
} part;

static part new_part(course *wear, double life, double noise, gsl_rng *random)
{
    return (part){wear, life, noise, random, wp_tracker_new(&limited, EXPECTED, 0), 0};
}

static void run_to(part *p, double age)
{
    while (p->age < age) {
        double level = NEW + (LIMIT - NEW) * p->wear(++p->age / p->life);
        wp_tracker_observe(p->tracker, p->age,
                           &(double){level + gsl_ran_gaussian(p->random, p->noise)});
    }
}

static wp_life_estimate now(const part *p)
{
    return planted_estimate(p->tracker, NULL, p->age);
}

/* By daily decisions, where a failure costs ten renewals. */
static bool is_due(const part *p, wp_planner *planner)
{
    double hours[31];
    for (int day = 0; day <= 30; day++)
        hours[day] = 24.0 * day;
    wp_rul *rul = wp_tracker_estimate(p->tracker, NULL, NULL, p->age).rul;
    wp_plan_part planned = {.name = "part",
                            .price = 1,
                            .distribution = rul,
                            .hours = hours,
                            .expected_life_hours = EXPECTED,
                            .age_hours = p->age,
                            .has_failure_cost = true,
                            .failure_cost = 9,
                            .may_wait = true};
    wp_plan_problem problem = {
        .objective = WP_PLAN_RISK, .horizon = 30, .parts = &planned, .part_count = 1};
    wp_error error;
    wp_plan_result *plan = wp_planner_solve(planner, &problem, NULL, &error);
    require_ok(plan, error);
    bool due = plan->tasks[0].period == 0;
    wp_plan_result_free(plan);
    wp_rul_free(rul);
    return due;
}

static course *const courses[] = {straight, square, exponential, late};

static void parts_are_renewed_late_but_in_time(void **state)
{
    wp_planner *planner = wp_planner_new();
    for (int i = 0; i < 16; i++) {
        part p = new_part(courses[i % 4], i & 4 ? 1010 : 2010, i & 8 ? 0.3 : 0.05, *state);
        do
            run_to(&p, p.age + 24);
        while (p.age < p.life && !is_due(&p, planner));
        assert_in_range(p.age, 0.85 * p.life, p.life - 1);
        wp_tracker_free(p.tracker);
    }
    wp_planner_free(planner);
}

static void each_course_is_followed_to_its_limit(void **state)
{
    for (int i = 0; i < 8; i++) {
        part p = new_part(courses[i % 4], i & 4 ? 1000 : 3000, 0.1, *state);
        run_to(&p, 0.85 * p.life);
        wp_life_estimate estimate = now(&p);
        assert_int_equal(estimate.method, WP_METHOD_TREND);
        assert_near(estimate.hours / p.life, 0.15, 0.03);
        assert_true(estimate.low < 0.15 * p.life && 0.15 * p.life < estimate.high);
        assert_true(estimate.high < 4 * estimate.low);
        wp_tracker_free(p.tracker);
    }
}

static void steady_wear_gives_a_steady_date(void **state)
{
    part p = new_part(straight, EXPECTED, 0.1, *state);
    while (p.age < 0.97 * EXPECTED) {
        run_to(&p, p.age + 10);
        double left = EXPECTED - p.age;
        assert_near(now(&p).hours, left, fmax(24, 0.1 * left));
    }
    wp_tracker_free(p.tracker);
}

static void noise_is_no_trend(void **state)
{
    for (int i = 0; i < 40; i++) {
        part p = new_part(flat, EXPECTED, 0.4, *state);
        while (p.age < 120) {
            run_to(&p, p.age + 4);
            assert_true(now(&p).hours > 0.6 * EXPECTED);
        }
        wp_tracker_free(p.tracker);
    }
}

static double chance_within_a_day(const wp_tracker *tracker, double age)
{
    wp_rul *rul = wp_tracker_estimate(tracker, NULL, NULL, age).rul;
    double chance = wp_rul_failure_probability(rul, 24);
    wp_rul_free(rul);
    return chance;
}

static void clearance_lowers_the_risk_only_while_it_is_fresh(void **state)
{
    part watched = new_part(flat, EXPECTED, 0.1, *state), blind = new_part(flat, 1, 0, *state);
    run_to(&watched, 1000);
    assert_true(chance_within_a_day(watched.tracker, 1000) <
                0.1 * chance_within_a_day(blind.tracker, 1000));
    assert_near(chance_within_a_day(watched.tracker, 1600) /
                    chance_within_a_day(blind.tracker, 1600),
                1, 0.15);
    wp_tracker_free(watched.tracker);
    wp_tracker_free(blind.tracker);
}

static void a_limit_that_misses_failures_loses_its_credit(void **state)
{
    double chances[2];
    for (int misses = 0; misses < 2; misses++) {
        wp_reservoir *reservoir = wp_reservoir_new(1);
        part p = new_part(misses ? flat : late, EXPECTED, 0.1, *state);
        run_to(&p, p.life);
        wp_reservoir_add(reservoir, 1, wp_tracker_finish(p.tracker, p.life, WP_LIFE_FAILED));
        wp_training *training = wp_training_new(&limited, reservoir, NULL, NULL);
        wp_training_run(training);
        wp_life_model *model = wp_training_result(training, NULL);
        wp_tracker_restart(p.tracker, p.life, p.age = 0);
        run_to(&p, 1200);
        wp_rul *rul = wp_tracker_estimate(p.tracker, model, NULL, p.age).rul;
        chances[misses] = wp_rul_failure_probability(rul, 24);
        wp_rul_free(rul);
        wp_life_model_free(model);
        wp_training_free(training);
        wp_reservoir_free(reservoir);
        wp_tracker_free(p.tracker);
    }
    assert_true(chances[1] > 5 * chances[0]);
}

static void a_falling_signal_mirrors_a_rising_one(void **state)
{
    const wp_life_signal pressure = {.name = "pressure", .limit = -LIMIT, .falling = true};
    const wp_life_settings settings = {&pressure, 1, 0};
    wp_tracker *falling = wp_tracker_new(&settings, EXPECTED, 0);
    part p = new_part(square, 1000, 0, *state);
    run_to(&p, 700);
    for (int age = 1; age <= 700; age++)
        wp_tracker_observe(falling, age, &(double){-NEW - (LIMIT - NEW) * square(age / 1000.0)});
    assert_near(planted_estimate(falling, NULL, 700).hours, now(&p).hours, 1e-6);
    wp_tracker_free(falling);
    wp_tracker_free(p.tracker);
}

static double shifted(double x)
{
    return x > 0.2 ? 0.3 : 0;
}

static void a_lasting_shift_is_no_wear(void **state)
{
    part p = new_part(shifted, EXPECTED, 0.05, *state);
    run_to(&p, 450);
    assert_int_equal(now(&p).method, WP_METHOD_PRIOR);
    assert_true(now(&p).hours > 1400);
    wp_tracker_free(p.tracker);
}

static void a_part_at_its_limit_is_spent(void **state)
{
    part p = new_part(straight, 500, 0.05, *state);
    run_to(&p, 520);
    assert_int_equal(wp_tracker_health(p.tracker, 0, p.age).state, WP_SIGNAL_LIMIT);
    assert_near(now(&p).high, 0, 0);
    wp_tracker_free(p.tracker);
}

static wp_weibull_life span_at(part *p, double age, wp_life_end end)
{
    run_to(p, age);
    wp_life_record *record = wp_tracker_finish(p->tracker, age, end);
    wp_weibull_life span = wp_life_record_span(record);
    wp_life_record_free(record);
    return span;
}

static void a_renewal_near_the_limit_tells_when_it_would_have_failed(void **state)
{
    part p = new_part(square, 1000, 0.05, *state);
    assert_true(isinf(span_at(&p, 200, WP_LIFE_SUSPENDED).to));
    assert_near(span_at(&p, 200, WP_LIFE_WORN).to, 230, 1e-9);
    wp_weibull_life span = span_at(&p, 900, WP_LIFE_SUSPENDED);
    assert_true(950 < span.from && span.from < 1000 && 1000 < span.to && span.to < 1050);
    assert_true(isinf(span_at(&p, 900, WP_LIFE_GOOD).to));
    wp_tracker_free(p.tracker);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        seeded(parts_are_renewed_late_but_in_time),
        seeded(each_course_is_followed_to_its_limit),
        seeded(steady_wear_gives_a_steady_date),
        seeded(noise_is_no_trend),
        seeded(clearance_lowers_the_risk_only_while_it_is_fresh),
        seeded(a_limit_that_misses_failures_loses_its_credit),
        seeded(a_falling_signal_mirrors_a_rising_one),
        seeded(a_lasting_shift_is_no_wear),
        seeded(a_part_at_its_limit_is_spent),
        seeded(a_renewal_near_the_limit_tells_when_it_would_have_failed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
