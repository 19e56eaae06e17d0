#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/csv.h"
#include "base/file.h"
#include "cli/output.h"

static const char settings[] =
    "parts = parts.csv            ; one row a part\n"
    "; timezone = Europe/Paris    ; default: the system's\n"
    "\n"
    "[mqtt]\n"
    "host = localhost\n"
    "port = 1883\n"
    "\n"
    "[plan]\n"
    "period = 1d                  ; tasks are planned to the day\n"
    "downtime_cost = 5000         ; per period\n"
    "closed = sat, sun            ; also dates, such as 2026-12-25\n"
    "\n"
    "[group spindle]              ; a set-up that parts share\n"
    "setup_cost = 1400\n"
    "\n"
    "[type spindle-bearing]       ; parts of one type share what is learned\n"
    "signals = temperature, vibration, energy\n"
    "limit = vibration 7.1        ; the part is spent at this level\n"
    "\n";

static const char *const parts[] = {"bearing,spindle-bearing,spindle,1250,400,,4000h",
                                    "belt,,spindle,140,80,,1800h",
                                    "coolant-pump,,,680,160,340,3500h"};

/* Quoted where it would otherwise end early, as at " ;". */
static const char *quote_for(const char *name)
{
    return strpbrk(name, " ;") ? "\"" : "";
}

static char *config_text(const char *line, const char *machine)
{
    return wp_format("; After a change, run `wearplan check`.\n\n"
                     "[line]\nname = %s%s%s\n%s"
                     "[machine %s%s%s]\n"
                     "stop_cost = 800              ; paid once per period in which it is opened\n"
                     "; running = energy > 1.5     ; parts age only while this holds\n",
                     quote_for(line), line, quote_for(line), settings, quote_for(machine), machine,
                     quote_for(machine));
}

static char *parts_text(const char *machine)
{
    wp_buffer text = {0};
    const char *quote = strpbrk(machine, ",;|") ? "\"" : "";
    wp_buffer_puts(&text, "machine,part,type,group,price,change_cost,repair_cost,expected_life\n");
    for (size_t i = 0; i < WP_COUNT(parts); i++)
        wp_buffer_printf(&text, "%s%s%s%s,%s\n", quote, wp_csv_is_formula(machine) ? "'" : "",
                         machine, quote, parts[i]);
    return wp_buffer_take(&text);
}

/* Takes `text`. */
static bool create(const char *path, char *text, wp_error *error)
{
    wp_file_draft *draft = wp_file_begin(path, WP_FILE_NEW, 0666, error);
    bool written = draft && wp_file_append(draft, text, strlen(text), error);
    free(text);
    if (written)
        return wp_file_commit(draft, error);
    wp_file_discard(draft);
    return false;
}

static bool make_folders(const char *file, wp_error *error)
{
    char *path = wp_strdup(file);
    bool made = true;
    for (char *slash = path; made && *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        made = mkdir(path, 0777) == 0 || errno == EEXIST ||
               wp_fail(error, WP_FAILED, "cannot make the folder %s: %s", path, strerror(errno));
        *slash = '/';
    }
    free(path);
    return made;
}

static bool read_name(const wp_command *command, const char *flag, const char **name,
                      wp_error *error)
{
    if (wp_command_has(command, flag))
        *name = wp_command_text(command, flag);
    const char *fault = wp_name_fault(*name);
    if (!fault && (strpbrk(*name, "\"'\\") || **name == ' ' || (*name)[strlen(*name) - 1] == ' '))
        fault = "holds a quote or a backslash, or has a space at one end";
    return !fault || wp_fail(error, WP_BAD_INPUT, "--%s \"%.128s\" %s; choose another name", flag,
                             *name, fault);
}

static void tell(const char *config, const char *list, bool kept)
{
    char *flag = strcmp(config, "wearplan.conf") == 0 ? wp_strdup("") : wp_format(" -c %s", config);
    char *paths[] = {wp_strdup(config), wp_strdup(list), flag};
    for (size_t i = 0; i < WP_COUNT(paths); i++)
        wp_make_printable(paths[i]);
    printf("Wrote %s%s %s.\n\nPut in your own parts and costs, then:\n"
           "  wearplan%s check\n  wearpland -c %s\n  wearplan%s schedule\n",
           paths[0], kept ? ", and kept your" : " and", paths[1], flag, paths[0], flag);
    for (size_t i = 0; i < WP_COUNT(paths); i++)
        free(paths[i]);
}

static bool write_files(const char *config, const char *line, const char *machine, wp_error *error)
{
    if (!make_folders(config, error) || !create(config, config_text(line, machine), error))
        return false;
    char *list = wp_path_beside(config, "parts.csv");
    bool kept = access(list, F_OK) == 0, done = kept || create(list, parts_text(machine), error);
    if (done)
        tell(config, list, kept);
    else
        unlink(config);
    free(list);
    return done;
}

static bool run(const wp_command *command, wp_error *error)
{
    const char *folder = wp_command_operand(command, 0), *file = wp_command_text(command, "config");
    const char *line = "line1", *machine = "mill1";
    if (folder && file)
        return wp_fail(error, WP_BAD_INPUT, "give FOLDER or -c FILE, not both");
    if (!read_name(command, "name", &line, error) ||
        !read_name(command, "machine", &machine, error))
        return false;
    if (!folder)
        folder = "";
    const char *gap = !*folder || folder[strlen(folder) - 1] == '/' ? "" : "/";
    char *config = file ? wp_strdup(file) : wp_format("%s%swearplan.conf", folder, gap);
    bool done = write_files(config, line, machine, error);
    free(config);
    return done;
}

static const wp_flag flags[] = {{"name", 0, "NAME", "of the line (default: line1)"},
                                {"machine", 0, "NAME", "of its first machine (default: mill1)"},
                                {0}};

const wp_verb wp_verb_init = {
    .name = "init",
    .operands = "[FOLDER]",
    .max_operands = 1,
    .summary = "Write a small working configuration",
    .details = "Writes wearplan.conf and parts.csv into FOLDER, or here. It never overwrites a\n"
               "file: a parts.csv that is there already is used as it is.",
    .flags = flags,
    .run = run,
};
