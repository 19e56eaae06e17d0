/* What the verbs that change something say afterwards. */
#include "view/fields.h"
#include "view/phrases.h"
#include "view/show.h"

void wp_show_warnings(wp_screen *screen, const json_t *result)
{
    size_t i;
    const json_t *warning;
    json_array_foreach (json_object_get(result, "warnings"), i, warning) {
        if (json_is_string(warning))
            wp_screen_item(screen, "Warning", WP_TONE_WARNING, "%s", json_string_value(warning));
    }
}

void wp_show_recorded(wp_screen *screen, const json_t *result)
{
    bool duplicate = wp_field_flag(result, "duplicate");
    wp_screen_line(screen, WP_TONE_PLAIN, "%s: %s/%s %s on %s.",
                   duplicate ? "Recorded before, so nothing changes" : "Recorded",
                   wp_field_text(result, "machine"), wp_field_text(result, "part"),
                   wp_field_text(result, "event"),
                   wp_say_time(screen->zone, wp_field_time(result, "time")).text);
    if (!duplicate && !wp_field_flag(result, "applied"))
        wp_screen_line(screen, WP_TONE_WARNING, "It does not change the part's current life.");
    if (!duplicate && wp_field_count(result, "revision") > 0)
        wp_screen_line(screen, WP_TONE_PLAIN, "The schedule is at revision %lld.",
                       wp_field_count(result, "revision"));
}

void wp_show_replanned(wp_screen *screen, const json_t *result)
{
    const json_t *task = json_object_get(result, "task");
    long long revision = wp_field_count(result, "revision");
    if (json_is_object(task))
        wp_screen_line(screen, WP_TONE_PLAIN, "Revision %lld: %s %s/%s on %s%s.", revision,
                       wp_field_text(task, "action"), wp_field_text(task, "machine"),
                       wp_field_text(task, "part"),
                       wp_say_start(screen->zone, wp_field_time(task, "start")).text,
                       wp_field_flag(task, "pinned") ? " (pinned)" : "");
    else if (revision > 0)
        wp_screen_line(screen, WP_TONE_PLAIN, "The schedule is at revision %lld.", revision);
    else
        wp_screen_line(screen, WP_TONE_PLAIN, "There is no schedule yet.");
    wp_show_warnings(screen, result);
}

void wp_show_reloaded(wp_screen *screen, const json_t *result)
{
    wp_screen_line(screen, WP_TONE_PLAIN, "Reloaded the configuration and the parts list.");
    wp_show_warnings(screen, result);
}
