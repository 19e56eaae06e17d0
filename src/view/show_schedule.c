/* The schedule, and its revisions. */
#include <math.h>

#include "base/csv.h"
#include "view/fields.h"
#include "view/grid.h"
#include "view/phrases.h"
#include "view/show.h"

enum {
    MOST_MOVES = 5,
    MOST_LATER = 12,
};

static const json_t *find_move(const json_t *schedule, const json_t *task)
{
    size_t i;
    const json_t *move;
    json_array_foreach (json_object_get(schedule, "moved"), i, move) {
        if (wp_field_is(move, "machine", wp_field_text(task, "machine")) &&
            wp_field_is(move, "part", wp_field_text(task, "part")))
            return move;
    }
    return NULL;
}

static void add_note(wp_grid *grid, const json_t *schedule, const json_t *task)
{
    const json_t *move = find_move(schedule, task);
    wp_time from = wp_field_time(move, "from");
    const char *note = wp_field_flag(task, "pinned")         ? "pinned"
                       : !move                               ? ""
                       : from == WP_NO_TIME                  ? "new"
                       : from > wp_field_time(task, "start") ? "sooner"
                                                             : "later";
    wp_grid_cell(grid, WP_TONE_WARNING, "%s", note);
}

static void show_tasks(wp_screen *screen, const json_t *schedule)
{
    static const wp_grid_column columns[] = {
        {"START", WP_COLUMN_FIXED}, {"MACHINE", WP_COLUMN_TEXT},
        {"PART", WP_COLUMN_TEXT},   {"ACTION", WP_COLUMN_FIXED},
        {"GROUP", WP_COLUMN_TEXT},  {"WORK", WP_COLUMN_NUMBER},
        {"NOTE", WP_COLUMN_FIXED},  {0}};
    wp_grid *grid = wp_grid_new(columns);
    bool hourly = fmod(wp_field_number(schedule, "period_hours"), 24) > 0;
    size_t i;
    const json_t *task;
    json_array_foreach (json_object_get(schedule, "tasks"), i, task) {
        wp_time start = wp_field_time(task, "start");
        wp_grid_cell(grid, wp_field_count(task, "period") == 0 ? WP_TONE_STRONG : WP_TONE_PLAIN,
                     "%s", (hourly ? wp_say_time : wp_say_start)(screen->zone, start).text);
        wp_grid_text(grid, wp_field_text(task, "machine"));
        wp_grid_text(grid, wp_field_text(task, "part"));
        wp_grid_text(grid, wp_field_text(task, "action"));
        char *groups = wp_field_join(task, "groups", " + ");
        wp_grid_text(grid, groups);
        free(groups);
        double work = wp_field_number(task, "work_hours");
        if (work > 0)
            wp_grid_cell(grid, WP_TONE_PLAIN, "%s h", wp_say_number(work).text);
        else
            wp_grid_text(grid, "");
        add_note(grid, schedule, task);
    }
    wp_grid_finish(grid, screen);
}

static void show_later(wp_screen *screen, const json_t *later)
{
    size_t count = json_array_size(later);
    if (count == 0)
        return;
    wp_buffer names = {0};
    for (size_t i = 0; i < count && count <= MOST_LATER; i++)
        wp_buffer_printf(&names, "%s%s/%s", i ? ", " : ": ",
                         wp_field_text(json_array_get(later, i), "machine"),
                         wp_field_text(json_array_get(later, i), "part"));
    wp_screen_item(screen, "Later", WP_TONE_PLAIN, "%s not due within the horizon%s",
                   wp_say_count((long long)count, "part").text, names.data ? names.data : "");
    wp_buffer_free(&names);
}

static void show_cost(wp_screen *screen, const json_t *schedule)
{
    static const char *const items[][2] = {{"renewal", "renewals"},
                                           {"repair", "repairs"},
                                           {"setup", "set-ups"},
                                           {"lost_life", "lost life"},
                                           {"downtime", "downtime"}};
    const json_t *cost = json_object_get(schedule, "cost");
    wp_buffer text = {0};
    for (size_t i = 0; i < WP_COUNT(items); i++)
        if (wp_field_number(cost, items[i][0]) >= 0.005)
            wp_buffer_printf(&text, "%s %s %s", text.size ? "," : ":", items[i][1],
                             wp_say_number(wp_field_number(cost, items[i][0])).text);
    wp_screen_item(screen, "Cost", WP_TONE_PLAIN, "%s expected%s",
                   wp_say_number(wp_field_number(cost, "total")).text, text.data ? text.data : "");
    wp_buffer_free(&text);
    if (wp_field_number(cost, "setup_saving") > 0)
        wp_screen_item(screen, "", WP_TONE_PLAIN, "sharing set-ups saves %s",
                       wp_say_number(wp_field_number(cost, "setup_saving")).text);
    if (!wp_field_is(schedule, "status", "optimal"))
        wp_screen_item(screen, "", WP_TONE_PLAIN,
                       "not proved the cheapest: another schedule may cost up to %s less",
                       wp_say_share(wp_field_number(schedule, "gap")).text);
}

void wp_show_schedule(wp_screen *screen, const json_t *schedule)
{
    wp_screen_line(screen, WP_TONE_STRONG, "%s, revision %lld of %s (%s)",
                   wp_field_text(schedule, "line"), wp_field_count(schedule, "revision"),
                   wp_say_time(screen->zone, wp_field_time(schedule, "time")).text,
                   wp_zone_name(screen->zone));
    wp_screen_item(screen, "Reason", WP_TONE_PLAIN, "%s", wp_field_text(schedule, "reason"));
    wp_show_warnings(screen, schedule);
    wp_screen_gap(screen);
    if (json_array_size(json_object_get(schedule, "tasks")) == 0)
        wp_screen_line(screen, WP_TONE_PLAIN, "No task is due within the horizon.");
    show_tasks(screen, schedule);
    wp_screen_gap(screen);
    show_later(screen, json_object_get(schedule, "later"));
    show_cost(screen, schedule);
}

static void show_moves(wp_screen *screen, const json_t *moved)
{
    size_t count = json_array_size(moved);
    for (size_t i = 0; i < count && i < MOST_MOVES; i++) {
        const json_t *move = json_array_get(moved, i);
        wp_time from = wp_field_time(move, "from"), to = wp_field_time(move, "to");
        wp_screen_item(screen, i ? "" : "  Moved", WP_TONE_PLAIN, "%s/%s: %s -> %s",
                       wp_field_text(move, "machine"), wp_field_text(move, "part"),
                       from == WP_NO_TIME ? "not due" : wp_say_start(screen->zone, from).text,
                       to == WP_NO_TIME ? "not due" : wp_say_start(screen->zone, to).text);
    }
    if (count > MOST_MOVES)
        wp_screen_item(screen, "", WP_TONE_PLAIN, "and %zu more; --json lists them all",
                       count - MOST_MOVES);
}

void wp_show_history(wp_screen *screen, const json_t *revisions)
{
    if (json_array_size(revisions) == 0)
        wp_screen_line(screen, WP_TONE_PLAIN, "There is no schedule yet.");
    size_t i;
    const json_t *revision;
    json_array_foreach (revisions, i, revision) {
        wp_screen_gap(screen);
        wp_screen_line(screen, WP_TONE_STRONG, "Revision %lld, %s: %s, expected cost %s, %s",
                       wp_field_count(revision, "revision"),
                       wp_say_time(screen->zone, wp_field_time(revision, "time")).text,
                       wp_say_count(wp_field_count(revision, "tasks"), "task").text,
                       wp_say_number(wp_field_number(revision, "total")).text,
                       wp_field_text(revision, "status"));
        wp_screen_item(screen, "  Reason", WP_TONE_PLAIN, "%s", wp_field_text(revision, "reason"));
        show_moves(screen, json_object_get(revision, "moved"));
    }
}

void wp_schedule_write_csv(FILE *out, const json_t *schedule)
{
    fputs("machine,part,action,period,start,end,groups,work_hours,cost,pinned\n", out);
    wp_csv csv = {.out = out};
    size_t i;
    const json_t *task;
    json_array_foreach (json_object_get(schedule, "tasks"), i, task) {
        wp_csv_text(&csv, wp_field_text(task, "machine"));
        wp_csv_text(&csv, wp_field_text(task, "part"));
        wp_csv_text(&csv, wp_field_text(task, "action"));
        wp_csv_number(&csv, wp_field_number(task, "period"));
        wp_csv_time(&csv, wp_field_time(task, "start"));
        wp_csv_time(&csv, wp_field_time(task, "end"));
        char *groups = wp_field_join(task, "groups", "+");
        wp_csv_text(&csv, groups);
        free(groups);
        wp_csv_number(&csv, wp_field_number(task, "work_hours"));
        wp_csv_number(&csv, wp_field_number(task, "cost"));
        wp_csv_text(&csv, wp_field_flag(task, "pinned") ? "yes" : "no");
        wp_csv_end_row(&csv);
    }
}
