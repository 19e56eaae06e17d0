/* What the files of src/plant share while they build a line. */
#ifndef WEARPLAN_PLANT_LOADING_H
#define WEARPLAN_PLANT_LOADING_H

#include "base/table.h"
#include "base/text.h"
#include "plant/line.h"

#define WP_LARGEST_COST 1e12

/* The arrays are the line's own, which it shows as const. */
struct wp_line_storage {
    wp_ini *ini;
    wp_zone *zone;
    wp_machine *machines;
    wp_group *groups;
    wp_type *types;
    wp_part *parts;
    const char **warnings;
    void **kept;
    size_t machine_capacity, group_capacity, type_capacity, part_capacity, warning_capacity;
    size_t kept_count, kept_capacity;
    void *names; /* a tsearch tree */
};

/* Hands `memory` to the line, which frees it in the end. Returns it. */
void *wp_line_keep(wp_line *line, void *memory) __attribute__((returns_nonnull));

void wp_line_warn(wp_line *line, const char *file, size_t number, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Names. A part's scope is its machine's index. */

#define WP_MACHINE_NAMES ((size_t)-2)
#define WP_TYPE_NAMES ((size_t)-3)
#define WP_GROUP_NAMES ((size_t)-4)

/* Returns the line's copy of the name, which must be new in its scope. */
const char *wp_line_add_name(wp_line *line, size_t scope, const char *name, size_t index);
size_t wp_line_find_name(const wp_line *line, size_t scope, const char *name);

/* The name in that scope that `name` most resembles, or NULL. */
const char *wp_line_near_name(const wp_line *line, size_t scope, const char *name);

/* An earlier name in the scope that differs only in case, accents, spacing or a last full stop, or
 * NULL. Ask once for each name. */
const char *wp_line_look_alike(wp_line *line, size_t scope, const char *name);

/* wp_name_fault for names that stand in no topic, and so may hold / + and #. */
const char *wp_label_fault(const char *name);

/* Sections. */

/* All the entries with a value in the sections of that kind and name, as one section. */
wp_ini_section wp_line_section(wp_line *line, const char *kind, const char *name);

/* A value, or NULL without the key. The second is resolved against the configuration's folder. */
const char *wp_section_text(const wp_ini_section *section, const char *key);
const char *wp_section_path(wp_line *line, const wp_ini_section *section, const char *key);

/* These leave `value` alone without the key. A share is above 0. */
bool wp_section_cost(const wp_ini_section *section, const char *key, double *value,
                     wp_error *error);
bool wp_section_share(const wp_ini_section *section, const char *key, double *value,
                      wp_error *error);

/* Whether the value says that there is none: none, off, never or unlimited. */
bool wp_entry_is_none(const wp_ini_entry *entry);

/* The next piece of a list that is not empty, trimmed and owned by the line; NULL at its end. */
char *wp_line_next_item(wp_line *line, const char **list, const char *separators);

/* The steps of loading, in their order. */
bool wp_line_read_settings(wp_line *line, wp_error *error);
bool wp_line_read_mqtt(wp_line *line, wp_error *error);
bool wp_line_read_http(wp_line *line, wp_error *error);
bool wp_line_read_plan(wp_line *line, wp_error *error);
bool wp_line_read_parts(wp_line *line, wp_table *table, wp_error *error);
bool wp_line_read_equipment(wp_line *line, wp_error *error);
uint64_t wp_line_fingerprint(const wp_line *line);

#endif
