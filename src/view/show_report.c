#include <math.h>

#include "view/fields.h"
#include "view/phrases.h"
#include "view/show.h"

static void show_fit(wp_screen *screen, const json_t *fit)
{
    if (!json_is_object(fit))
        return;
    bool weak = wp_field_flag(fit, "weak");
    wp_screen_item(screen, "  Life", weak ? WP_TONE_WARNING : WP_TONE_PLAIN,
                   "mean %s h, 10%% fail by %s h%s", wp_say_member(fit, "mean").text,
                   wp_say_member(fit, "b10").text, weak ? " (a weak fit)" : "");
    if (isfinite(wp_field_number(fit, "scale_low")))
        wp_screen_item(screen, "", WP_TONE_PLAIN,
                       "Weibull scale %s h (%s to %s), shape %s (%s to %s)",
                       wp_say_member(fit, "scale").text, wp_say_member(fit, "scale_low").text,
                       wp_say_member(fit, "scale_high").text, wp_say_member(fit, "shape").text,
                       wp_say_member(fit, "shape_low").text, wp_say_member(fit, "shape_high").text);
    else
        wp_screen_item(screen, "", WP_TONE_PLAIN, "Weibull scale %s h, shape %s",
                       wp_say_member(fit, "scale").text, wp_say_member(fit, "shape").text);
}

static void show_spares(wp_screen *screen, const json_t *spares)
{
    if (!json_is_object(spares))
        return;
    wp_time order_by = wp_field_time(spares, "order_by");
    wp_screen_item(screen, "  Spares", WP_TONE_PLAIN, "%lld until %s (%s expected)%s%s",
                   wp_field_count(spares, "count"),
                   wp_say_date(screen->zone, wp_field_time(spares, "until")).text,
                   wp_say_member(spares, "expected").text,
                   order_by == WP_NO_TIME ? "" : "; order by ",
                   order_by == WP_NO_TIME ? "" : wp_say_date(screen->zone, order_by).text);
}

static void show_score(wp_screen *screen, const json_t *score)
{
    long long warned = wp_field_count(score, "warned"), missed = wp_field_count(score, "missed");
    long long prevented = wp_field_count(score, "prevented");
    long long false_alarms = wp_field_count(score, "false_alarms");
    if (warned + missed + prevented + false_alarms == 0)
        return;
    wp_screen_item(screen, "  Score", WP_TONE_PLAIN, "hit rate %s, false-alarm rate %s",
                   wp_say_share(wp_field_number(score, "hit_rate")).text,
                   wp_say_share(wp_field_number(score, "false_alarm_rate")).text);
    wp_screen_item(screen, "", WP_TONE_PLAIN,
                   "%lld prevented, %lld warned, %lld missed, %s; %s h unused", prevented, warned,
                   missed, wp_say_count(false_alarms, "false alarm").text,
                   wp_say_member(score, "unused_hours").text);
}

static void show_payback(wp_screen *screen, const json_t *payback)
{
    if (!json_is_object(payback))
        return;
    double saving = wp_field_number(payback, "saving");
    wp_screen_item(screen, "  Payback", WP_TONE_PLAIN, "prediction %s %s an hour and part (%s)",
                   saving < 0 ? "loses" : "saves", wp_say_number(fabs(saving)).text,
                   wp_say_share(fabs(wp_field_number(payback, "saving_share"))).text);
    char *by_age =
        isfinite(wp_field_number(payback, "best_age"))
            ? wp_format(", %s renewing at %s h", wp_say_member(payback, "preventive").text,
                        wp_say_member(payback, "best_age").text)
            : wp_strdup("");
    wp_screen_item(screen, "", WP_TONE_PLAIN, "an hour costs %s predicted%s, %s run to failure",
                   wp_say_member(payback, "predictive").text, by_age,
                   wp_say_member(payback, "run_to_failure").text);
    free(by_age);
}

static void show_type(wp_screen *screen, const json_t *type)
{
    const json_t *lives = json_object_get(type, "lives");
    wp_screen_gap(screen);
    wp_screen_line(screen, WP_TONE_STRONG, "%s: %s; lives: %lld failed, %lld suspended",
                   wp_field_text(type, "type"),
                   wp_say_count(wp_field_count(type, "parts"), "part").text,
                   wp_field_count(lives, "failed"), wp_field_count(lives, "suspended"));
    show_fit(screen, json_object_get(type, "fit"));
    show_spares(screen, json_object_get(type, "spares"));
    show_score(screen, json_object_get(type, "score"));
    show_payback(screen, json_object_get(type, "payback"));
    size_t i;
    const json_t *note;
    json_array_foreach (json_object_get(type, "notes"), i, note) {
        if (json_is_string(note))
            wp_screen_item(screen, i ? "" : "  Note", WP_TONE_PLAIN, "%s", json_string_value(note));
    }
}

void wp_show_report(wp_screen *screen, const json_t *report)
{
    wp_screen_line(screen, WP_TONE_STRONG, "%s, %s", wp_field_text(report, "line"),
                   wp_say_time(screen->zone, wp_field_time(report, "time")).text);
    wp_screen_line(screen, WP_TONE_PLAIN,
                   "Hours are hours of operation. The spares suffice with a chance of %s.",
                   wp_say_share(wp_field_number(report, "service_level")).text);
    const json_t *types = json_object_get(report, "types");
    for (size_t i = 0; i < json_array_size(types); i++)
        show_type(screen, json_array_get(types, i));
}
