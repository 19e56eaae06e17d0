/* Runs policies on the simulated line in virtual time, for tools/bench/closed_loop.py. */
#include <math.h>

#include "base/command.h"
#include "base/json.h"
#include "bench/closed_loop/intervals.h"
#include "sim/loop.h"

/* Monday, 4 January 2027, in UTC's terms. */
static const wp_time first_local_day = INT64_C(1799020800) * WP_SECOND;
/* The search meets other lives than those that its result is judged on. */
static const uint64_t first_search_seed = 1000001;
static const wp_duration search_step = 8 * WP_HOUR;

typedef struct {
    wp_line *loaded;
    wp_line line; /* a shallow copy, with the plan's settings as asked */
    wp_sim_options options;
    wp_time end;
} trial;

static const wp_flag common_flags[] = {
    {"config", 'c', "FILE", "the line's wearplan.conf"},
    {"years", 0, "N", "how long a run lasts (default 3)"},
    {"seed", 0, "N", "of the run, or of the first run"},
    {0},
};

static bool begin_trial(const wp_command *command, trial *run, wp_error *error)
{
    double years = 3;
    long seed = 1;
    if (!wp_command_number(command, "years", 0.01, 100, &years, error) ||
        !wp_command_integer(command, "seed", 0, 1000000, &seed, error) ||
        !(run->loaded = wp_line_load(wp_command_text(command, "config"), error)))
        return false;
    run->line = *run->loaded;
    run->options = wp_sim_defaults();
    run->options.seed = (uint64_t)seed;
    run->options.start = wp_zone_from_local(run->line.zone, first_local_day);
    run->end = run->options.start + wp_duration_from_hours(years * 365.25 * 24);
    return true;
}

static json_t *totals_json(const wp_sim_totals *totals)
{
    return json_pack("{sf sf sf sf sI sI sI sI sf sf}", "cost", wp_sim_total_cost(totals),
                     "work_cost", totals->work_cost, "setup_cost", totals->setup_cost,
                     "breakdown_cost", totals->breakdown_cost, "renewals",
                     (json_int_t)totals->renewals, "repairs", (json_int_t)totals->repairs,
                     "breakdowns", (json_int_t)totals->breakdowns, "stops",
                     (json_int_t)totals->stops, "used_hours", totals->used_hours, "unused_hours",
                     totals->unused_hours);
}

static void print_and_release(json_t *result)
{
    wp_json_print(result);
    json_decref(result);
}

static wp_time_text day_of(const wp_line *line, wp_time time)
{
    return time == WP_NO_TIME ? (wp_time_text){"later"}
                              : wp_time_format_local(line->zone, time, "%Y-%m-%d");
}

static void trace_event(void *context, const wp_sim_event *event)
{
    const wp_line *line = context;
    fprintf(stderr, "%s %s %s%s at %.0f h, %.0f h left\n", day_of(line, event->told.time).text,
            wp_event_name(event->told.kind), line->parts[event->told.part].name,
            event->planned ? "" : " unplanned", event->age, event->left);
}

static void trace_revision(void *context, const wp_schedule *schedule)
{
    const wp_line *line = context;
    if (schedule->move_count > 0)
        fprintf(stderr, "%s revision: %s\n", day_of(line, schedule->time).text, schedule->reason);
    for (const wp_move *move = schedule->moves; move < schedule->moves + schedule->move_count;
         move++)
        fprintf(stderr, "    moved %s from %s to %s\n", line->parts[move->part].name,
                day_of(line, move->from).text, day_of(line, move->to).text);
}

static void trace_news(void *context, const wp_news *news)
{
    if (news->kind == WP_NEWS_ALERT && news->alert.raised)
        fprintf(stderr, "%s alert %s: %s\n", day_of(context, news->alert.time).text,
                news->alert.kind, news->alert.text);
    else if (news->kind == WP_NEWS_LEARNED)
        fprintf(stderr, "    learned: %s\n", news->text);
}

static bool run_engine(const wp_command *command, wp_error *error)
{
    trial run;
    if (!begin_trial(command, &run, error))
        return false;
    run.line.plan.objective = wp_command_has(command, "paper") ? WP_LINE_PAPER : WP_LINE_RISK;
    if (!wp_command_number(command, "move-cost", 0, 1000, &run.line.plan.move_cost, error)) {
        wp_line_free(run.loaded);
        return false;
    }
    run.options.judged = !wp_command_has(command, "unjudged");
    const wp_loop_watcher tracer = {&run.line, trace_event, trace_revision, trace_news};
    wp_loop *loop =
        wp_loop_new(&run.line, &run.options, wp_command_has(command, "trace") ? &tracer : NULL);
    wp_loop_run(loop, run.end);

    const wp_loop_counts *counts = wp_loop_get_counts(loop);
    json_t *result = totals_json(wp_sim_get_totals(wp_loop_sim(loop)));
    json_object_update_new(
        result,
        json_pack("{sI sI sI sI sI sI}", "revisions", (json_int_t)counts->revisions, "moves",
                  (json_int_t)counts->moves, "near_moves", (json_int_t)counts->near_moves,
                  "entries", (json_int_t)counts->entries, "alerts", (json_int_t)counts->alerts,
                  "trainings", (json_int_t)counts->trainings));
    print_and_release(result);
    wp_loop_free(loop);
    wp_line_free(run.loaded);
    return true;
}

static json_t *intervals_json(const trial *run, const wp_intervals *intervals, long seeds)
{
    json_t *parts = json_array(), *runs = json_array();
    for (size_t i = 0; i < run->line.part_count; i++)
        json_array_append_new(parts,
                              json_pack("{ss sf so si}", "part", run->line.parts[i].name,
                                        "expected_life", run->line.parts[i].expected_life, "hours",
                                        wp_json_rounded(intervals->parts[i].hours, 0), "repairs",
                                        intervals->parts[i].repairs));
    wp_sim_options options = run->options;
    for (long i = 0; i < seeds; i++, options.seed++) {
        wp_sim_totals totals = wp_intervals_run(&run->line, &options, run->end, intervals);
        json_array_append_new(runs, totals_json(&totals));
    }
    return json_pack("{si sf sf so so}", "grid_days", intervals->grid_days, "machine_share",
                     intervals->machine_share, "group_share", intervals->group_share, "parts",
                     parts, "runs", runs);
}

static bool run_intervals(const wp_command *command, wp_error *error)
{
    trial run;
    long seeds = 20, search_seeds = 20;
    if (!wp_command_integer(command, "seeds", 1, 10000, &seeds, error) ||
        !wp_command_integer(command, "search-seeds", 1, 10000, &search_seeds, error) ||
        !begin_trial(command, &run, error))
        return false;
    wp_intervals_search search = {.options = run.options,
                                  .end = run.end,
                                  .seeds = (int)search_seeds,
                                  .opportunistic = wp_command_has(command, "opportunistic")};
    search.options.seed = first_search_seed;
    search.options.step = search_step;
    wp_intervals intervals = wp_command_has(command, "never")
                                 ? wp_intervals_even(&run.line, INFINITY)
                                 : wp_intervals_find(&run.line, &search);
    json_t *result = intervals_json(&run, &intervals, seeds);
    json_object_set_new(result, "evaluations", json_integer(search.evaluations));
    print_and_release(result);
    free(intervals.parts);
    wp_line_free(run.loaded);
    return true;
}

int main(int argc, char **argv)
{
    static const wp_flag engine_flags[] = {
        {"paper", 0, NULL, "the paper's objective, in place of risk"},
        {"move-cost", 0, "FACTOR", "in place of the line's"},
        {"unjudged", 0, NULL, "the crew never says what condition a part was in"},
        {"trace", 0, NULL, "tell every event, move and alert on standard error"},
        {0}};
    static const wp_flag interval_flags[] = {
        {"seeds", 0, "N", "runs to judge them on (default 20)"},
        {"search-seeds", 0, "N", "other runs, to search on (default 20)"},
        {"opportunistic", 0, NULL, "parts that are nearly due may join a stop"},
        {"never", 0, NULL, "no search: run every part to failure"},
        {0}};
    const wp_verb engine = {.name = "engine",
                            .summary = "One run under the daemon's engine",
                            .flags = engine_flags,
                            .run = run_engine};
    const wp_verb intervals = {.name = "intervals",
                               .summary = "Search for the best fixed intervals, and run them",
                               .flags = interval_flags,
                               .run = run_intervals};
    const wp_verb *const verbs[] = {&engine, &intervals, NULL};
    const wp_program program = {.name = "bench-closed-loop",
                                .summary = "Run maintenance policies on the simulated line.",
                                .flags = common_flags,
                                .verbs = verbs};
    return wp_program_run(&program, argc, argv);
}
