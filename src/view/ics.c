#include "view/ics.h"

#include <inttypes.h>
#include <string.h>

#include "base/bytes.h"
#include "view/fields.h"

enum {
    LINE_OCTETS = 75
};

/* Long lines are folded, and never inside a character or an escape. */
static void put_line(wp_buffer *out, const char *line)
{
    size_t used = 0;
    for (size_t left = strlen(line); left > 0;) {
        size_t size = line[0] == '\\' ? 2 : wp_utf8_length(line, left);
        if (size == 0 || size > left)
            size = 1;
        if (used + size > LINE_OCTETS) {
            wp_buffer_puts(out, "\r\n ");
            used = 1;
        }
        wp_buffer_append(out, line, size);
        used += size;
        line += size;
        left -= size;
    }
    wp_buffer_puts(out, "\r\n");
}

/* A property of type TEXT. Frees `text`. */
static void put_text(wp_buffer *out, const char *name, char *text)
{
    wp_buffer line = {0};
    wp_buffer_printf(&line, "%s:", name);
    for (const char *c = text; *c; c++) {
        if (*c == '\n')
            wp_buffer_puts(&line, "\\n");
        else if (strchr("\\;,", *c))
            wp_buffer_printf(&line, "\\%c", *c);
        else
            wp_buffer_append(&line, (unsigned char)*c < ' ' || *c == 0x7F ? " " : c, 1);
    }
    put_line(out, line.data);
    wp_buffer_free(&line);
    free(text);
}

static void put_time(wp_buffer *out, const char *name, wp_time time)
{
    if (time != WP_NO_TIME)
        wp_buffer_printf(out, "%s:%s\r\n", name,
                         wp_time_format_local(NULL, time, "%Y%m%dT%H%M%SZ").text);
}

static uint64_t hash_name(uint64_t hash, const char *name)
{
    return wp_hash(hash, name, strlen(name) + 1);
}

static char *describe(const json_t *schedule, const json_t *task)
{
    wp_buffer text = {0};
    wp_buffer_printf(&text, "Line %s, revision %lld.", wp_field_text(schedule, "line"),
                     wp_field_count(schedule, "revision"));
    char *groups = wp_field_join(task, "groups", " + ");
    if (*groups)
        wp_buffer_printf(&text, "\nSet-up: %s.", groups);
    free(groups);
    if (wp_field_number(task, "work_hours") > 0)
        wp_buffer_printf(&text, "\nWork: %g h.", wp_field_number(task, "work_hours"));
    if (wp_field_flag(task, "pinned"))
        wp_buffer_puts(&text, "\nPinned to this date.");
    return wp_buffer_take(&text);
}

static void put_event(wp_buffer *out, const json_t *schedule, const json_t *task)
{
    const char *machine = wp_field_text(task, "machine");
    const char *part = wp_field_text(task, "part");
    uint64_t hash = hash_name(WP_HASH_START, wp_field_text(schedule, "line"));
    hash = hash_name(hash_name(hash, machine), part);

    put_line(out, "BEGIN:VEVENT");
    wp_buffer_printf(out, "UID:%016" PRIx64 "-%lld@wearplan\r\n", hash,
                     wp_field_count(task, "life"));
    wp_buffer_printf(out, "SEQUENCE:%lld\r\n", wp_field_count(schedule, "revision"));
    put_time(out, "DTSTAMP", wp_field_time(schedule, "time"));
    put_time(out, "DTSTART", wp_field_time(task, "start"));
    put_time(out, "DTEND", wp_field_time(task, "end"));
    put_text(out, "SUMMARY",
             wp_format("%s %s/%s", wp_field_is(task, "action", "repair") ? "Repair" : "Renew",
                       machine, part));
    put_text(out, "LOCATION", wp_strdup(machine));
    put_text(out, "DESCRIPTION", describe(schedule, task));
    put_line(out, "TRANSP:TRANSPARENT");
    put_line(out, "END:VEVENT");
}

void wp_ics_schedule(wp_buffer *out, const json_t *schedule)
{
    wp_buffer_puts(out, "BEGIN:VCALENDAR\r\nVERSION:2.0\r\n"
                        "PRODID:-//wearplan//wearplan " WEARPLAN_VERSION "//EN\r\n"
                        "REFRESH-INTERVAL;VALUE=DURATION:PT1H\r\n");
    put_text(out, "X-WR-CALNAME", wp_format("Maintenance of %s", wp_field_text(schedule, "line")));
    const json_t *tasks = json_object_get(schedule, "tasks");
    for (size_t i = 0; i < json_array_size(tasks); i++)
        put_event(out, schedule, json_array_get(tasks, i));
    /* The grammar wants at least one component, and this one shows nothing. */
    if (json_array_size(tasks) == 0)
        wp_buffer_puts(out, "BEGIN:VTIMEZONE\r\nTZID:UTC\r\nBEGIN:STANDARD\r\n"
                            "DTSTART:19700101T000000\r\nTZOFFSETFROM:+0000\r\nTZOFFSETTO:+0000\r\n"
                            "END:STANDARD\r\nEND:VTIMEZONE\r\n");
    put_line(out, "END:VCALENDAR");
}
