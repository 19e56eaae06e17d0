/* All parts, and why one part has its date. */
#include <math.h>

#include "view/fields.h"
#include "view/grid.h"
#include "view/phrases.h"
#include "view/show.h"

static void add_part(wp_grid *grid, const wp_zone *zone, const json_t *rul)
{
    bool failed = wp_field_flag(rul, "failed"), stale = wp_field_flag(rul, "stale");
    wp_grid_cell(grid, WP_TONE_PLAIN, "%s/%s", wp_field_text(rul, "machine"),
                 wp_field_text(rul, "part"));
    wp_grid_cell(grid, WP_TONE_PLAIN, "%s h", wp_say_member(rul, "age_hours").text);
    wp_grid_cell(grid, failed ? WP_TONE_BAD : WP_TONE_PLAIN, "%s%s h",
                 wp_field_flag(rul, "at_least") ? ">" : "", wp_say_member(rul, "rul_hours").text);
    wp_grid_cell(grid, WP_TONE_PLAIN, "%s-%s h", wp_say_member(rul, "rul_low_hours").text,
                 wp_say_member(rul, "rul_high_hours").text);
    wp_grid_text(grid, wp_say_date(zone, wp_field_time(rul, "failure_date")).text);
    wp_tone tone = stale ? WP_TONE_WARNING : WP_TONE_PLAIN;
    wp_grid_cell(grid, failed ? WP_TONE_BAD : tone, "%s%s", wp_field_text(rul, "method"),
                 stale ? "*" : "");
}

static bool any_has(const json_t *parts, const char *flag)
{
    for (size_t i = 0; i < json_array_size(parts); i++)
        if (wp_field_flag(json_array_get(parts, i), flag))
            return true;
    return false;
}

void wp_show_parts(wp_screen *screen, const json_t *parts)
{
    static const wp_grid_column columns[] = {{"PART", WP_COLUMN_TEXT},
                                             {"AGE", WP_COLUMN_NUMBER},
                                             {"RUL", WP_COLUMN_NUMBER},
                                             {"90% WITHIN", WP_COLUMN_NUMBER},
                                             {"FAILURE", WP_COLUMN_FIXED},
                                             {"METHOD", WP_COLUMN_FIXED},
                                             {0}};
    wp_grid *grid = wp_grid_new(columns);
    for (size_t i = 0; i < json_array_size(parts); i++)
        add_part(grid, screen->zone, json_array_get(parts, i));
    wp_grid_finish(grid, screen);
    wp_screen_gap(screen);
    wp_screen_line(screen, WP_TONE_PLAIN, "Age and RUL (remaining life) are hours of operation.");
    if (any_has(parts, "at_least"))
        wp_screen_line(screen, WP_TONE_PLAIN, "> at least: no wear shows yet.");
    if (any_has(parts, "stale"))
        wp_screen_line(screen, WP_TONE_WARNING, "* stale: a signal is silent or stuck.");
}

static void show_task(wp_screen *screen, const json_t *explained)
{
    const json_t *task = json_object_get(explained, "task");
    const char *machine = wp_field_text(explained, "machine");
    const char *part = wp_field_text(explained, "part");
    if (json_is_object(task))
        wp_screen_line(screen, WP_TONE_STRONG, "%s/%s: %s on %s%s", machine, part,
                       wp_field_text(task, "action"),
                       wp_say_start(screen->zone, wp_field_time(task, "start")).text,
                       wp_field_flag(task, "pinned") ? " (pinned)" : "");
    else
        wp_screen_line(screen, WP_TONE_STRONG, "%s/%s: no task within the horizon", machine, part);
    wp_show_warnings(screen, explained);
}

static void show_life(wp_screen *screen, const json_t *explained)
{
    const json_t *rul = json_object_get(explained, "rul");
    const wp_zone *zone = screen->zone;
    wp_screen_item(screen, "Age", WP_TONE_PLAIN, "%s h of operation",
                   wp_say_member(rul, "age_hours").text);
    if (wp_field_flag(rul, "failed")) {
        wp_screen_item(screen, "RUL", WP_TONE_BAD, "none: it has failed");
        return;
    }
    wp_screen_item(screen, "RUL", WP_TONE_PLAIN, "%s%s h; 90%% within %s to %s h",
                   wp_field_flag(rul, "at_least") ? "at least " : "",
                   wp_say_member(rul, "rul_hours").text, wp_say_member(rul, "rul_low_hours").text,
                   wp_say_member(rul, "rul_high_hours").text);
    if (wp_field_time(rul, "failure_date") != WP_NO_TIME)
        wp_screen_item(screen, "Failure", WP_TONE_PLAIN, "around %s; 90%% within %s to %s",
                       wp_say_date(zone, wp_field_time(rul, "failure_date")).text,
                       wp_say_date(zone, wp_field_time(rul, "failure_date_low")).text,
                       wp_say_date(zone, wp_field_time(rul, "failure_date_high")).text);

    wp_buffer mix = {0};
    const char *source;
    const json_t *weight;
    json_object_foreach (json_object_get(explained, "weights"), source, weight) {
        if (json_number_value(weight) >= 0.005)
            wp_buffer_printf(&mix, "%s%s %.0f%%", mix.size ? ", " : " (weights: ", source,
                             100 * json_number_value(weight));
    }
    wp_screen_item(screen, "Method", WP_TONE_PLAIN, "%s%s%s", wp_field_text(rul, "method"),
                   mix.data ? mix.data : "", mix.data ? ")" : "");
    wp_buffer_free(&mix);
}

static void show_shift(wp_screen *screen, const char *label, const json_t *shift)
{
    if (!json_is_object(shift))
        return;
    double extra = wp_field_number(shift, "extra_cost");
    wp_screen_item(screen, label, WP_TONE_PLAIN, "%s would cost %s %s%s",
                   wp_say_start(screen->zone, wp_field_time(shift, "start")).text,
                   wp_say_number(fabs(extra)).text, extra < 0 ? "less" : "more",
                   wp_field_flag(shift, "over_crew") ? ", and needs more crew hours than there are"
                                                     : "");
}

static void show_stop(wp_screen *screen, const json_t *explained)
{
    bool planned = json_is_object(json_object_get(explained, "task"));
    wp_buffer others = {0};
    size_t i;
    const json_t *other;
    json_array_foreach (json_object_get(explained, "shares"), i, other)
        wp_buffer_printf(&others, "%s%s", i ? ", " : "shared with ", wp_field_text(other, "part"));
    if (planned)
        wp_screen_item(screen, "Stop", WP_TONE_PLAIN, "%s",
                       others.data ? others.data : "for this part alone");
    wp_buffer_free(&others);
    double risk = wp_field_number(explained, "failure_probability");
    if (isfinite(risk))
        wp_screen_item(screen, "Risk", WP_TONE_PLAIN, "%s that it fails %s",
                       wp_say_share(risk).text, planned ? "before then" : "within the horizon");
    show_shift(screen, "Sooner", json_object_get(explained, "sooner"));
    show_shift(screen, "Later", json_object_get(explained, "later"));
    if (wp_field_time(explained, "pin") != WP_NO_TIME)
        wp_screen_item(screen, "Pinned", WP_TONE_PLAIN, "to %s; `wearplan unpin` frees it",
                       wp_say_start(screen->zone, wp_field_time(explained, "pin")).text);
    if (wp_field_time(explained, "order_by") != WP_NO_TIME)
        wp_screen_item(screen, "Spare", WP_TONE_PLAIN, "order by %s",
                       wp_say_date(screen->zone, wp_field_time(explained, "order_by")).text);
}

static void show_quality(wp_screen *screen, const json_t *quality)
{
    if (!json_is_object(quality))
        return;
    wp_screen_item(screen, "Quality", WP_TONE_PLAIN,
                   "%lld of %lld pieces rejected in sub-cycle %lld",
                   wp_field_count(quality, "rejected"), wp_field_count(quality, "produced"),
                   wp_field_count(quality, "sub_cycle"));
    if (isfinite(wp_field_number(quality, "pieces")))
        wp_screen_item(screen, "", WP_TONE_PLAIN, "maintain in about %s pieces%s",
                       wp_say_member(quality, "pieces").text,
                       wp_field_flag(quality, "drives") ? "; this sets the date" : "");
}

static void show_signals(wp_screen *screen, const json_t *signals)
{
    static const wp_grid_column columns[] = {
        {"SIGNAL", WP_COLUMN_TEXT}, {"VALUE", WP_COLUMN_NUMBER}, {"LIMIT", WP_COLUMN_NUMBER},
        {"READ", WP_COLUMN_FIXED},  {"STATE", WP_COLUMN_FIXED},  {0}};
    wp_grid *grid = wp_grid_new(columns);
    size_t i;
    const json_t *signal;
    json_array_foreach (signals, i, signal) {
        bool calm = wp_field_is(signal, "state", "ok") || wp_field_is(signal, "state", "unseen");
        wp_grid_text(grid, wp_field_text(signal, "name"));
        wp_grid_text(grid, wp_say_member(signal, "value").text);
        wp_grid_text(grid, wp_say_member(signal, "limit").text);
        wp_grid_text(grid, wp_say_time(screen->zone, wp_field_time(signal, "time")).text);
        wp_grid_cell(grid, calm ? WP_TONE_PLAIN : WP_TONE_WARNING, "%s",
                     wp_field_text(signal, "state"));
    }
    if (json_array_size(signals) > 0)
        wp_screen_gap(screen);
    wp_grid_finish(grid, screen);
}

void wp_show_explain(wp_screen *screen, const json_t *explained)
{
    show_task(screen, explained);
    wp_screen_gap(screen);
    show_life(screen, explained);
    size_t i;
    const json_t *sentence;
    json_array_foreach (json_object_get(explained, "why"), i, sentence) {
        if (json_is_string(sentence))
            wp_screen_item(screen, i ? "" : "Why", WP_TONE_PLAIN, "%s",
                           json_string_value(sentence));
    }
    show_quality(screen, json_object_get(explained, "quality"));
    show_stop(screen, explained);
    show_signals(screen, json_object_get(explained, "signals"));
}
