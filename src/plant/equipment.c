/* [machine], [group], [type] and [quality]: what the parts list does not say. */
#include "plant/loading.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/file_text.h"
#include "base/number.h"

static const char *trimmed(wp_line *line, const char *text, size_t size)
{
    wp_trim(&text, &size);
    return wp_line_keep(line, wp_format("%.*s", (int)size, text));
}

static bool read_running(wp_line *line, const wp_ini_entry *entry, wp_running_rule *rule,
                         wp_error *error)
{
    static const struct {
        const char *sign;
        wp_comparison comparison;
    } signs[] = {{">=", WP_AT_LEAST},   {"<=", WP_AT_MOST},    {"==", WP_EQUAL_TO},
                 {"!=", WP_OTHER_THAN}, {"<>", WP_OTHER_THAN}, {">", WP_ABOVE},
                 {"<", WP_BELOW},       {"=", WP_EQUAL_TO}};
    if (!entry || strcasecmp(entry->value, "always") == 0)
        return true;
    const char *sign = entry->value + strcspn(entry->value, "<>=!");
    for (size_t i = 0; i < WP_COUNT(signs); i++) {
        size_t size = strlen(signs[i].sign);
        if (strncmp(sign, signs[i].sign, size) != 0 || !wp_number_parse(sign + size, &rule->level))
            continue;
        rule->signal = trimmed(line, entry->value, (size_t)(sign - entry->value));
        rule->comparison = signs[i].comparison;
        if (!wp_label_fault(rule->signal))
            return true;
    }
    return wp_ini_fail(entry, error, "is no rule; write it as energy > 1.5, or always");
}

static bool read_quality(wp_line *line, const char *name, size_t index, wp_machine *machine,
                         wp_error *error)
{
    wp_ini_section section = wp_line_section(line, "quality", name);
    const wp_ini_entry *part = wp_ini_find(&section, "part");
    machine->quality_part = WP_NOT_FOUND;
    if (!section.line || index == WP_NOT_FOUND)
        return true;
    if (!part)
        return wp_fail(error, WP_BAD_INPUT,
                       "%s:%d: [quality %s] names no part; add `part = NAME` for the one that "
                       "minor maintenance stands for",
                       section.file, section.line, name);
    machine->quality_model = wp_section_path(line, &section, "model");
    const char *slash = strchr(part->value, '/');
    const char *address =
        slash ? part->value : wp_line_keep(line, wp_format("%s/%s", name, part->value));
    if (!wp_line_require_part(line, address, &machine->quality_part, error)) {
        wp_error_prefix(error, "%s:%d: ", part->file, part->line);
        return false;
    }
    return line->parts[machine->quality_part].machine == index ||
           wp_ini_fail(part, error, "is on another machine; name a part of %s", name);
}

/* Here and below, `index` is WP_NOT_FOUND for a section that is only checked. */
static bool read_machine(wp_line *line, const char *name, size_t index, wp_error *error)
{
    wp_machine unused = {0};
    wp_machine *machine = index == WP_NOT_FOUND ? &unused : &line->storage->machines[index];
    wp_ini_section section = wp_line_section(line, "machine", name);
    machine->usage = 1;
    return wp_section_cost(&section, "stop_cost", &machine->stop_cost, error) &&
           wp_section_share(&section, "usage", &machine->usage, error) &&
           read_running(line, wp_ini_find(&section, "running"), &machine->running, error) &&
           read_quality(line, name, index, machine, error);
}

static bool read_group(wp_line *line, const char *name, size_t index, wp_error *error)
{
    wp_group unused = {0};
    wp_group *group = index == WP_NOT_FOUND ? &unused : &line->storage->groups[index];
    wp_ini_section section = wp_line_section(line, "group", name);
    return wp_section_cost(&section, "setup_cost", &group->setup_cost, error);
}

typedef struct {
    wp_type_signal items[WP_MOST_TYPE_SIGNALS];
    size_t count;
} signal_list;

/* Adds the signal if it is new. */
static wp_type_signal *signal_named(signal_list *signals, const char *name,
                                    const wp_ini_entry *entry, wp_error *error)
{
    for (size_t i = 0; i < signals->count; i++)
        if (strcmp(signals->items[i].name, name) == 0)
            return &signals->items[i];
    if (wp_label_fault(name)) {
        wp_ini_error(entry, error, "names a signal that %s; rename it", wp_label_fault(name));
        return NULL;
    }
    if (signals->count == WP_MOST_TYPE_SIGNALS) {
        wp_ini_error(entry, error, "makes more than %d signals for one type; leave some out",
                     WP_MOST_TYPE_SIGNALS);
        return NULL;
    }
    signals->items[signals->count] = (wp_type_signal){.name = name, .limit = NAN};
    return &signals->items[signals->count++];
}

static bool add_signals(wp_line *line, signal_list *signals, const wp_ini_entry *entry, bool regime,
                        wp_error *error)
{
    if (!entry || wp_entry_is_none(entry))
        return true;
    const char *list = entry->value;
    if (strchr(list, ' ') && !strpbrk(list, ",;"))
        wp_line_warn(line, entry->file, (size_t)entry->line,
                     "\"%.80s\" is taken as one signal; put commas between several", list);
    for (const char *name; (name = wp_line_next_item(line, &list, ",;"));) {
        wp_type_signal *signal = signal_named(signals, name, entry, error);
        if (!signal)
            return false;
        signal->regime = regime;
    }
    return true;
}

/* "vibration 7.1" or "pressure < 3". */
static bool add_limit(wp_line *line, signal_list *signals, const char *item,
                      const wp_ini_entry *entry, wp_error *error)
{
    static const char gaps[] = " \t<>=:";
    size_t number = strlen(item);
    while (number && !strchr(gaps, item[number - 1]))
        number--;
    size_t size = number;
    while (size && strchr(gaps, item[size - 1]))
        size--;
    double level;
    if (size == 0 || !wp_number_parse(item + number, &level))
        return wp_ini_fail(entry, error, "is not a signal and a level; write it as vibration 7.1");
    wp_type_signal *signal = signal_named(signals, trimmed(line, item, size), entry, error);
    if (!signal)
        return false;
    if (!isnan(signal->limit))
        return wp_ini_fail(entry, error, "is a second limit for %s; keep one", signal->name);
    signal->limit = level;
    signal->falling = memchr(item + size, '<', number - size) != NULL;
    return true;
}

static bool add_limits(wp_line *line, signal_list *signals, const wp_ini_section *section,
                       wp_error *error)
{
    for (size_t i = 0; i < section->entry_count; i++) {
        const wp_ini_entry *entry = &section->entries[i];
        const char *list = strcmp(entry->key, "limit") == 0 ? entry->value : "";
        for (const char *item; (item = wp_line_next_item(line, &list, ",;"));)
            if (!add_limit(line, signals, item, entry, error))
                return false;
    }
    return true;
}

static bool read_type(wp_line *line, const char *name, size_t index, wp_error *error)
{
    static const signal_list usual = {{{.name = "temperature", .limit = NAN},
                                       {.name = "vibration", .limit = NAN},
                                       {.name = "energy", .limit = NAN}},
                                      3};
    wp_type unused = {0};
    wp_type *type = index == WP_NOT_FOUND ? &unused : &line->storage->types[index];
    wp_ini_section section = wp_line_section(line, "type", name);
    const wp_ini_entry *given = wp_ini_find(&section, "signals");
    signal_list signals = given ? (signal_list){.count = 0} : usual;
    wp_duration cap = 0;
    if (!add_signals(line, &signals, given, false, error) ||
        !add_limits(line, &signals, &section, error) ||
        !add_signals(line, &signals, wp_ini_find(&section, "regime"), true, error) ||
        !wp_ini_duration(wp_ini_find(&section, "rul_cap"), &cap, error))
        return false;
    type->signals =
        wp_line_keep(line, wp_copy(signals.items, signals.count, sizeof *signals.items));
    type->signal_count = signals.count;
    type->signals_given = given != NULL;
    type->rul_cap = wp_hours(cap);
    type->model = wp_section_path(line, &section, "model");
    return true;
}

/* A section that no part uses is a warning, so that taking a row off the list breaks nothing. */
static bool check_unused(wp_line *line, const wp_ini_section *section, wp_error *error)
{
    static const struct {
        const char *kind, *column;
        size_t scope;
        bool (*read)(wp_line *, const char *, size_t, wp_error *);
    } kinds[] = {{"machine", "machine", WP_MACHINE_NAMES, read_machine},
                 {"quality", "machine", WP_MACHINE_NAMES, read_machine},
                 {"group", "group", WP_GROUP_NAMES, read_group},
                 {"type", "type", WP_TYPE_NAMES, read_type}};
    for (size_t i = 0; i < WP_COUNT(kinds); i++) {
        if (strcmp(section->kind, kinds[i].kind) != 0 ||
            wp_line_find_name(line, kinds[i].scope, section->name) != WP_NOT_FOUND)
            continue;
        const char *near = wp_line_near_name(line, kinds[i].scope, section->name);
        wp_line_warn(line, section->file, (size_t)section->line,
                     "[%s %.128s] has no effect, since no part has that %s%s%s%s", section->kind,
                     section->name, kinds[i].column, near ? "; did you mean \"" : "",
                     near ? near : "", near ? "\"?" : "");
        return kinds[i].read(line, section->name, WP_NOT_FOUND, error);
    }
    return true;
}

bool wp_line_read_equipment(wp_line *line, wp_error *error)
{
    const wp_ini *ini = line->storage->ini;
    bool valid = true;
    for (size_t i = 0; valid && i < line->machine_count; i++)
        valid = read_machine(line, line->machines[i].name, i, error);
    for (size_t i = 0; valid && i < line->group_count; i++)
        valid = read_group(line, line->groups[i].name, i, error);
    for (size_t i = 0; valid && i < line->type_count; i++)
        valid = read_type(line, line->types[i].name, i, error);
    for (size_t i = 0; valid && i < ini->section_count; i++)
        valid = check_unused(line, &ini->sections[i], error);
    return valid;
}
