#include "bench/closed_loop/intervals.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

enum {
    MOST_REPAIRS = 3,
    STARTS = 2, /* the best grids, from each of which the parts' intervals are searched */
};

typedef struct {
    const wp_line *line;
    const wp_intervals *intervals;
    wp_sim *sim;
    int *repairs; /* one a part, since its renewal */
    bool *open;   /* one a group */
} crew;

wp_intervals wp_intervals_even(const wp_line *line, double share)
{
    wp_intervals intervals = {1, 1, 1, WP_NEW(wp_interval, line->part_count)};
    for (size_t i = 0; i < line->part_count; i++)
        intervals.parts[i].hours = share * line->parts[i].expected_life;
    return intervals;
}

static void count_repairs(void *context, const wp_sim_event *event)
{
    int *repairs = &((crew *)context)->repairs[event->told.part];
    *repairs = event->told.kind == WP_DECODED_REPAIRED ? *repairs + 1 : 0;
}

static double share_run(const crew *team, size_t part)
{
    double hours = team->intervals->parts[part].hours;
    for (int i = 0; i < team->repairs[part]; i++)
        hours *= team->line->parts[part].repair_restores;
    return wp_sim_age(team->sim, part) / hours;
}

static bool groups_are_open(const crew *team, const wp_part *part)
{
    for (size_t i = 0; i < part->group_count; i++)
        if (!team->open[part->groups[i]])
            return false;
    return true;
}

static void visit(crew *team, const wp_machine *machine, wp_time now)
{
    const wp_intervals *intervals = team->intervals;
    bool due = false;
    for (size_t i = 0; i < machine->part_count && !due; i++)
        due = share_run(team, machine->parts[i]) >= 1;
    if (!due)
        return;
    memset(team->open, 0, team->line->group_count * sizeof(bool));
    for (size_t i = 0; i < machine->part_count; i++) {
        const wp_part *part = &team->line->parts[machine->parts[i]];
        for (size_t k = 0; k < part->group_count; k++)
            team->open[part->groups[k]] |=
                share_run(team, machine->parts[i]) >= intervals->machine_share;
    }
    for (size_t i = 0; i < machine->part_count; i++) {
        size_t part = machine->parts[i];
        double share = share_run(team, part);
        if (share >= intervals->machine_share ||
            (share >= intervals->group_share && groups_are_open(team, &team->line->parts[part])))
            wp_sim_plan(team->sim, part, now, team->repairs[part] < intervals->parts[part].repairs);
    }
}

wp_sim_totals wp_intervals_run(const wp_line *line, const wp_sim_options *options, wp_time end,
                               const wp_intervals *intervals)
{
    crew team = {line, intervals, NULL, WP_NEW(int, line->part_count),
                 WP_NEW(bool, line->group_count)};
    team.sim = wp_sim_new(line, options, &(wp_sim_sink){.context = &team, .event = count_repairs});
    wp_time next_visit = options->start;
    for (wp_time now; (now = wp_sim_next_time(team.sim)) < end;) {
        wp_sim_step(team.sim);
        if (now < next_visit || wp_line_is_closed(line, now))
            continue;
        while (next_visit <= now)
            next_visit += intervals->grid_days * WP_DAY;
        for (size_t i = 0; i < line->machine_count; i++)
            visit(&team, &line->machines[i], now);
        wp_sim_work(team.sim);
    }
    wp_sim_totals totals = *wp_sim_get_totals(team.sim);
    wp_sim_free(team.sim);
    free(team.repairs);
    free(team.open);
    return totals;
}

typedef struct {
    wp_intervals intervals;
    double cost;
} candidate;

static wp_intervals copy_of(const wp_line *line, const wp_intervals *intervals)
{
    wp_intervals copy = *intervals;
    copy.parts = wp_copy(intervals->parts, line->part_count, sizeof(wp_interval));
    return copy;
}

/* Keeps the cheaper of the two in `best`, and frees the other. */
static bool offer(const wp_line *line, wp_intervals_search *search, candidate *best,
                  wp_intervals trial)
{
    wp_sim_options options = search->options;
    double cost = 0;
    for (int i = 0; i < search->seeds; i++, options.seed++) {
        wp_sim_totals totals = wp_intervals_run(line, &options, search->end, &trial);
        cost += wp_sim_total_cost(&totals);
    }
    search->evaluations++;
    bool better = !best->intervals.parts || cost < best->cost;
    free(better ? best->intervals.parts : trial.parts);
    if (better)
        *best = (candidate){trial, cost};
    return better;
}

static candidate best_even(const wp_line *line, wp_intervals_search *search, int grid_days)
{
    candidate best = {0};
    for (int tenths = 3; tenths <= 10; tenths++) {
        wp_intervals trial = wp_intervals_even(line, tenths / 10.0);
        trial.grid_days = grid_days;
        if (search->opportunistic)
            trial.machine_share = 0.85, trial.group_share = 0.6;
        offer(line, search, &best, trial);
    }
    return best;
}

/* Like parts on other machines keep the same interval. */
static bool are_alike(const wp_line *line, size_t a, size_t b)
{
    return line->parts[a].type == line->parts[b].type &&
           line->parts[a].expected_life == line->parts[b].expected_life &&
           strcmp(line->parts[a].name, line->parts[b].name) == 0;
}

static bool try_part(const wp_line *line, wp_intervals_search *search, candidate *best, size_t part,
                     double factor, int more_repairs)
{
    wp_interval changed = {best->intervals.parts[part].hours * factor,
                           best->intervals.parts[part].repairs + more_repairs};
    if (changed.repairs < 0 || changed.repairs > (line->parts[part].repairable ? MOST_REPAIRS : 0))
        return false;
    wp_intervals trial = copy_of(line, &best->intervals);
    for (size_t i = 0; i < line->part_count; i++)
        if (are_alike(line, i, part))
            trial.parts[i] = changed;
    return offer(line, search, best, trial);
}

static void tune_part(const wp_line *line, wp_intervals_search *search, candidate *best,
                      size_t part, double factor)
{
    for (size_t i = 0; i < part; i++)
        if (are_alike(line, i, part))
            return;
    if (!try_part(line, search, best, part, 1, 1))
        try_part(line, search, best, part, 1, -1);
    if (!try_part(line, search, best, part, factor, 0))
        factor = 1 / factor;
    while (try_part(line, search, best, part, factor, 0))
        continue;
}

/* A group's parts move together, since alone each would lose the set-up that they share. */
static bool try_group(const wp_line *line, wp_intervals_search *search, candidate *best,
                      size_t group, double factor)
{
    wp_intervals trial = copy_of(line, &best->intervals);
    for (size_t i = 0; i < line->part_count; i++)
        if (line->parts[i].group_count > 0 && line->parts[i].groups[0] == group)
            trial.parts[i].hours *= factor;
    return offer(line, search, best, trial);
}

static bool try_shares(const wp_line *line, wp_intervals_search *search, candidate *best,
                       double machine_factor, double group_factor)
{
    wp_intervals trial = copy_of(line, &best->intervals);
    trial.machine_share = fmin(1, trial.machine_share * machine_factor);
    trial.group_share = fmin(1, trial.group_share * group_factor);
    return offer(line, search, best, trial);
}

static void descend(const wp_line *line, wp_intervals_search *search, candidate *best)
{
    static const double factors[] = {1.3, 1.15, 1.15, 1.07};
    for (size_t pass = 0; pass < WP_COUNT(factors); pass++) {
        double up = factors[pass], down = 1 / up;
        for (size_t i = 0; i < line->part_count; i++)
            tune_part(line, search, best, i, up);
        for (size_t i = 0; i < line->group_count; i++)
            if (!try_group(line, search, best, i, up))
                try_group(line, search, best, i, down);
        while (search->opportunistic &&
               (try_shares(line, search, best, up, 1) || try_shares(line, search, best, down, 1) ||
                try_shares(line, search, best, 1, up) || try_shares(line, search, best, 1, down)))
            continue;
    }
}

static int by_cost(const void *a, const void *b)
{
    double left = ((const candidate *)a)->cost, right = ((const candidate *)b)->cost;
    return (left > right) - (left < right);
}

wp_intervals wp_intervals_find(const wp_line *line, wp_intervals_search *search)
{
    static const int grids[] = {1, 7, 14, 21, 28, 42, 56, 70, 91, 119, 182};
    candidate starts[WP_COUNT(grids)];
    for (size_t i = 0; i < WP_COUNT(grids); i++)
        starts[i] = best_even(line, search, grids[i]);
    qsort(starts, WP_COUNT(grids), sizeof(candidate), by_cost);
    for (size_t i = 0; i < STARTS; i++)
        descend(line, search, &starts[i]);
    qsort(starts, STARTS, sizeof(candidate), by_cost);
    for (size_t i = 1; i < WP_COUNT(grids); i++)
        free(starts[i].intervals.parts);
    return starts[0].intervals;
}
