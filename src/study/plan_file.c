#include "study/plan_file.h"

#include <jansson.h>
#include <math.h>
#include <string.h>

#include "base/file_text.h"

#define MOST_BYTES ((size_t)256 << 20)
#define MOST_PERIOD 1e9

typedef struct {
    wp_plan_problem *problem;
    json_t *group_numbers; /* by name */
    json_t *part_numbers;
    wp_error *error;
} reading;

static const char *kind_of(const json_t *value)
{
    return json_is_object(value)    ? "an object"
           : json_is_array(value)   ? "a list"
           : json_is_string(value)  ? "text"
           : json_is_number(value)  ? "a number"
           : json_is_boolean(value) ? "true or false"
                                    : "null";
}

static bool wrong_kind(reading *self, const char *what, const json_t *value, const char *wanted)
{
    return wp_fail(self->error, WP_BAD_INPUT, "%s is %s; give %s", what, kind_of(value), wanted);
}

/* Null counts as absent. */
static json_t *member(const json_t *object, const char *key)
{
    json_t *value = json_object_get(object, key);
    return json_is_null(value) ? NULL : value;
}

/* `keys` ends with NULL, and its first `required` must be there. */
static bool check_members(reading *self, json_t *object, const char *const *keys, size_t required)
{
    if (!json_is_object(object))
        return wrong_kind(self, "it", object, "an object, as in {\"key\": value}");
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        wp_suggestion near = {.word = json_object_iter_key(at)};
        size_t k = 0;
        while (keys[k] && strcmp(keys[k], near.word) != 0)
            k++;
        if (keys[k] || strcmp(near.word, "comment") == 0)
            continue;
        for (k = 0; keys[k]; k++)
            wp_suggestion_offer(&near, keys[k]);
        if (near.best)
            return wp_fail(self->error, WP_BAD_INPUT, "unknown key \"%.80s\"; did you mean \"%s\"?",
                           near.word, near.best);
        return wp_fail(self->error, WP_BAD_INPUT,
                       "unknown key \"%.80s\"; `wearplan-study solve --help` lists the keys",
                       near.word);
    }
    for (size_t k = 0; k < required; k++)
        if (!member(object, keys[k]))
            return wp_fail(self->error, WP_BAD_INPUT, "\"%s\" is missing; add it", keys[k]);
    return true;
}

static bool to_number(reading *self, const char *what, const json_t *value, double *number)
{
    if (!json_is_number(value))
        return wrong_kind(self, what, value, "a number, without quotes");
    *number = json_number_value(value);
    return true;
}

/* Leaves `number` alone if the key is absent. */
static bool read_number(reading *self, const json_t *object, const char *key, double *number)
{
    return !member(object, key) || to_number(self, key, member(object, key), number);
}

static bool to_whole(reading *self, const char *what, const json_t *value, long *whole)
{
    double number = 0;
    if (!to_number(self, what, value, &number))
        return false;
    if (number != floor(number) || fabs(number) > MOST_PERIOD)
        return wp_fail(self->error, WP_BAD_INPUT,
                       "%s is %.15g; give a whole number of at most nine digits", what, number);
    *whole = (long)number;
    return true;
}

/* From the file's numbering to periods from now. */
static bool to_period(reading *self, const char *what, const json_t *value, int *period)
{
    long number = 0;
    if (!to_whole(self, what, value, &number))
        return false;
    *period = (int)(number - self->problem->first_period);
    return true;
}

static bool check_list(reading *self, const char *what, const json_t *value)
{
    return !value || json_is_array(value) || wrong_kind(self, what, value, "a list, as in [a, b]");
}

/* Takes the object's name, and files it in `numbers`. */
static bool read_name(reading *self, const json_t *object, json_t *numbers, const char **name)
{
    const json_t *value = member(object, "name");
    const char *text = json_string_value(value);
    if (!text)
        return wrong_kind(self, "name", value, "text in quotes");
    if (!*text || !wp_is_printable(text))
        return wp_fail(self->error, WP_BAD_INPUT,
                       "name is empty or holds a control character; give a plain one");
    if (json_object_get(numbers, text))
        return wp_fail(self->error, WP_BAD_INPUT, "that name is used twice; give each its own");
    json_object_set_new(numbers, text, json_integer((json_int_t)json_object_size(numbers)));
    *name = wp_strdup(text);
    return true;
}

static bool read_group(reading *self, json_t *object, wp_plan_group *group)
{
    static const char *const keys[] = {"name", "setup_cost", NULL};
    return check_members(self, object, keys, 2) &&
           read_name(self, object, self->group_numbers, &group->name) &&
           read_number(self, object, "setup_cost", &group->setup_cost);
}

static bool unknown_group(reading *self, const char *name)
{
    wp_suggestion near = {.word = name};
    for (size_t g = 0; g < self->problem->group_count; g++)
        wp_suggestion_offer(&near, self->problem->groups[g].name);
    if (near.best)
        return wp_fail(self->error, WP_BAD_INPUT,
                       "there is no group \"%.80s\"; did you mean \"%.80s\"?", name, near.best);
    return wp_fail(self->error, WP_BAD_INPUT, "there is no group \"%.80s\"; add it to \"groups\"",
                   name);
}

static bool read_groups_of(reading *self, const json_t *list, wp_plan_part *part)
{
    if (!check_list(self, "groups", list))
        return false;
    part->group_count = json_array_size(list);
    size_t *groups = WP_NEW(size_t, part->group_count);
    part->groups = groups;
    for (size_t k = 0; k < part->group_count; k++) {
        const char *name = json_string_value(json_array_get(list, k));
        if (!name)
            return wrong_kind(self, "one of its groups", json_array_get(list, k), "a group's name");
        const json_t *number = json_object_get(self->group_numbers, name);
        if (!number)
            return unknown_group(self, name);
        groups[k] = (size_t)json_integer_value(number);
    }
    return true;
}

static bool read_repair_costs(reading *self, const json_t *value, wp_plan_part *part)
{
    if (!value)
        return true;
    bool is_list = json_is_array(value);
    if (is_list && json_array_size(value) != (size_t)self->problem->horizon)
        return wp_fail(self->error, WP_BAD_INPUT,
                       "repair_cost is a list of %zu; give one number, or one for each of the %d "
                       "periods",
                       json_array_size(value), self->problem->horizon);
    part->repair_cost_count = is_list ? json_array_size(value) : 1;
    double *costs = WP_NEW(double, part->repair_cost_count);
    part->repair_costs = costs;
    for (size_t t = 0; t < part->repair_cost_count; t++)
        if (!to_number(self, "repair_cost", is_list ? json_array_get(value, t) : value, &costs[t]))
            return false;
    return true;
}

static bool read_part(reading *self, json_t *object, wp_plan_part *part)
{
    static const char *const keys[] = {"name",       "price",    "expected_life", "last_maintained",
                                       "rul",        "groups",   "change_cost",   "repair_cost",
                                       "work_hours", "earliest", "pinned",        NULL};
    const json_t *earliest = member(object, "earliest"), *pinned = member(object, "pinned");
    part->pinned = pinned != NULL;
    bool ok = check_members(self, object, keys, 5) &&
              read_name(self, object, self->part_numbers, &part->name) &&
              read_groups_of(self, member(object, "groups"), part) &&
              read_number(self, object, "price", &part->price) &&
              read_number(self, object, "change_cost", &part->change_cost) &&
              read_number(self, object, "expected_life", &part->expected_life) &&
              read_number(self, object, "last_maintained", &part->last_maintained) &&
              read_number(self, object, "rul", &part->rul) &&
              read_number(self, object, "work_hours", &part->work_hours) &&
              read_repair_costs(self, member(object, "repair_cost"), part) &&
              (!earliest || to_period(self, "earliest", earliest, &part->earliest)) &&
              (!pinned || to_period(self, "pinned", pinned, &part->pinned_period));
    part->last_maintained -= (double)self->problem->first_period;
    return ok;
}

static bool locate(reading *self, const char *kind, const json_t *list, size_t index)
{
    const char *name = json_string_value(json_object_get(json_array_get(list, index), "name"));
    if (name && *name)
        wp_error_prefix(self->error, "%ss[%zu] (\"%.80s\"): ", kind, index, name);
    else
        wp_error_prefix(self->error, "%ss[%zu]: ", kind, index);
    return false;
}

static bool read_lists(reading *self, const json_t *group_list, const json_t *part_list)
{
    if (!check_list(self, "groups", group_list) || !check_list(self, "parts", part_list))
        return false;
    wp_plan_problem *problem = self->problem;
    wp_plan_group *groups = WP_NEW(wp_plan_group, json_array_size(group_list));
    wp_plan_part *parts = WP_NEW(wp_plan_part, json_array_size(part_list));
    problem->groups = groups;
    problem->group_count = json_array_size(group_list);
    problem->parts = parts;
    problem->part_count = json_array_size(part_list);
    for (size_t g = 0; g < problem->group_count; g++)
        if (!read_group(self, json_array_get(group_list, g), &groups[g]))
            return locate(self, "group", group_list, g);
    for (size_t i = 0; i < problem->part_count; i++)
        if (!read_part(self, json_array_get(part_list, i), &parts[i]))
            return locate(self, "part", part_list, i);
    return true;
}

static bool read_calendar(reading *self, const json_t *root)
{
    wp_plan_problem *problem = self->problem;
    const json_t *list = member(root, "closed");
    long horizon;
    if (!to_whole(self, "now", member(root, "now"), &problem->first_period) ||
        !to_whole(self, "horizon", member(root, "horizon"), &horizon) ||
        !check_list(self, "closed", list))
        return false;
    if (horizon < 1 || horizon > WP_PLAN_MAX_HORIZON)
        return wp_fail(self->error, WP_BAD_INPUT, "horizon is %ld; give 1 to %d periods", horizon,
                       WP_PLAN_MAX_HORIZON);
    problem->horizon = (int)horizon;
    bool *closed = WP_NEW(bool, (size_t)horizon);
    problem->closed = closed;
    for (size_t k = 0; k < json_array_size(list); k++) {
        int period;
        if (!to_period(self, "a closed period", json_array_get(list, k), &period))
            return false;
        if (period >= 0 && period < horizon)
            closed[period] = true;
    }
    return true;
}

static bool read_objective(reading *self, const json_t *value)
{
    const char *name = value ? json_string_value(value) : "cash";
    if (!name)
        return wrong_kind(self, "objective", value, "\"cash\" or \"paper\"");
    if (strcmp(name, "cash") != 0 && strcmp(name, "paper") != 0)
        return wp_fail(self->error, WP_BAD_INPUT,
                       "objective is \"%.80s\"; give \"cash\" or \"paper\"%s", name,
                       strcmp(name, "risk") == 0
                           ? " (\"risk\" needs the distributions that only the daemon has)"
                           : "");
    self->problem->objective = strcmp(name, "cash") == 0 ? WP_PLAN_CASH : WP_PLAN_PAPER;
    return true;
}

static bool read_problem(reading *self, json_t *root)
{
    static const char *const keys[] = {"now",       "horizon", "downtime_cost", "parts", "groups",
                                       "objective", "closed",  "crew_hours",    NULL};
    wp_plan_problem *problem = self->problem;
    if (!check_members(self, root, keys, 4) || !read_calendar(self, root) ||
        !read_objective(self, member(root, "objective")) ||
        !read_number(self, root, "downtime_cost", &problem->downtime_cost) ||
        !read_number(self, root, "crew_hours", &problem->crew_hours))
        return false;
    if (member(root, "crew_hours") && problem->crew_hours <= 0)
        return wp_fail(self->error, WP_BAD_INPUT,
                       "crew_hours is %g; give more than 0, or leave it out for no limit",
                       problem->crew_hours);
    return read_lists(self, member(root, "groups"), member(root, "parts")) &&
           wp_plan_problem_check(problem, self->error);
}

static json_t *parse(const char *path, const char *shown, wp_error *error)
{
    wp_file_text text = {0};
    json_t *root = NULL;
    json_error_t fault;
    if (wp_file_text_load(&text, path, MOST_BYTES, error)) {
        root = json_loadb(text.size ? text.data : "", text.size,
                          JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &fault);
        if (!root)
            wp_error_set(error, WP_BAD_INPUT, "%s:%d:%d: not valid JSON: %s", shown, fault.line,
                         fault.column, fault.text);
    }
    wp_file_text_free(&text);
    return root;
}

wp_plan_problem *wp_plan_file_read(const char *path, wp_error *error)
{
    const char *shown = strcmp(path, "-") == 0 ? "standard input" : path;
    json_t *root = parse(path, shown, error);
    if (!root)
        return NULL;
    reading self = {WP_NEW(wp_plan_problem, 1), json_object(), json_object(), error};
    if (!read_problem(&self, root)) {
        wp_error_prefix(error, "%s: ", shown);
        wp_plan_problem_free(self.problem);
        self.problem = NULL;
    }
    json_decref(self.group_numbers);
    json_decref(self.part_numbers);
    json_decref(root);
    return self.problem;
}
