/* What makes a name, and what a name stands for. */
#include "plant/loading.h"

#include <ctype.h>
#include <search.h>
#include <string.h>

typedef struct {
    size_t scope;
    const char *name;
    size_t index;
    const char *spelling; /* of which `name` is the skeleton */
} entry;

enum {
    SKELETON_SCOPES = 16 /* this far below those of the names */
};

static int compare(const void *left, const void *right)
{
    const entry *a = left, *b = right;
    return a->scope == b->scope ? strcmp(a->name, b->name) : a->scope < b->scope ? -1 : 1;
}

/* Gives the entry that was there already, if there was one. */
static const entry *add(wp_line *line, entry *added)
{
    entry *const *node = tsearch(added, &line->storage->names, compare);
    if (!node)
        abort(); /* out of memory */
    return *node;
}

const char *wp_line_add_name(wp_line *line, size_t scope, const char *name, size_t index)
{
    const char *copy = wp_line_keep(line, wp_strdup(name));
    add(line, wp_copy(&(entry){scope, copy, index, NULL}, 1, sizeof(entry)));
    return copy;
}

size_t wp_line_find_name(const wp_line *line, size_t scope, const char *name)
{
    entry *const *found = tfind(&(entry){scope, name, 0, NULL}, &line->storage->names, compare);
    return found ? (*found)->index : WP_NOT_FOUND;
}

size_t wp_line_find_machine(const wp_line *line, const char *name)
{
    return wp_line_find_name(line, WP_MACHINE_NAMES, name);
}

size_t wp_line_find_part(const wp_line *line, size_t machine, const char *name)
{
    return machine < line->machine_count ? wp_line_find_name(line, machine, name) : WP_NOT_FOUND;
}

size_t wp_line_find_type(const wp_line *line, const char *name)
{
    return wp_line_find_name(line, WP_TYPE_NAMES, name);
}

size_t wp_line_find_group(const wp_line *line, const char *name)
{
    return wp_line_find_name(line, WP_GROUP_NAMES, name);
}

const char *wp_line_near_name(const wp_line *line, size_t scope, const char *name)
{
    wp_suggestion suggestion = {.word = name};
    for (size_t i = 0; scope == WP_MACHINE_NAMES && i < line->machine_count; i++)
        wp_suggestion_offer(&suggestion, line->machines[i].name);
    for (size_t i = 0; scope == WP_TYPE_NAMES && i < line->type_count; i++)
        wp_suggestion_offer(&suggestion, line->types[i].name);
    for (size_t i = 0; scope == WP_GROUP_NAMES && i < line->group_count; i++)
        wp_suggestion_offer(&suggestion, line->groups[i].name);
    for (size_t i = 0; scope < line->machine_count && i < line->machines[scope].part_count; i++)
        wp_suggestion_offer(&suggestion, line->parts[line->machines[scope].parts[i]].name);
    return suggestion.best;
}

/* Accented Latin letters are dropped, whether they are one character or two. */
static char *skeleton(const char *name)
{
    char *out = WP_NEW(char, strlen(name) + 1), *end = out;
    for (const unsigned char *c = (const unsigned char *)name; *c; c++) {
        if (c[0] == 0xEF && (c[1] == 0xBC || c[1] == 0xBD)) { /* full-width ASCII */
            *end++ = (char)tolower((c[1] & 1) * 64 + c[2] - 0x60);
            c += 2;
        } else if (c[0] == 0xCC || (c[0] >= 0xC3 && c[0] <= 0xC5)) {
            end -= c[0] == 0xCC && end > out;
            c++;
        } else if (!strchr(" -_", *c) && (*c != '.' || c[1])) {
            *end++ = (char)tolower(*c);
        }
    }
    *end = '\0';
    return out;
}

const char *wp_line_look_alike(wp_line *line, size_t scope, const char *name)
{
    const char *key = wp_line_keep(line, skeleton(name));
    entry *added = wp_copy(&(entry){scope - SKELETON_SCOPES, key, 0, name}, 1, sizeof(entry));
    const entry *first = add(line, added);
    if (first == added)
        return NULL;
    free(added);
    return first->spelling;
}

bool wp_line_require_machine(const wp_line *line, const char *name, size_t *machine,
                             wp_error *error)
{
    *machine = wp_line_find_machine(line, name);
    if (*machine != WP_NOT_FOUND)
        return true;
    const char *near = wp_line_near_name(line, WP_MACHINE_NAMES, name);
    if (near)
        return wp_fail(error, WP_BAD_INPUT, "unknown machine \"%.128s\"; did you mean \"%s\"?",
                       name, near);
    return wp_fail(error, WP_BAD_INPUT, "unknown machine \"%.128s\"; `wearplan parts` lists them",
                   name);
}

static bool refuse_bare_part(const wp_line *line, const char *name, wp_error *error)
{
    for (size_t i = 0; i < line->machine_count; i++) {
        const char *near = wp_line_near_name(line, i, name);
        if (near)
            return wp_fail(error, WP_BAD_INPUT,
                           "\"%.128s\" is not MACHINE/PART; did you mean \"%s/%s\"?", name,
                           line->machines[i].name, near);
    }
    return wp_fail(error, WP_BAD_INPUT,
                   "\"%.128s\" is not MACHINE/PART; `wearplan parts` lists them", name);
}

bool wp_line_require_part(const wp_line *line, const char *address, size_t *part, wp_error *error)
{
    const char *slash = strchr(address, '/');
    if (!slash)
        return refuse_bare_part(line, address, error);
    char *machine_name = wp_format("%.*s", (int)(slash - address), address);
    size_t machine;
    bool known = wp_line_require_machine(line, machine_name, &machine, error);
    free(machine_name);
    if (!known)
        return false;
    *part = wp_line_find_part(line, machine, slash + 1);
    if (*part != WP_NOT_FOUND)
        return true;
    const char *near = wp_line_near_name(line, machine, slash + 1);
    if (near)
        return wp_fail(error, WP_BAD_INPUT, "unknown part \"%.257s\"; did you mean \"%s/%s\"?",
                       address, line->machines[machine].name, near);
    return wp_fail(error, WP_BAD_INPUT, "unknown part \"%.257s\"; `wearplan parts` lists them",
                   address);
}

/* Brokers drop a client whose topic holds U+FDD0 to U+FDEF, or a code that ends in FFFE or FFFF. */
static bool holds_noncharacter(const char *name)
{
    for (const unsigned char *c = (const unsigned char *)name; *c; c++) {
        if (c[0] == 0xEF && c[1] == 0xB7 && c[2] >= 0x90 && c[2] <= 0xAF)
            return true;
        const unsigned char *tail = c[0] == 0xEF                            ? c + 1
                                    : c[0] >= 0xF0 && (c[1] & 0x0F) == 0x0F ? c + 2
                                                                            : NULL;
        if (tail && tail[0] == 0xBF && tail[1] >= 0xBE)
            return true;
    }
    return false;
}

const char *wp_label_fault(const char *name)
{
    if (!*name)
        return "is empty";
    if (strlen(name) > WP_LONGEST_NAME)
        return "is longer than 128 bytes";
    if (!wp_is_printable(name) || holds_noncharacter(name))
        return "holds a control character";
    return NULL;
}

const char *wp_name_fault(const char *name)
{
    const char *mark = strpbrk(name, "/+#");
    if (mark)
        return *mark == '/' ? "holds a /" : *mark == '+' ? "holds a +" : "holds a #";
    return wp_label_fault(name);
}
