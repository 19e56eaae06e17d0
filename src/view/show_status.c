#include "view/fields.h"
#include "view/phrases.h"
#include "view/show.h"

/* So that it stays one screen. */
enum {
    MOST_ALERTS = 3,
    MOST_NAMES = 8,
};

static void show_headline(wp_screen *screen, const json_t *status)
{
    const char *line = wp_field_text(status, "line");
    bool broker = wp_field_is(status, "broker", "connected");
    bool store = wp_field_is(status, "store", "ok");
    size_t alerts = json_array_size(json_object_get(status, "alerts"));
    if (!broker || !store)
        wp_screen_line(screen, WP_TONE_BAD, "%s is NOT healthy: %s%s%s", line,
                       broker ? "" : "no broker", broker || store ? "" : ", and ",
                       store ? "" : "the store is failing");
    else if (alerts > 0)
        wp_screen_line(screen, WP_TONE_WARNING, "%s is healthy, with %s", line,
                       wp_say_count((long long)alerts, "alert").text);
    else
        wp_screen_line(screen, WP_TONE_GOOD, "%s is healthy", line);
}

static void show_next_stop(wp_screen *screen, const json_t *status)
{
    const json_t *stop = json_object_get(status, "next_stop");
    if (!json_is_object(stop)) {
        bool planned = json_is_object(json_object_get(status, "schedule"));
        wp_screen_item(screen, "Next stop", WP_TONE_PLAIN, "%s",
                       planned ? "none within the horizon" : "not known yet");
        return;
    }
    wp_time start = wp_field_time(stop, "start"), now = wp_field_time(status, "time");
    wp_screen_item(screen, "Next stop", WP_TONE_STRONG, "%s on %s, %s",
                   wp_field_text(stop, "machine"), wp_say_start(screen->zone, start).text,
                   start <= now ? "due now" : wp_say_relative(start, now).text);
    char *parts = wp_field_join_some(stop, "parts", MOST_NAMES);
    double work = wp_field_number(stop, "work_hours");
    if (work > 0)
        wp_screen_item(screen, "", WP_TONE_PLAIN, "%s (%s h of work)", parts,
                       wp_say_number(work).text);
    else
        wp_screen_item(screen, "", WP_TONE_PLAIN, "%s", parts);
    free(parts);
}

static void show_revision(wp_screen *screen, const json_t *status)
{
    const json_t *schedule = json_object_get(status, "schedule");
    if (!json_is_object(schedule)) {
        bool waiting = wp_field_time(status, "time") == WP_NO_TIME;
        wp_screen_item(screen, "Schedule", WP_TONE_WARNING, "none yet: %s",
                       waiting ? "the line starts at its first reading" : "it is being solved");
        return;
    }
    wp_screen_item(
        screen, "Schedule", WP_TONE_PLAIN, "revision %lld, %s: %s, expected cost %s, %s",
        wp_field_count(schedule, "revision"),
        wp_say_relative(wp_field_time(schedule, "time"), wp_field_time(status, "time")).text,
        wp_say_count(wp_field_count(schedule, "tasks"), "task").text,
        wp_say_number(wp_field_number(schedule, "total")).text, wp_field_text(schedule, "status"));
    wp_screen_item(screen, "", WP_TONE_PLAIN, "%s", wp_field_text(schedule, "reason"));
    long long warnings = wp_field_count(schedule, "warnings");
    if (warnings > 0)
        wp_screen_item(screen, "", WP_TONE_WARNING, "%s; see `wearplan schedule`",
                       wp_say_count(warnings, "warning").text);
}

static void show_alerts(wp_screen *screen, const json_t *status)
{
    const json_t *alerts = json_object_get(status, "alerts");
    size_t count = json_array_size(alerts);
    if (count == 0)
        wp_screen_item(screen, "Alerts", WP_TONE_PLAIN, "none");
    for (size_t i = 0; i < count && i < MOST_ALERTS; i++)
        wp_screen_item(screen, i ? "" : "Alerts", WP_TONE_WARNING, "%s",
                       wp_field_text(json_array_get(alerts, i), "text"));
    if (count > MOST_ALERTS)
        wp_screen_item(screen, "", WP_TONE_WARNING, "and %zu more; --json lists them all",
                       count - MOST_ALERTS);
}

static void show_links(wp_screen *screen, const json_t *status)
{
    const char *address = wp_field_text(status, "broker_address");
    const char *detail = wp_field_text(status, "broker_detail");
    if (wp_field_is(status, "broker", "connected"))
        wp_screen_item(screen, "Broker", WP_TONE_PLAIN, "connected to %s", address);
    else
        wp_screen_item(screen, "Broker", WP_TONE_BAD, "disconnected from %s%s%s", address,
                       *detail ? ": " : "", detail);
    if (wp_field_is(status, "store", "ok"))
        wp_screen_item(screen, "Store", WP_TONE_PLAIN, "ok, %s",
                       wp_say_bytes(wp_field_number(status, "database_bytes")).text);
    else
        wp_screen_item(screen, "Store", WP_TONE_BAD, "failing: %s",
                       wp_field_text(status, "store_detail"));
}

static void show_counts(wp_screen *screen, const char *label, const json_t *counts, bool always)
{
    long long stored = wp_field_count(counts, "stored");
    long long duplicate = wp_field_count(counts, "duplicate");
    long long rejected = wp_field_count(counts, "rejected");
    long long late = wp_field_count(counts, "late");
    if (!always && !stored && !duplicate && !rejected)
        return;
    char *order = late ? wp_format(" (%lld late)", late) : wp_strdup("");
    wp_screen_item(screen, label, rejected ? WP_TONE_WARNING : WP_TONE_PLAIN,
                   "%lld stored%s, %lld duplicate, %lld rejected", stored, order, duplicate,
                   rejected);
    free(order);
}

static void show_input(wp_screen *screen, const json_t *status)
{
    show_counts(screen, "Readings", json_object_get(status, "readings"), true);
    wp_time newest = wp_field_time(status, "last_reading");
    if (newest != WP_NO_TIME)
        wp_screen_item(screen, "", WP_TONE_PLAIN, "newest: %s, %s",
                       wp_say_time(screen->zone, newest).text,
                       wp_say_relative(newest, wp_field_time(status, "time")).text);
    show_counts(screen, "Events", json_object_get(status, "events"), false);
    show_counts(screen, "Inspections", json_object_get(status, "inspections"), false);
    const json_t *rejection = json_object_get(status, "last_rejection");
    if (json_is_object(rejection))
        wp_screen_item(screen, "Rejected", WP_TONE_WARNING, "last on %s: %s",
                       wp_field_text(rejection, "topic"), wp_field_text(rejection, "cause"));
    char *unknown = wp_field_join_some(status, "unknown_machines", MOST_NAMES);
    if (*unknown)
        wp_screen_item(screen, "Unknown", WP_TONE_WARNING, "not in the parts list: %s", unknown);
    free(unknown);
}

static long long sum_of(const json_t *array, const char *key)
{
    long long sum = 0;
    for (size_t i = 0; i < json_array_size(array); i++)
        sum += wp_field_count(json_array_get(array, i), key) +
               wp_field_flag(json_array_get(array, i), key);
    return sum;
}

static void show_line(wp_screen *screen, const json_t *status)
{
    const json_t *machines = json_object_get(status, "machines");
    const json_t *types = json_object_get(status, "types");
    long long stale = wp_field_count(status, "stale_parts");
    wp_screen_item(screen, "Parts", stale ? WP_TONE_WARNING : WP_TONE_PLAIN,
                   "%lld, %lld stale, on %s, %lld running", wp_field_count(status, "parts"), stale,
                   wp_say_count((long long)json_array_size(machines), "machine").text,
                   sum_of(machines, "running"));
    wp_screen_item(screen, "Learning", WP_TONE_PLAIN, "lives: %lld failed, %lld suspended; %s",
                   sum_of(types, "failed"), sum_of(types, "suspended"),
                   wp_say_count(sum_of(types, "trainings"), "training").text);
}

static void show_daemon(wp_screen *screen, const json_t *status)
{
    const char *work = wp_field_flag(status, "importing") ? ", importing"
                       : wp_field_flag(status, "busy")    ? ", working"
                                                          : "";
    wp_screen_item(screen, "Daemon", WP_TONE_PLAIN, "version %s, since %s%s",
                   wp_field_text(status, "version"),
                   wp_say_time(screen->zone, wp_field_time(status, "started")).text, work);
    wp_screen_item(screen, "Clock", WP_TONE_PLAIN, "%s, %s%s",
                   wp_say_time(screen->zone, wp_field_time(status, "time")).text,
                   wp_zone_name(screen->zone),
                   wp_field_is(status, "clock", "readings") ? ", set by the readings" : "");
    if (*wp_field_text(status, "http"))
        wp_screen_item(screen, "Page", WP_TONE_PLAIN, "%s", wp_field_text(status, "http"));
}

void wp_show_status(wp_screen *screen, const json_t *status)
{
    show_headline(screen, status);
    wp_screen_gap(screen);
    show_next_stop(screen, status);
    show_revision(screen, status);
    show_alerts(screen, status);
    wp_screen_gap(screen);
    show_links(screen, status);
    show_input(screen, status);
    show_line(screen, status);
    show_daemon(screen, status);
}
