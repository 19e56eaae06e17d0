/* [plan]. */
#include "plant/loading.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/file_text.h"
#include "base/rounding.h"
#include "base/time_fields.h"

enum {
    LONGEST_HORIZON = 10000
};

typedef struct {
    bool weekly;
    int64_t number; /* from Monday, or since 1970 */
} day;

static bool read_day(const char *text, size_t size, day *out)
{
    static const char *const weekdays[] = {"monday", "tuesday",  "wednesday", "thursday",
                                           "friday", "saturday", "sunday"};
    wp_trim(&text, &size);
    for (size_t i = 0; size >= 2 && i < WP_COUNT(weekdays); i++) {
        if (strncasecmp(weekdays[i], text, size) == 0) {
            *out = (day){true, (int64_t)i};
            return true;
        }
    }
    char *date = wp_format("%.*s", (int)size, text);
    wp_time_fields fields;
    wp_time time;
    bool valid = wp_time_scan_loose(date, &fields) &&
                 wp_time_fields_settle(&fields, WP_ORDER_UNKNOWN) &&
                 wp_time_from_fields(&fields, NULL, &time) && time % WP_DAY == 0;
    free(date);
    if (valid)
        *out = (day){false, wp_floor_divide(time, WP_DAY)};
    return valid;
}

/* One day, or two of a kind with a mark between them. */
static bool read_days(const char *text, day *first, day *last)
{
    static const char *const marks[] = {"..", " to ", "-", "\u2013"};
    for (size_t i = 0; i < WP_COUNT(marks); i++) {
        for (const char *mark = text; (mark = strstr(mark, marks[i])); mark++) {
            const char *rest = mark + strlen(marks[i]);
            if (read_day(text, (size_t)(mark - text), first) && read_day(rest, strlen(rest), last))
                return first->weekly == last->weekly;
        }
    }
    /* A date may name its weekday, but "sun 2026-12-25" is two items that lack their comma. */
    if (strchr(text, ' ') && read_day(text, strcspn(text, " "), first))
        return false;
    return read_day(text, strlen(text), first) && read_day(text, strlen(text), last);
}

static void close_weekdays(wp_plan_config *plan, int64_t first, int64_t last)
{
    for (int64_t i = first; i != last; i = (i + 1) % 7)
        plan->closed_weekdays[i] = true;
    plan->closed_weekdays[last] = true;
}

static bool add_closed(wp_line *line, const wp_ini_entry *entry, wp_day_range *dates,
                       wp_error *error)
{
    wp_plan_config *plan = &line->plan;
    const char *list = entry->value;
    for (const char *item; (item = wp_line_next_item(line, &list, ",;"));) {
        day first, last;
        if (!read_days(item, &first, &last))
            return wp_ini_fail(entry, error,
                               "has \"%.40s\", which is no day; write them with commas, as sat, "
                               "sun, 2026-12-25, 2027-08-02..2027-08-20",
                               item);
        if (first.weekly)
            close_weekdays(plan, first.number, last.number);
        else if (first.number <= last.number)
            dates[plan->closed_date_count++] = (wp_day_range){first.number, last.number};
        else
            return wp_ini_fail(entry, error, "has \"%.40s\"; put the earlier date first", item);
    }
    return memchr(plan->closed_weekdays, false, sizeof plan->closed_weekdays) ||
           wp_ini_fail(entry, error, "closes the whole week; leave a day for maintenance");
}

static bool read_closed(wp_line *line, const wp_ini_section *section, wp_error *error)
{
    size_t most = 0; /* no date is written in fewer than four bytes */
    for (size_t i = 0; i < section->entry_count; i++)
        most += strlen(section->entries[i].value) / 4;
    wp_day_range *dates = wp_line_keep(line, WP_NEW(wp_day_range, most));
    line->plan.closed_dates = dates;
    for (size_t i = 0; i < section->entry_count; i++) {
        const wp_ini_entry *entry = &section->entries[i];
        if (strcmp(entry->key, "closed") == 0 && !wp_entry_is_none(entry) &&
            !add_closed(line, entry, dates, error))
            return false;
    }
    return true;
}

static bool read_periods(wp_plan_config *plan, const wp_ini_section *section, wp_error *error)
{
    const wp_ini_entry *period = wp_ini_find(section, "period");
    if (!wp_ini_duration(period, &plan->period, error))
        return false;
    if (plan->period < WP_SECOND || plan->period > 366 * WP_DAY)
        return wp_ini_fail(period, error, "is out of range; give 1s to 366d");
    long horizon = 100;
    if (!wp_ini_integer(wp_ini_find(section, "horizon"), 1, LONGEST_HORIZON, &horizon, error)) {
        wp_error_set(error, WP_BAD_INPUT, "%s (it counts periods)", error ? error->message : "");
        return false;
    }
    plan->horizon = (int)horizon;
    return true;
}

static bool read_threshold(wp_line *line, const wp_ini_section *section, wp_error *error)
{
    wp_plan_config *plan = &line->plan;
    plan->threshold = wp_min(plan->period, WP_DAY);
    const wp_ini_entry *given = wp_ini_find(section, "threshold_percent");
    double percent = 10;
    if (given) {
        wp_ini_entry bare = *given;
        size_t size = strlen(bare.value);
        bare.value = wp_line_keep(
            line, wp_format("%.*s", (int)size - (bare.value[size - 1] == '%'), bare.value));
        if (!wp_ini_number(&bare, 0, INFINITY, &percent, error))
            return false;
    }
    plan->threshold_share = percent / 100;
    return wp_ini_duration(wp_ini_find(section, "threshold"), &plan->threshold, error);
}

static bool read_crew(wp_plan_config *plan, const wp_ini_section *section, wp_error *error)
{
    const wp_ini_entry *entry = wp_ini_find(section, "crew_hours");
    wp_duration crew;
    if (!entry || wp_entry_is_none(entry))
        return true;
    if (!wp_ini_duration(entry, &crew, error))
        return false;
    plan->crew_hours = wp_hours(crew);
    return crew > 0 || wp_ini_fail(entry, error, "allows no work; remove it for no limit");
}

static bool read_solver(wp_plan_config *plan, const wp_ini_section *section, wp_error *error)
{
    static const char *const objectives[] = {"risk", "cash", "paper", NULL};
    int objective = WP_LINE_RISK;
    const wp_ini_entry *move = wp_ini_find(section, "move_cost");
    const wp_ini_entry *limit = wp_ini_find(section, "time_limit");
    if (wp_entry_is_none(move))
        plan->move_cost = 0;
    else if (!wp_ini_number(move, 0, 1000, &plan->move_cost, error))
        return false;
    if (!wp_ini_choice(wp_ini_find(section, "objective"), objectives, &objective, error) ||
        !wp_ini_duration(limit, &plan->time_limit, error))
        return false;
    plan->objective = (wp_line_objective)objective;
    return (plan->time_limit > 0 && plan->time_limit < WP_HOUR) ||
           wp_ini_fail(limit, error, "is not between 0 and an hour; write it with its unit, as 2s");
}

bool wp_line_read_plan(wp_line *line, wp_error *error)
{
    wp_ini_section section = wp_line_section(line, "plan", "");
    wp_plan_config *plan = &line->plan;
    *plan = (wp_plan_config){.period = WP_DAY,
                             .downtime_cost = 5000,
                             .crew_hours = INFINITY,
                             .move_cost = 1,
                             .time_limit = 2 * WP_SECOND};
    return read_periods(plan, &section, error) && read_threshold(line, &section, error) &&
           wp_section_cost(&section, "downtime_cost", &plan->downtime_cost, error) &&
           read_crew(plan, &section, error) && read_solver(plan, &section, error) &&
           read_closed(line, &section, error);
}
