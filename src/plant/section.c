/* The sections of wearplan.conf, and the kinds of value that several of them take. */
#include "plant/loading.h"

#include <string.h>
#include <strings.h>

#include "base/file_text.h"

wp_ini_section wp_line_section(wp_line *line, const char *kind, const char *name)
{
    const wp_ini *ini = line->storage->ini;
    wp_ini_section all = {.kind = kind, .name = name, .file = ini->file};
    wp_ini_entry *entries = NULL;
    size_t capacity = 0;
    for (size_t i = 0; i < ini->section_count; i++) {
        const wp_ini_section *section = &ini->sections[i];
        if (strcmp(section->kind, kind) != 0 || strcmp(section->name, name) != 0)
            continue;
        if (!all.line)
            all.line = section->line;
        WP_RESERVE(entries, capacity, all.entry_count + section->entry_count + 1);
        for (size_t j = 0; j < section->entry_count; j++)
            if (*section->entries[j].value)
                entries[all.entry_count++] = section->entries[j];
    }
    all.entries = entries ? wp_line_keep(line, entries) : NULL;
    return all;
}

const char *wp_section_text(const wp_ini_section *section, const char *key)
{
    const wp_ini_entry *entry = wp_ini_find(section, key);
    return entry ? entry->value : NULL;
}

const char *wp_section_path(wp_line *line, const wp_ini_section *section, const char *key)
{
    const char *path = wp_section_text(section, key);
    return path ? wp_line_keep(line, wp_path_beside(line->config_path, path)) : NULL;
}

bool wp_section_cost(const wp_ini_section *section, const char *key, double *value, wp_error *error)
{
    return wp_ini_number(wp_ini_find(section, key), 0, WP_LARGEST_COST, value, error);
}

bool wp_section_share(const wp_ini_section *section, const char *key, double *value,
                      wp_error *error)
{
    const wp_ini_entry *entry = wp_ini_find(section, key);
    return wp_ini_share(entry, value, error) &&
           (!entry || *value > 0 || wp_ini_fail(entry, error, "is too little; give more than 0"));
}

bool wp_entry_is_none(const wp_ini_entry *entry)
{
    static const char *const words[] = {"none", "off", "never", "unlimited"};
    for (size_t i = 0; entry && i < WP_COUNT(words); i++)
        if (strcasecmp(entry->value, words[i]) == 0)
            return true;
    return false;
}

char *wp_line_next_item(wp_line *line, const char **list, const char *separators)
{
    while (**list) {
        const char *item = *list;
        size_t size = strcspn(item, separators);
        *list += size + (item[size] != '\0');
        wp_trim(&item, &size);
        if (size)
            return wp_line_keep(line, wp_format("%.*s", (int)size, item));
    }
    return NULL;
}
