/* The client writes the copy, since the daemon's sandbox reaches only its own folder. */
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/json.h"
#include "base/progress.h"
#include "cli/output.h"
#include "view/fields.h"
#include "view/phrases.h"

static bool is_live_database(const wp_line *line, const struct stat *target)
{
    static const char *const endings[] = {"", "-wal", "-shm"};
    bool same = false;
    for (size_t i = 0; i < WP_COUNT(endings) && !same; i++) {
        char *path = wp_format("%s/wearplan.db%s", line->state_dir, endings[i]);
        struct stat live;
        same = stat(path, &live) == 0 && live.st_dev == target->st_dev &&
               live.st_ino == target->st_ino;
        free(path);
    }
    return same;
}

static bool check_target(const wp_line *line, const char *path, bool force, wp_error *error)
{
    struct stat target;
    if (stat(path, &target) != 0)
        return true;
    if (!S_ISREG(target.st_mode))
        return wp_fail(error, WP_BAD_INPUT, "%s is no plain file; name the file to write", path);
    if (is_live_database(line, &target))
        return wp_fail(error, WP_BAD_INPUT, "%s is the database in use; name another file", path);
    return force || target.st_size == 0 ||
           wp_fail(error, WP_BAD_INPUT, "%s exists; name another file, or replace it with --force",
                   path);
}

static int hex_digit(char digit)
{
    return digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10;
}

/* Copies the piece at `*offset`, and moves past it. */
static bool copy_piece(wp_client *client, wp_file_draft *draft, long long *offset, wp_error *error)
{
    json_t *request = wp_request("backup_read");
    json_object_set_new(request, "offset", json_integer(*offset));
    json_t *piece = wp_client_ask(client, request, error);
    if (!piece)
        return false;
    const char *hex = wp_field_text(piece, "hex");
    size_t size = strlen(hex) / 2;
    unsigned char *bytes = WP_NEW(unsigned char, size);
    for (size_t i = 0; i < size; i++)
        bytes[i] = (unsigned char)(hex_digit(hex[2 * i]) * 16 + hex_digit(hex[2 * i + 1]));
    bool copied = size > 0 ? wp_file_append(draft, bytes, size, error)
                           : wp_fail(error, WP_FAILED, "the daemon's copy ended early; try again");
    *offset += (long long)size;
    free(bytes);
    json_decref(piece);
    return copied;
}

static bool copy_database(wp_client *client, wp_file_draft *draft, long long *size, wp_error *error)
{
    json_t *begun = wp_client_ask(client, wp_request("backup"), error);
    bool going = begun != NULL;
    *size = wp_field_count(begun, "size");
    json_decref(begun);
    wp_progress progress = wp_progress_start("Copying");
    for (long long offset = 0; going && offset < *size;) {
        going = copy_piece(client, draft, &offset, error);
        wp_progress_update(&progress, (double)offset, (double)*size);
    }
    wp_progress_end(&progress);
    return going;
}

static void tell(const wp_command *command, const char *path, long long size)
{
    if (wp_command_has(command, "json")) {
        json_t *result = json_pack("{sosI}", "file", wp_json_text(path), "bytes", (json_int_t)size);
        wp_json_print(result);
        json_decref(result);
        return;
    }
    wp_screen screen = wp_output_screen(NULL);
    wp_screen_line(&screen, WP_TONE_PLAIN, "Wrote %s to %s", wp_say_bytes((double)size).text, path);
    wp_output_flush(&screen);
}

static bool run(const wp_command *command, wp_error *error)
{
    const char *path = wp_command_operand(command, 0);
    wp_client *client = wp_client_open(command, error);
    if (!client)
        return false;
    wp_file_draft *draft = NULL;
    if (check_target(wp_client_line(client), path, wp_command_has(command, "force"), error))
        draft = wp_file_begin(path, WP_FILE_REPLACE, 0640, error);
    long long size = 0;
    bool copied = draft && copy_database(client, draft, &size, error);
    wp_client_close(client);
    if (!copied) {
        wp_file_discard(draft);
        return false;
    }
    if (!wp_file_commit(draft, error))
        return false;
    tell(command, path, size);
    return true;
}

static const wp_flag flags[] = {{"force", 0, NULL, "replace FILE if it exists"}, WP_JSON_FLAG, {0}};

const wp_verb wp_verb_backup = {
    .name = "backup",
    .operands = "FILE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Copy the database while the daemon runs",
    .details = "FILE appears only once it is whole. To restore it, stop the daemon, remove\n"
               "wearplan.db* from the state folder, and copy FILE there as wearplan.db.",
    .flags = flags,
    .run = run,
};
