/* Which sections and keys there are, and [line]. */
#include "plant/loading.h"

#include <string.h>
#include <strings.h>

#include "base/file.h"

typedef struct {
    const char *kind;
    const char *named; /* what its name stands for; NULL if it has none */
    const char *keys[13];
    const char *repeatable[2];
} section_rule;

/* [source] is left to src/decode. */
static const section_rule rules[] = {
    {"line",
     NULL,
     {"name", "parts", "state_dir", "control_socket", "timezone", "clock", "keep_readings",
      "repair_restores", "service_level"},
     {0}},
    {"mqtt",
     NULL,
     {"host", "port", "client_id", "keepalive", "prefix", "username", "password_file",
      "password_credential", "tls", "ca_file", "cert_file", "key_file"},
     {0}},
    {"http", NULL, {"listen"}, {0}},
    {"plan",
     NULL,
     {"period", "horizon", "threshold", "threshold_percent", "objective", "downtime_cost", "closed",
      "crew_hours", "move_cost", "time_limit"},
     {"closed"}},
    {"machine", "NAME", {"stop_cost", "running", "usage"}, {0}},
    {"group", "NAME", {"setup_cost"}, {0}},
    {"type", "NAME", {"signals", "limit", "regime", "rul_cap", "model"}, {"limit"}},
    {"quality", "MACHINE", {"part", "model"}, {0}},
};

static bool takes_key(const section_rule *rule, const char *key)
{
    for (const char *const *known = rule->keys; *known; known++)
        if (strcmp(*known, key) == 0)
            return true;
    return false;
}

/* `rule` is that of the entry's section, or NULL before any. */
static bool check_place(const section_rule *rule, const wp_ini_entry *entry, wp_error *error)
{
    if (rule && takes_key(rule, entry->key))
        return true;
    if (strcmp(entry->key, "password") == 0)
        return wp_fail(error, WP_BAD_INPUT,
                       "%s:%d: unknown key \"password\"; put it in a file, and name that with "
                       "password_file in [mqtt]",
                       entry->file, entry->line);
    for (size_t i = 0; i < WP_COUNT(rules); i++)
        if (takes_key(&rules[i], entry->key))
            return wp_fail(error, WP_BAD_INPUT,
                           "%s:%d: unknown key \"%s\" here; move it to [%s%s%s]", entry->file,
                           entry->line, entry->key, rules[i].kind, rules[i].named ? " " : "",
                           rules[i].named ? rules[i].named : "");
    if (!rule)
        return wp_fail(
            error, WP_BAD_INPUT,
            "%s:%d: unknown key \"%.80s\" before any section; start the file with [line]",
            entry->file, entry->line, entry->key);
    wp_ini_section alone = {.kind = rule->kind, .entries = entry, .entry_count = 1};
    return wp_ini_check_keys(&alone, rule->keys, NULL, error);
}

static const section_rule *rule_for(const wp_ini_section *section, wp_error *error)
{
    wp_suggestion suggestion = {.word = section->kind};
    wp_suggestion_offer(&suggestion, "source");
    for (size_t i = 0; i < WP_COUNT(rules); i++) {
        if (strcmp(rules[i].kind, section->kind) == 0)
            return &rules[i];
        wp_suggestion_offer(&suggestion, rules[i].kind);
    }
    if (suggestion.best)
        wp_error_set(error, WP_BAD_INPUT, "did you mean [%s]?", suggestion.best);
    else
        wp_error_set(error, WP_BAD_INPUT,
                     "there are line, mqtt, http, plan, machine, group, type, quality and source");
    wp_error_prefix(error, "%s:%d: unknown section [%.80s]; ", section->file, section->line,
                    section->kind);
    return NULL;
}

static bool check_section(wp_line *line, const wp_ini_section *section, wp_error *error)
{
    if (!*section->kind && section->entry_count)
        return check_place(NULL, section->entries, error);
    const section_rule *rule = rule_for(section, error);
    if (!rule)
        return false;
    if (!rule->named != !*section->name)
        return wp_fail(error, WP_BAD_INPUT, "%s:%d: [%s] %s; write [%s%s%s]", section->file,
                       section->line, rule->kind, rule->named ? "needs a name" : "takes no name",
                       rule->kind, rule->named ? " " : "", rule->named ? rule->named : "");
    for (size_t i = 0; i < section->entry_count; i++)
        if (!check_place(rule, &section->entries[i], error))
            return false;
    wp_ini_section all = wp_line_section(line, section->kind, section->name);
    return wp_ini_check_keys(&all, rule->keys, rule->repeatable, error);
}

static bool sort_sections(wp_line *line, wp_error *error)
{
    const size_t most = 20000;
    const wp_ini *ini = line->storage->ini;
    if (ini->section_count > most)
        return wp_fail(error, WP_BAD_INPUT, "%s:%d: more than %zu sections; split the line",
                       ini->file, ini->sections[most].line, most);
    wp_ini_section *sources = wp_line_keep(line, WP_NEW(wp_ini_section, ini->section_count));
    line->sources = sources;
    for (size_t i = 0; i < ini->section_count; i++) {
        if (strcmp(ini->sections[i].kind, "source") == 0)
            sources[line->source_count++] = ini->sections[i];
        else if (!check_section(line, &ini->sections[i], error))
            return false;
    }
    return true;
}

static bool read_name(wp_line *line, const wp_ini_section *section, wp_error *error)
{
    const wp_ini_entry *entry = wp_ini_find(section, "name");
    if (!entry)
        return wp_fail(error, WP_BAD_INPUT,
                       "%s:%d: the line has no name; add `name = line1` below [line]",
                       section->file, section->line ? section->line : 1);
    line->name = entry->value;
    const char *fault = wp_name_fault(line->name);
    return !fault || wp_ini_fail(entry, error, "%s; rename it, since it stands in topics", fault);
}

static void read_paths(wp_line *line, const wp_ini_section *section)
{
    line->parts_path = wp_section_path(line, section, "parts");
    line->state_dir = wp_section_path(line, section, "state_dir");
    if (!line->state_dir)
        line->state_dir = wp_line_keep(line, wp_path_beside(line->config_path, "state"));
    line->control_socket = wp_section_path(line, section, "control_socket");
    if (!line->control_socket)
        line->control_socket = wp_line_keep(line, wp_format("%s/control.sock", line->state_dir));
}

static bool read_clock(wp_line *line, const wp_ini_section *section, wp_error *error)
{
    static const char *const clocks[] = {"wall", "readings", NULL};
    int clock = WP_CLOCK_WALL;
    if (!wp_ini_choice(wp_ini_find(section, "clock"), clocks, &clock, error))
        return false;
    line->clock = (wp_line_clock)clock;
    const wp_ini_entry *entry = wp_ini_find(section, "timezone");
    line->zone = line->storage->zone = wp_zone_load(entry ? entry->value : NULL, error);
    if (!line->zone && entry)
        wp_error_prefix(error, "%s:%d: timezone ", entry->file, entry->line);
    return line->zone != NULL;
}

static bool read_retention(wp_line *line, const wp_ini_section *section, wp_error *error)
{
    const wp_ini_entry *entry = wp_ini_find(section, "keep_readings");
    line->keep_readings = 30 * WP_DAY;
    line->keep_readings_given = entry != NULL;
    if (entry && strcasecmp(entry->value, "forever") == 0) {
        line->keep_readings = WP_FOREVER;
        return true;
    }
    return wp_ini_duration(entry, &line->keep_readings, error) &&
           (line->keep_readings > 0 ||
            wp_ini_fail(entry, error, "would keep nothing; write it as 30d, or forever"));
}

bool wp_line_read_settings(wp_line *line, wp_error *error)
{
    wp_ini_section section = wp_line_section(line, "line", "");
    read_paths(line, &section);
    line->repair_restores = 0.8;
    line->service_level = 0.95;
    return sort_sections(line, error) && read_name(line, &section, error) &&
           read_clock(line, &section, error) && read_retention(line, &section, error) &&
           wp_section_share(&section, "repair_restores", &line->repair_restores, error) &&
           wp_section_share(&section, "service_level", &line->service_level, error) &&
           (line->service_level < 1 ||
            wp_ini_fail(wp_ini_find(&section, "service_level"), error,
                        "would take endless spares; give less than 100%%, such as 95%%"));
}
