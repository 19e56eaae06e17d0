/* Scenarios A to D of Einabadi, Baboli and Ebrahimi (2019), through the engine in virtual time. The
 * paper does not print its 24 parts, so these are ours. Each has a gauge that climbs in a straight
 * line to its limit, at a pace that a scenario may change. */
#include "testing.h"

#include "engine/facts.h"

enum {
    PARTS = 24,
    GROUPS = 5,
    DAYS_PER_PART = 2,
    FIRST_FAILURE_DAY = 46,
    /* Parts start in mid-life, as the paper's do. */
    DAYS_BEFORE = 20,
};

static const wp_time day_zero = INT64_C(1799020800) * WP_SECOND;
static const wp_duration step = 4 * WP_HOUR;
static const double slow = 0.7, fast = 1.4;

typedef struct {
    char gauge[16];
    double wear, pace;
    wp_time maintained; /* or WP_NO_TIME */
    wp_task first;      /* as of day zero */
    int shifts;         /* revisions that its failure date caused */
} part;

typedef struct {
    wp_line *line;
    wp_engine *engine;
    wp_time now;
    part parts[PARTS];
    wp_plan_cost first_cost;
    int64_t revision;
    int revisions, moves, moves_sooner, done;
} shop;

static int life_days(size_t index)
{
    return DAYS_BEFORE + FIRST_FAILURE_DAY + DAYS_PER_PART * (int)index;
}

static wp_line *describe_line(const char *objective)
{
    wp_buffer config = {0}, parts = {0};
    wp_buffer_printf(&config,
                     "[line]\nname = paper\ntimezone = UTC\nclock = readings\n"
                     "[plan]\nobjective = %s\nhorizon = 150\n",
                     objective);
    for (int i = 0; i < GROUPS; i++)
        wp_buffer_printf(&config, "[group g%d]\nsetup_cost = %d\n", i, 1000 + 200 * i);
    wp_buffer_puts(&parts, "machine,part,group,price,change_cost,repair_cost,expected_life\n");
    for (size_t i = 0; i < PARTS; i++) {
        wp_buffer_printf(&config, "[type p%zu]\nsignals = gauge%zu\nlimit = gauge%zu 10\n", i, i,
                         i);
        wp_buffer_printf(&parts, "cnc,p%zu,g%zu,%zu,40,%s,%dd\n", i, i * GROUPS / PARTS,
                         200 + 30 * (i % 7), i % 3 == 0 ? "150" : "", life_days(i));
    }
    wp_error error;
    wp_line *line = wp_line_parse(config.data, parts.data, &error);
    require_ok(line, error);
    wp_buffer_free(&config);
    wp_buffer_free(&parts);
    return line;
}

static const wp_task *task_of(const shop *s, size_t index)
{
    const wp_schedule *schedule = wp_engine_schedule(s->engine);
    for (size_t i = 0; i < schedule->task_count; i++)
        if (schedule->tasks[i].part == index)
            return &schedule->tasks[i];
    test_stop(__FILE__, __LINE__, "p%zu has no task", index);
}

static wp_time true_failure(const shop *s, size_t index)
{
    const part *p = &s->parts[index];
    return s->now + wp_duration_from_hours((1 - p->wear) * 24 * life_days(index) / p->pace);
}

static void settle(shop *s)
{
    wp_engine_settle(s->engine);
    const wp_schedule *schedule = wp_engine_schedule(s->engine);
    if (schedule->revision == s->revision)
        return;
    s->revisions += (int)(schedule->revision - s->revision);
    s->revision = schedule->revision;
    s->moves += (int)schedule->move_count;
    for (size_t i = 0; i < schedule->move_count; i++)
        s->moves_sooner += schedule->moves[i].to < schedule->moves[i].from;
    if (strstr(schedule->reason, "failure expected"))
        s->parts[strtoul(schedule->reason + strlen("cnc/p"), NULL, 10)].shifts++;
}

static void do_due_tasks(shop *s)
{
    for (size_t i = 0; i < PARTS; i++) {
        const wp_task *task = task_of(s, i);
        if (task->start > s->now)
            continue;
        bool repair = task->action == WP_PLAN_REPAIR;
        const wp_event event = {i, s->now, repair ? WP_DECODED_REPAIRED : WP_DECODED_RENEWED, 0};
        assert_true(wp_engine_event(s->engine, &event));
        s->parts[i].wear = repair ? 1 - s->line->parts[i].repair_restores : 0;
        s->parts[i].maintained = s->now;
        s->done++;
    }
    settle(s);
}

static void pass_days(shop *s, int days)
{
    for (wp_time end = s->now + days * WP_DAY; s->now < end;) {
        s->now += step;
        wp_reading readings[PARTS];
        for (size_t i = 0; i < PARTS; i++) {
            part *p = &s->parts[i];
            p->wear += p->pace * wp_hours(step) / (24 * life_days(i));
            assert_true(p->wear < 1);
            readings[i] = (wp_reading){p->gauge, 2 + 8 * p->wear};
        }
        wp_engine_sample(s->engine, 0, s->now, readings, PARTS);
        settle(s);
        do_due_tasks(s);
    }
}

static shop *open_shop(const char *objective)
{
    shop *s = WP_NEW(shop, 1);
    s->line = describe_line(objective);
    s->engine = wp_engine_new(s->line);
    s->now = day_zero - DAYS_BEFORE * WP_DAY;
    wp_engine_set_time(s->engine, s->now);
    for (size_t i = 0; i < PARTS; i++) {
        s->parts[i] = (part){.pace = 1, .maintained = WP_NO_TIME};
        snprintf(s->parts[i].gauge, sizeof s->parts[i].gauge, "gauge%zu", i);
    }
    pass_days(s, DAYS_BEFORE);
    assert_int_equal(s->done, 0);
    for (size_t i = 0; i < PARTS; i++) {
        s->parts[i].first = *task_of(s, i);
        s->parts[i].shifts = 0;
    }
    s->first_cost = wp_engine_schedule(s->engine)->cost;
    s->revisions = s->moves = s->moves_sooner = 0;
    return s;
}

/* What holds in every scenario: all are maintained in time, in a few shared stops. */
static void close_shop(shop *s)
{
    const wp_schedule *schedule = wp_engine_schedule(s->engine);
    assert_true(schedule->optimal);
    assert_true(schedule->cost.setup_saving > schedule->cost.setup);
    /* A life that has just begun has not yet shown its pace. */
    for (size_t i = 0; i < PARTS; i++)
        if (s->parts[i].maintained == WP_NO_TIME)
            assert_true(task_of(s, i)->start < true_failure(s, i));
    wp_engine_free(s->engine);
    wp_line_free(s->line);
    free(s);
}

/* Spread over the groups, by a stride that shares no factor with the number of parts. */
static void make_uneven(shop *s, size_t slower, size_t faster)
{
    for (size_t i = 0; i < slower + faster; i++)
        s->parts[(3 + 7 * i) % PARTS].pace = i < slower ? slow : fast;
}

static double days_off_plan(const shop *s, size_t index)
{
    wp_time planned = day_zero + (life_days(index) - DAYS_BEFORE) * WP_DAY;
    return wp_hours(wp_engine_part(s->engine, index)->failure_date - planned) / 24;
}

static void assert_dates_follow_pace(const shop *s)
{
    for (size_t i = 0; i < PARTS; i++) {
        const part *p = &s->parts[i];
        if (p->maintained != WP_NO_TIME)
            continue;
        if (p->pace == fast)
            assert_true(days_off_plan(s, i) < -5);
        else if (p->pace == slow)
            assert_true(days_off_plan(s, i) > 5);
        else
            assert_near(days_off_plan(s, i), 0, 3);
    }
}

/* Under `risk` the failure dates stay too, but they grow surer, and so tasks may wait longer. */
static void assert_plan_held(const shop *s)
{
    assert_int_equal(s->moves_sooner, 0);
    assert_in_range(s->moves, 0, s->line->plan.objective == WP_LINE_RISK ? 7 * PARTS : 0);
}

static void a_steady_wear_triggers_nothing(void **state)
{
    shop *s = open_shop(*state);
    pass_days(s, 28);
    assert_int_equal(s->done, 0);
    assert_int_equal(s->revisions, 28); /* one as each period ends */
    assert_plan_held(s);
    assert_dates_follow_pace(s);
    for (size_t i = 0; i < PARTS; i++)
        assert_int_equal(task_of(s, i)->period, (task_of(s, i)->start - s->now) / WP_DAY);
    const wp_plan_cost *cost = &wp_engine_schedule(s->engine)->cost;
    assert_near(cost->renewal + cost->repair, s->first_cost.renewal + s->first_cost.repair, 1e-6);
    assert_near(cost->setup, s->first_cost.setup, 1e-6);
    close_shop(s);
}

static void b_uneven_wear_moves_tasks(void **state)
{
    shop *s = open_shop(*state), *steady = open_shop(*state);
    make_uneven(s, 5, 7);
    pass_days(s, 28);
    pass_days(steady, 28);
    assert_dates_follow_pace(s);
    for (size_t i = 0; i < PARTS; i++) {
        const part *p = &s->parts[i];
        if (p->pace == fast && p->maintained == WP_NO_TIME)
            assert_true(task_of(s, i)->start < task_of(steady, i)->start);
        if (p->pace == 1 && p->maintained == WP_NO_TIME)
            assert_int_equal(p->shifts, 0);
    }
    assert_true(s->moves_sooner > 0);
    close_shop(steady);
    close_shop(s);
}

static void assert_maintained_parts_start_again(const shop *s)
{
    int repaired = 0;
    for (size_t i = 0; i < PARTS; i++) {
        const part *p = &s->parts[i];
        const wp_part_facts *facts = wp_engine_part(s->engine, i);
        if (p->maintained == WP_NO_TIME)
            continue;
        assert_true(facts->life_start == p->maintained);
        assert_int_equal(facts->repairs, p->first.action == WP_PLAN_REPAIR);
        assert_true(task_of(s, i)->life > p->first.life);
        assert_true(task_of(s, i)->start > p->maintained + life_days(i) / 4 * WP_DAY);
        repaired += facts->repairs > 0;
    }
    assert_in_range(s->done, 2, PARTS - 1);
    assert_true(repaired > 0);
}

static void c_work_done_under_steady_wear(void **state)
{
    shop *s = open_shop(*state);
    pass_days(s, 50);
    assert_maintained_parts_start_again(s);
    assert_dates_follow_pace(s);
    for (size_t i = 0; i < PARTS; i++)
        if (s->parts[i].maintained != WP_NO_TIME)
            assert_in_range(s->parts[i].maintained, s->parts[i].first.start,
                            s->line->plan.objective == WP_LINE_RISK
                                ? day_zero + (life_days(i) - DAYS_BEFORE) * WP_DAY
                                : s->parts[i].first.start);
    close_shop(s);
}

static void d_work_done_under_uneven_wear(void **state)
{
    shop *s = open_shop(*state);
    make_uneven(s, 4, 4);
    pass_days(s, 50);
    assert_maintained_parts_start_again(s);
    assert_dates_follow_pace(s);
    /* Under `risk` the first plan has margin enough for these fast parts. */
    assert_true((s->line->plan.objective == WP_LINE_RISK ? s->moves : s->moves_sooner) > 0);
    close_shop(s);
}

#define UNDER(objective, test) \
    ((struct CMUnitTest){#test " (" objective ")", test, 0, 0, objective})

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNDER("risk", a_steady_wear_triggers_nothing),
        UNDER("cash", a_steady_wear_triggers_nothing),
        UNDER("risk", b_uneven_wear_moves_tasks),
        UNDER("cash", b_uneven_wear_moves_tasks),
        UNDER("risk", c_work_done_under_steady_wear),
        UNDER("cash", c_work_done_under_steady_wear),
        UNDER("risk", d_work_done_under_uneven_wear),
        UNDER("cash", d_work_done_under_uneven_wear),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
