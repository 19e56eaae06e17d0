#include "decode/source.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/number.h"
#include "base/text.h"
#include "decode/decode.h"
#include "decode/sparkplug/address.h"
#include "decode/topic.h"

#define USUAL_REBIRTH_GAP (30 * WP_SECOND)

static const char *const format_names[] = {"json", "number", "influx", "sparkplug", NULL};

static const struct {
    const char *each, *value, *time, *signal;
} defaults[WP_FORMAT_COUNT] = {
    [WP_FORMAT_JSON] = {"$", "@", NULL, "key:-1"},
    [WP_FORMAT_NUMBER] = {"$", "@", NULL, "topic:-1"},
    [WP_FORMAT_INFLUX] = {"$[*]", "@.fields.*", "@.timestamp", "key:-1"},
    [WP_FORMAT_SPARKPLUG] = {"$.metrics[*]", "@.value", "@.timestamp", "@.name"},
};

/* The section's entry, or one that holds the default; its value is NULL if there is neither. */
static wp_ini_entry entry_or(const wp_ini_section *section, const char *key, const char *fallback)
{
    const wp_ini_entry *entry = wp_ini_find(section, key);
    return entry ? *entry : (wp_ini_entry){key, fallback, section->file, section->line};
}

static bool require(const wp_ini_section *section, const char *key, const char *example,
                    wp_error *error)
{
    return wp_ini_find(section, key) ||
           wp_fail(error, WP_BAD_INPUT, "%s:%d: [source %s] has no %s; add one like \"%s = %s\"",
                   section->file, section->line, section->name, key, key, example);
}

static bool read_path(wp_ini_entry entry, wp_path *(*parse)(const char *, wp_error *),
                      wp_source_path *path, wp_error *error)
{
    wp_error fault;
    path->text = entry.value;
    path->path = entry.value ? parse(entry.value, &fault) : NULL;
    return !entry.value || path->path || wp_ini_fail(&entry, error, "%s", fault.message);
}

static bool read_level(const wp_ini_entry *entry, const char *topic, wp_name_rule *rule,
                       wp_error *error)
{
    double level;
    if (!wp_number_parse(strchr(entry->value, ':') + 1, &level) || level != floor(level) ||
        level == 0 || fabs(level) > 1000)
        return wp_ini_fail(entry, error, "has no level; count from 1, or from -1 at the end");
    rule->level = (int)level;
    size_t size;
    if (rule->origin == WP_NAME_IN_TOPIC && !strchr(topic, '#') &&
        !wp_topic_level(topic, rule->level, &size))
        return wp_ini_fail(entry, error, "is past the end of the topic %s; count from 1", topic);
    return true;
}

static bool read_name_rule(wp_ini_entry entry, const char *topic, wp_name_rule *rule,
                           wp_error *error)
{
    const char *text = rule->text = entry.value;
    if (*text == '$' || *text == '@') {
        wp_source_path path;
        bool valid = read_path(entry, wp_path_parse, &path, error);
        rule->origin = WP_NAME_AT_PATH;
        rule->path = path.path;
        return valid;
    }
    bool in_topic = strncasecmp(text, "topic:", strlen("topic:")) == 0;
    if (in_topic || strncasecmp(text, "key:", strlen("key:")) == 0) {
        rule->origin = in_topic ? WP_NAME_IN_TOPIC : WP_NAME_OF_MEMBER;
        return read_level(&entry, topic, rule, error);
    }
    return (*text && strlen(text) <= WP_DECODED_NAME_MAX && wp_is_printable(text)) ||
           wp_ini_fail(&entry, error, "is no name of 1 to %d bytes, nor a path, topic:N or key:N",
                       WP_DECODED_NAME_MAX);
}

static bool read_topic(wp_source *source, const wp_ini_section *section, wp_error *error)
{
    int format = WP_FORMAT_JSON;
    if (!require(section, "topic", "hall2/+/spindle", error) ||
        !wp_ini_choice(wp_ini_find(section, "format"), format_names, &format, error))
        return false;
    const wp_ini_entry *topic = wp_ini_find(section, "topic");
    source->format = (wp_source_format)format;
    source->topic = topic->value;
    const char *fault = wp_topic_filter_fault(topic->value);
    if (!fault && format == WP_FORMAT_SPARKPLUG)
        fault = wp_sparkplug_filter_fault(topic->value);
    if (!fault && format == WP_FORMAT_SPARKPLUG)
        source->node_filter = wp_sparkplug_widen(topic->value);
    return !fault || wp_ini_fail(topic, error, "%s", fault);
}

static bool read_places(wp_source *source, const wp_ini_section *section, const wp_line *line,
                        wp_error *error)
{
    const char *signal = defaults[source->format].signal;
    const char *machine = line->machine_count == 1 ? line->machines[0].name : "";
    if (source->format == WP_FORMAT_JSON && !wp_ini_find(section, "each") &&
        !wp_ini_find(section, "value"))
        signal = defaults[WP_FORMAT_NUMBER].signal;
    return (*machine || require(section, "machine", "mill1", error)) &&
           read_path(entry_or(section, "each", defaults[source->format].each), wp_path_parse,
                     &source->each, error) &&
           read_path(entry_or(section, "when", NULL), wp_path_parse_filter, &source->when, error) &&
           read_path(entry_or(section, "value", defaults[source->format].value), wp_path_parse,
                     &source->value, error) &&
           read_path(entry_or(section, "time", defaults[source->format].time), wp_path_parse,
                     &source->time, error) &&
           read_name_rule(entry_or(section, "machine", machine), source->topic, &source->machine,
                          error) &&
           read_name_rule(entry_or(section, "signal", signal), source->topic, &source->signal,
                          error);
}

/* A number, or a fraction such as 1/60, which no decimal gives exactly. */
static bool read_scale(const wp_ini_entry *entry, double *scale, wp_error *error)
{
    if (!entry)
        return true;
    char *text = wp_strdup(entry->value), *slash = strchr(text, '/');
    double divisor = 1;
    if (slash)
        *slash = '\0';
    bool valid = wp_number_parse(text, scale) && (!slash || wp_number_parse(slash + 1, &divisor));
    free(text);
    if (valid && divisor != 0)
        *scale /= divisor;
    return (valid && divisor != 0 && isfinite(*scale) && *scale != 0) ||
           wp_ini_fail(entry, error, "is no factor; write it like 0.001 or 1/60, and not 0");
}

static bool read_arithmetic(wp_source *source, const wp_ini_section *section, wp_error *error)
{
    const wp_ini_entry *max = wp_ini_find(section, "max");
    source->scale = 1;
    source->min = -INFINITY;
    source->max = INFINITY;
    return read_scale(wp_ini_find(section, "scale"), &source->scale, error) &&
           wp_ini_number(wp_ini_find(section, "offset"), -DBL_MAX, DBL_MAX, &source->offset,
                         error) &&
           wp_ini_number(wp_ini_find(section, "min"), -DBL_MAX, DBL_MAX, &source->min, error) &&
           wp_ini_number(max, -DBL_MAX, DBL_MAX, &source->max, error) &&
           (source->min <= source->max || wp_ini_fail(max, error, "is below min; swap them")) &&
           wp_ini_switch(wp_ini_find(section, "counter"), &source->counter, error);
}

static bool read_spelling(wp_source *source, const wp_ini_section *section, wp_error *error)
{
    static const char *const marks[] = {"point", "comma", NULL};
    static const char *const orders[] = {"day-first", "month-first", NULL};
    const wp_ini_entry *hex = wp_ini_find(section, "hex"), *zone = wp_ini_find(section, "timezone");
    const wp_ini_entry *decimal = wp_ini_find(section, "decimal");
    wp_error fault;
    if (hex && !wp_hex_layout_parse(hex->value, &source->hex, &fault))
        return wp_ini_fail(hex, error, "%s", fault.message);
    if (zone) {
        source->zone = source->own_zone = wp_zone_load(zone->value, error);
        if (!source->zone) {
            wp_error_prefix(error, "%s:%d: ", zone->file, zone->line);
            return false;
        }
    }
    int mark = decimal && strcmp(decimal->value, ",") == 0, order = -1;
    bool is_sign = mark || (decimal && strcmp(decimal->value, ".") == 0);
    if ((!is_sign && !wp_ini_choice(decimal, marks, &mark, error)) ||
        !wp_ini_choice(wp_ini_find(section, "date_order"), orders, &order, error))
        return false;
    source->decimal_comma = mark;
    source->date_order = order < 0 ? WP_ORDER_UNKNOWN : order ? WP_MONTH_FIRST : WP_DAY_FIRST;
    return true;
}

static bool read_rebirth(wp_source *source, const wp_ini_entry *entry, wp_error *error)
{
    if (entry && source->format != WP_FORMAT_SPARKPLUG)
        return wp_ini_fail(entry, error, "is for Sparkplug only; add format = sparkplug");
    bool wanted = true;
    if (!entry || wp_ini_switch(entry, &wanted, NULL)) {
        source->rebirth = wanted ? USUAL_REBIRTH_GAP : 0;
        return true;
    }
    return (wp_duration_parse(entry->value, &source->rebirth, NULL) &&
            source->rebirth >= WP_SECOND) ||
           wp_ini_fail(entry, error, "is not understood; write on, off, or a pause like 5m");
}

bool wp_source_read(wp_source *source, const wp_ini_section *section, const wp_line *line,
                    wp_error *error)
{
    static const char *const keys[] = {"topic",    "format",     "each",    "when",  "value",
                                       "time",     "machine",    "signal",  "scale", "offset",
                                       "min",      "max",        "counter", "hex",   "decimal",
                                       "timezone", "date_order", "rebirth", NULL};
    *source = (wp_source){.name = section->name, .zone = line->zone};
    return wp_ini_check_keys(section, keys, NULL, error) && read_topic(source, section, error) &&
           read_places(source, section, line, error) && read_arithmetic(source, section, error) &&
           read_spelling(source, section, error) &&
           read_rebirth(source, wp_ini_find(section, "rebirth"), error);
}

void wp_source_clear(wp_source *source)
{
    free(source->node_filter);
    wp_path_free(source->each.path);
    wp_path_free(source->when.path);
    wp_path_free(source->value.path);
    wp_path_free(source->time.path);
    wp_path_free(source->machine.path);
    wp_path_free(source->signal.path);
    wp_zone_free(source->own_zone);
}
