/* parts.csv. Machines, types and groups come into being where it first names them. */
#include "plant/loading.h"

#include <string.h>

enum {
    MOST_PARTS = 100000
};

typedef enum {
    MACHINE,
    PART,
    PRICE,
    EXPECTED_LIFE,
    TYPE, /* the first that is optional */
    GROUP,
    CHANGE_COST,
    REPAIR_COST,
    REPAIR_RESTORES,
    FAILURE_COST,
    LAST_MAINTAINED,
    WORK_HOURS,
    LEAD_TIME,
    COLUMN_COUNT,
} column;

static const char *const headings[COLUMN_COUNT] = {
    "machine",         "part",        "price",       "expected_life",   "type|part_type",
    "group|groups",    "change_cost", "repair_cost", "repair_restores", "failure_cost",
    "last_maintained", "work_hours",  "lead_time"};

typedef struct {
    wp_line *line;
    wp_table *table;
    size_t at[COLUMN_COUNT];
    size_t *rows; /* each part's line in the file */
    size_t row_capacity;
    wp_error *error;
} reader;

/* Other columns are the user's own, unless they look like one of ours that is missing. */
static void warn_of_misspelling(const reader *in, size_t index)
{
    wp_suggestion suggestion = {.word = wp_table_name(in->table, index)};
    for (column i = 0; i < COLUMN_COUNT; i++) {
        if (in->at[i] == index)
            return;
        const char *names = headings[i];
        if (in->at[i] == WP_NO_COLUMN)
            wp_suggestion_offer(&suggestion, wp_line_next_item(in->line, &names, "|"));
    }
    if (suggestion.best)
        wp_line_warn(in->line, wp_table_file(in->table), wp_table_line(in->table),
                     "the column \"%.80s\" is not used; did you mean \"%s\"?",
                     wp_table_heading(in->table, index), suggestion.best);
}

static bool find_columns(reader *in)
{
    for (column i = 0; i < COLUMN_COUNT; i++) {
        if (i >= TYPE)
            in->at[i] = wp_table_find(in->table, headings[i]);
        else if (!wp_table_require(in->table, headings[i], &in->at[i], in->error))
            return false;
    }
    for (size_t i = 0; i < wp_table_column_count(in->table); i++)
        warn_of_misspelling(in, i);
    return true;
}

static const char *text_of(const reader *in, column which)
{
    return wp_table_text(in->table, in->at[which]);
}

static bool is_given(const reader *in, column which)
{
    return which < TYPE || !wp_table_missing(in->table, in->at[which]);
}

static bool check_topic_name(const reader *in, column which)
{
    const char *name = text_of(in, which), *fault = wp_name_fault(name);
    if (!*name)
        return wp_table_fail(in->table, WP_NO_COLUMN, in->error,
                             "%s is empty; give it in every row, or remove this row",
                             headings[which]);
    return !fault || wp_table_fail(in->table, in->at[which], in->error,
                                   "%s; rename it, since it stands in topics", fault);
}

/* The name's index in its scope. A new one gets `*count`, which rises, and is copied to `*kept`. */
static size_t index_of(const reader *in, size_t scope, const char *name, size_t *count,
                       const char **kept)
{
    size_t index = wp_line_find_name(in->line, scope, name);
    if (index != WP_NOT_FOUND)
        return index;
    *kept = wp_line_add_name(in->line, scope, name, *count);
    const char *other = wp_line_look_alike(in->line, scope, *kept);
    if (other)
        wp_line_warn(in->line, wp_table_file(in->table), wp_table_line(in->table),
                     "\"%s\" and \"%s\" count as two; if they are one, spell them alike", name,
                     other);
    return (*count)++;
}

static size_t machine_named(const reader *in, const char *name)
{
    wp_line_storage *storage = in->line->storage;
    size_t *count = &in->line->machine_count;
    in->line->machines = WP_RESERVE(storage->machines, storage->machine_capacity, *count + 1);
    return index_of(in, WP_MACHINE_NAMES, name, count, &storage->machines[*count].name);
}

static size_t type_named(const reader *in, const char *name)
{
    wp_line_storage *storage = in->line->storage;
    size_t *count = &in->line->type_count;
    in->line->types = WP_RESERVE(storage->types, storage->type_capacity, *count + 1);
    return index_of(in, WP_TYPE_NAMES, name, count, &storage->types[*count].name);
}

static size_t group_named(const reader *in, const char *name)
{
    wp_line_storage *storage = in->line->storage;
    size_t *count = &in->line->group_count;
    in->line->groups = WP_RESERVE(storage->groups, storage->group_capacity, *count + 1);
    return index_of(in, WP_GROUP_NAMES, name, count, &storage->groups[*count].name);
}

static bool read_names(reader *in, wp_part *part)
{
    wp_line *line = in->line;
    if (!check_topic_name(in, MACHINE) || !check_topic_name(in, PART))
        return false;
    const char *name = text_of(in, PART), *type = is_given(in, TYPE) ? text_of(in, TYPE) : name;
    if (wp_label_fault(type))
        return wp_table_fail(in->table, in->at[TYPE], in->error, "%s; rename it",
                             wp_label_fault(type));
    part->machine = machine_named(in, text_of(in, MACHINE));
    size_t twin = wp_line_find_part(line, part->machine, name);
    if (twin != WP_NOT_FOUND)
        return wp_table_fail(in->table, in->at[PART], in->error,
                             "of %s is on line %zu too; give each its own name, and both one type",
                             text_of(in, MACHINE), in->rows[twin]);
    part->name = wp_line_add_name(line, part->machine, name, line->part_count);
    part->type = type_named(in, type);
    return true;
}

static bool read_groups(reader *in, wp_part *part)
{
    size_t groups[WP_MOST_PART_GROUPS + 1];
    const char *list = is_given(in, GROUP) ? text_of(in, GROUP) : "";
    for (const char *name; (name = wp_line_next_item(in->line, &list, "+"));) {
        if (wp_label_fault(name))
            return wp_table_fail(in->table, in->at[GROUP], in->error, "%s; rename it",
                                 wp_label_fault(name));
        size_t first = 0;
        groups[part->group_count] = group_named(in, name);
        while (groups[first] != groups[part->group_count])
            first++;
        part->group_count += first == part->group_count;
        if (part->group_count > WP_MOST_PART_GROUPS)
            return wp_table_fail(in->table, in->at[GROUP], in->error,
                                 "has more than %d groups; merge some", WP_MOST_PART_GROUPS);
    }
    part->groups = wp_line_keep(in->line, wp_copy(groups, part->group_count, sizeof *groups));
    return true;
}

static bool read_cost(const reader *in, column which, double *cost)
{
    size_t at = in->at[which];
    if (!is_given(in, which))
        return true;
    if (!wp_table_number(in->table, at, cost, in->error))
        return false;
    if (strchr(text_of(in, which), '%'))
        return wp_table_fail(in->table, at, in->error, "is a share; give an amount of money");
    if (*cost < 0)
        return wp_table_fail(in->table, at, in->error, "is negative; give 0 or more");
    return *cost <= WP_LARGEST_COST ||
           wp_table_fail(in->table, at, in->error, "is too large; give at most 1e12");
}

static bool read_costs(const reader *in, wp_part *part)
{
    part->repairable = is_given(in, REPAIR_COST);
    part->failure_cost = in->line->plan.downtime_cost;
    part->repair_restores = in->line->repair_restores;
    size_t restores = in->at[REPAIR_RESTORES];
    if (is_given(in, REPAIR_RESTORES) &&
        !wp_table_number(in->table, restores, &part->repair_restores, in->error))
        return false;
    if (part->repair_restores <= 0 || part->repair_restores > 1)
        return wp_table_fail(in->table, restores, in->error,
                             "is not a share above 0 and up to 1; write it as 0.8 or 80%%");
    return read_cost(in, PRICE, &part->price) && read_cost(in, CHANGE_COST, &part->change_cost) &&
           read_cost(in, REPAIR_COST, &part->repair_cost) &&
           read_cost(in, FAILURE_COST, &part->failure_cost);
}

static bool read_duration(const reader *in, column which, wp_duration *duration)
{
    return !is_given(in, which) || wp_table_duration(in->table, in->at[which], duration, in->error);
}

static bool read_times(const reader *in, wp_part *part)
{
    wp_duration life = 0, work = 0;
    if (!read_duration(in, EXPECTED_LIFE, &life) || !read_duration(in, WORK_HOURS, &work) ||
        !read_duration(in, LEAD_TIME, &part->lead_time))
        return false;
    if (life == 0)
        return wp_table_fail(in->table, in->at[EXPECTED_LIFE], in->error,
                             "is no life; give the hours of operation that it usually lasts");
    part->expected_life = wp_hours(life);
    part->work_hours = wp_hours(work);
    part->last_maintained = WP_NO_TIME;
    return !is_given(in, LAST_MAINTAINED) ||
           wp_table_time(in->table, in->at[LAST_MAINTAINED], &part->last_maintained, in->error);
}

static bool add_part(reader *in)
{
    wp_line *line = in->line;
    wp_line_storage *storage = line->storage;
    wp_part part = {0};
    if (line->part_count == MOST_PARTS)
        return wp_table_fail(in->table, WP_NO_COLUMN, in->error,
                             "more than %d parts; split them into several lines", MOST_PARTS);
    if (!read_names(in, &part) || !read_groups(in, &part) || !read_costs(in, &part) ||
        !read_times(in, &part))
        return false;
    if (part.work_hours > line->plan.crew_hours)
        wp_line_warn(line, wp_table_file(in->table), wp_table_line(in->table),
                     "%s/%s takes %g hours of work, and crew_hours allows %g a period",
                     text_of(in, MACHINE), part.name, part.work_hours, line->plan.crew_hours);
    size_t index = line->part_count++;
    WP_RESERVE(in->rows, in->row_capacity, index + 1);
    in->rows[index] = wp_table_line(in->table);
    line->parts = WP_RESERVE(storage->parts, storage->part_capacity, index + 1);
    storage->parts[index] = part;
    storage->machines[part.machine].part_count++;
    storage->types[part.type].part_count++;
    return true;
}

/* Gives each machine and type a slice of one array, and fills the slices in the parts' order. */
static void list_members(wp_line *line)
{
    wp_line_storage *storage = line->storage;
    size_t *members = wp_line_keep(line, WP_NEW(size_t, 2 * line->part_count)), *end = members;
    for (size_t i = 0; i < line->machine_count; i++)
        storage->machines[i].parts = end += storage->machines[i].part_count;
    for (size_t i = 0; i < line->type_count; i++)
        storage->types[i].parts = end += storage->types[i].part_count;
    for (size_t i = line->part_count; i-- > 0;) {
        members[--storage->machines[line->parts[i].machine].parts - members] = i;
        members[--storage->types[line->parts[i].type].parts - members] = i;
    }
}

bool wp_line_read_parts(wp_line *line, wp_table *table, wp_error *error)
{
    reader in = {.line = line, .table = table, .error = error};
    bool valid = find_columns(&in);
    while (valid && wp_table_next(table))
        valid = add_part(&in);
    free(in.rows);
    if (!valid || !wp_table_finished(table, error))
        return false;
    if (line->part_count == 0)
        return wp_table_fail(table, WP_NO_COLUMN, error,
                             "there are no parts; add a row for each below the header");
    list_members(line);
    return true;
}
