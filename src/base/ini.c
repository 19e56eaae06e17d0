/* inih splits the lines that `next_line` hands it. That function closes its traps: inih alone cuts
 * long lines and section names, hides empty sections, and sees comments inside quotes. */
#include "base/ini.h"

#include <ctype.h>
#include <ini.h>
#include <pthread.h>
#include <string.h>

#include "base/file_text.h"

enum {
    LONGEST_LINE = 8000,
    LARGEST_FILE = 8 << 20,
};

typedef struct {
    wp_ini *ini;
    wp_ini_section *sections;
    size_t section_capacity;
    wp_ini_entry *entries; /* of the last section */
    size_t entry_capacity;
    const char *next, *end;
    int line;
    bool failed;
    wp_error *error;
} parser;

static void configure_inih(void)
{
    ini_max_line = LONGEST_LINE + 3;
    ini_allow_multiline = false;
    ini_allow_inline_comments = false;
    ini_stop_on_first_error = true;
}

/* The index of the quote that closes the one at `open`, or 0. */
static size_t closing_quote(const char *text, size_t size, size_t open)
{
    if (text[open] != '"' && text[open] != '\'')
        return 0;
    for (size_t i = open + 1; i < size; i += text[i] == '\\' ? 2 : 1)
        if (text[i] == text[open])
            return i;
    return 0;
}

static size_t size_without_comment(const char *text, size_t size)
{
    if (size && (text[0] == ';' || text[0] == '#'))
        return 0;
    char last = 0; /* that was no space */
    for (size_t i = 1; i < size; i++) {
        bool after_space = isblank((unsigned char)text[i - 1]) ||
                           (i > 1 && wp_space_length(text + i - 2, 2) == 2); /* a no-break one */
        bool before_space = wp_space_length(text + i + 1, size - i - 1);
        /* Not in `topic = # ; all`. */
        if (after_space && (text[i] == ';' || (text[i] == '#' && before_space && last != '=')))
            return i;
        size_t close = isalnum((unsigned char)text[i - 1]) ? 0 : closing_quote(text, size, i);
        if (close)
            i = close;
        if (!isblank((unsigned char)text[i]))
            last = text[i];
    }
    return size;
}

static char *copy_unquoted(const char *text, size_t size)
{
    wp_trim(&text, &size);
    if (size >= 2 && closing_quote(text, size, 0) == size - 1)
        return wp_format("%.*s", (int)size - 2, text + 1);
    return wp_format("%.*s", (int)size, text);
}

static char *copy_folded(const char *text, size_t size)
{
    char *copy = copy_unquoted(text, size);
    for (char *c = copy; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    return copy;
}

static void add_section(parser *p, const char *title, size_t size)
{
    wp_trim(&title, &size);
    size_t kind = 0;
    while (kind < size && !wp_space_length(title + kind, size - kind))
        kind++;
    WP_RESERVE(p->sections, p->section_capacity, p->ini->section_count + 1);
    p->ini->sections = p->sections;
    p->sections[p->ini->section_count++] =
        (wp_ini_section){.kind = copy_folded(title, kind),
                         .name = copy_unquoted(title + kind, size - kind),
                         .file = p->ini->file,
                         .line = p->line};
    p->entries = NULL;
    p->entry_capacity = 0;
}

static int add_entry(void *context, const char *section_title, const char *key, const char *value)
{
    (void)section_title;
    parser *p = context;
    if (!*key)
        return 0;
    if (!p->sections)
        add_section(p, "", 0);
    wp_ini_section *section = &p->sections[p->ini->section_count - 1];
    WP_RESERVE(p->entries, p->entry_capacity, section->entry_count + 1);
    section->entries = p->entries;
    p->entries[section->entry_count++] =
        (wp_ini_entry){.key = copy_folded(key, strlen(key)),
                       .value = copy_unquoted(value, strlen(value)),
                       .file = p->ini->file,
                       .line = p->line};
    return 1;
}

static char *refuse_line(parser *p, const char *cause)
{
    p->failed = true;
    wp_error_set(p->error, WP_BAD_INPUT, "%s:%d: %s", p->ini->file, p->line, cause);
    return NULL;
}

static char *next_line(char *out, int room, void *context)
{
    parser *p = context;
    if (p->next == p->end)
        return NULL;
    const char *text = p->next;
    size_t size = wp_take_line(&p->next, p->end);
    p->line++;
    wp_trim(&text, &size);
    if (size > LONGEST_LINE || size >= (size_t)room)
        return refuse_line(p, "this line is too long; keep it under 8,000 bytes");
    size = size_without_comment(text, size);
    wp_trim(&text, &size);
    if (size && text[0] == '[') {
        if (size < 3 || text[size - 1] != ']')
            return refuse_line(p, "write a section as [kind] or [kind NAME], alone on its line");
        add_section(p, text + 1, size - 2);
        size = 0;
    }
    memcpy(out, text, size);
    out[size] = '\0';
    return out;
}

static wp_ini *parse(const wp_file_text *text, const char *file, wp_error *error)
{
    static pthread_once_t configured = PTHREAD_ONCE_INIT;
    pthread_once(&configured, configure_inih);
    parser p = {.ini = WP_NEW(wp_ini, 1),
                .next = text->data,
                .end = text->data + text->size,
                .error = error};
    p.ini->file = wp_strdup(file);
    /* The line is not quoted: it may be a password that was pasted in. */
    if (ini_parse_stream(next_line, &p, add_entry, &p) != 0)
        refuse_line(&p, "this is not `key = value` or a [section]; start a comment with ;");
    if (!p.failed)
        return p.ini;
    wp_ini_free(p.ini);
    return NULL;
}

wp_ini *wp_ini_load(const char *path, wp_error *error)
{
    wp_file_text text = {0};
    wp_ini *ini =
        wp_file_text_load(&text, path, LARGEST_FILE, error) ? parse(&text, path, error) : NULL;
    wp_file_text_free(&text);
    return ini;
}

wp_ini *wp_ini_parse(const char *text, const char *file, wp_error *error)
{
    wp_file_text copy = {0};
    wp_ini *ini = wp_file_text_copy(&copy, text, file, error) ? parse(&copy, file, error) : NULL;
    wp_file_text_free(&copy);
    return ini;
}

void wp_ini_free(wp_ini *ini)
{
    if (!ini)
        return;
    for (size_t i = 0; i < ini->section_count; i++) {
        const wp_ini_section *section = &ini->sections[i];
        for (size_t j = 0; j < section->entry_count; j++) {
            free((void *)section->entries[j].key);
            free((void *)section->entries[j].value);
        }
        free((void *)section->entries);
        free((void *)section->kind);
        free((void *)section->name);
    }
    free((void *)ini->sections);
    free((void *)ini->file);
    free(ini);
}
