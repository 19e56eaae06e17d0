/* Time zones by name, and the way between UTC and their wall clocks. */
#include "base/time.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/file.h"
#include "base/time_fields.h"
#include "base/zone_rules.h"

enum {
    LARGEST_FILE = 1 << 20
};

struct wp_zone {
    char *name;
    wp_zone_rules rules;
};

static bool read_zone_file(const char *name, wp_buffer *out)
{
    const char *folder = getenv("TZDIR");
    char *path = name[0] == '/'
                     ? wp_strdup(name)
                     : wp_format("%s/%s", folder && *folder ? folder : "/usr/share/zoneinfo", name);
    bool found = wp_file_read(path, LARGEST_FILE, out, NULL);
    free(path);
    return found;
}

static bool load_file(wp_zone *zone, const char *name)
{
    wp_buffer bytes = {0};
    bool loaded = read_zone_file(name, &bytes) &&
                  wp_zone_rules_from_tzif(&zone->rules, bytes.data, bytes.size);
    wp_buffer_free(&bytes);
    if (!loaded)
        zone->rules.count = 0;
    return loaded;
}

static bool load_named(wp_zone *zone, const char *name)
{
    wp_time_fields fields = {0};
    const char *rest = name;
    if (strcasecmp(name, "UTC") == 0 || strcmp(name, "Z") == 0 ||
        (wp_time_scan_offset(&rest, &fields) && !*rest)) {
        zone->rules.first_offset = fields.offset;
        return true;
    }
    return name[0] != '/' && !strstr(name, "..") && load_file(zone, name);
}

static void refuse_name(const char *name, wp_error *error)
{
    wp_buffer list = {0};
    wp_suggestion suggestion = {.word = name};
    bool installed = read_zone_file("zone.tab", &list);
    const char *city = NULL;
    char *rest = list.data;
    for (char *row; installed && (row = strsep(&rest, "\n"));) {
        char *known = NULL;
        for (int column = 0; column < 3 && row && row[0] != '#'; column++)
            known = strsep(&row, "\t");
        if (!known || !strchr(known, '/'))
            continue;
        wp_suggestion_offer(&suggestion, known);
        if (strcasecmp(strrchr(known, '/') + 1, name) == 0)
            city = known;
    }
    if (city || suggestion.best)
        wp_error_set(error, WP_BAD_INPUT, "\"%.80s\" is not a time zone; did you mean \"%s\"?",
                     name, city ? city : suggestion.best);
    else
        wp_error_set(error, WP_BAD_INPUT, "\"%.80s\" is not a time zone; %s", name,
                     installed ? "write it as Europe/Paris, UTC or +01:00"
                               : "install the package tzdata, or write UTC");
    wp_buffer_free(&list);
}

static char *name_of_localtime(void)
{
    char target[256] = "";
    if (readlink("/etc/localtime", target, sizeof target - 1) < 0)
        return wp_strdup("localtime");
    const char *name = strstr(target, "zoneinfo/");
    return wp_strdup(name ? name + strlen("zoneinfo/") : "localtime");
}

static bool load_system(wp_zone *zone, wp_error *error)
{
    const char *name = getenv("TZ");
    if (!name) {
        bool found = load_file(zone, "/etc/localtime");
        zone->name = found ? name_of_localtime() : wp_strdup("UTC");
        return found || load_named(zone, "UTC");
    }
    name += name[0] == ':';
    zone->name = wp_strdup(*name ? name : "UTC");
    wp_make_printable(zone->name);
    if (load_named(zone, zone->name) || load_file(zone, name) ||
        wp_zone_rules_extend(&zone->rules, name))
        return true;
    refuse_name(name, error);
    wp_error_prefix(error, "the environment's TZ ");
    return false;
}

wp_zone *wp_zone_load(const char *name, wp_error *error)
{
    wp_zone *zone = WP_NEW(wp_zone, 1);
    if (name)
        zone->name = wp_strdup(name);
    if (name ? load_named(zone, name) : load_system(zone, error))
        return zone;
    if (name)
        refuse_name(name, error);
    wp_zone_free(zone);
    return NULL;
}

void wp_zone_free(wp_zone *zone)
{
    if (!zone)
        return;
    free(zone->name);
    free(zone->rules.changes);
    free(zone);
}

const char *wp_zone_name(const wp_zone *zone)
{
    return zone ? zone->name : "UTC";
}

static wp_duration offset_at(const wp_zone *zone, wp_time time)
{
    int64_t seconds = time / WP_SECOND - (time % WP_SECOND < 0);
    return zone ? wp_zone_rules_offset(&zone->rules, seconds) * WP_SECOND : 0;
}

wp_time wp_zone_to_local(const wp_zone *zone, wp_time time)
{
    return time + offset_at(zone, time);
}

wp_time wp_zone_from_local(const wp_zone *zone, wp_time local)
{
    /* No offset reaches a day, so these two are the offsets on either side of any change. */
    wp_duration before = offset_at(zone, local - WP_DAY), after = offset_at(zone, local + WP_DAY);
    if (before == after || offset_at(zone, local - before) == before)
        return local - before;
    return offset_at(zone, local - after) == after ? local - after : local - before;
}

wp_time wp_zone_repeat(const wp_zone *zone, wp_time time)
{
    wp_duration after = offset_at(zone, time + WP_DAY);
    wp_time again = wp_zone_to_local(zone, time) - after;
    return again > time && offset_at(zone, again) == after ? again : time;
}
