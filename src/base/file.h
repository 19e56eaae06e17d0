/* Whole files. Errors name the path. */
#ifndef WEARPLAN_BASE_FILE_H
#define WEARPLAN_BASE_FILE_H

#include <sys/types.h>

#include "base/text.h"
#include "wearplan/error.h"

/* Appends the file's bytes to `out`, whose `data` is then never NULL. "-" is standard input. A
 * file that cannot be read, or holds more than `limit` bytes, is WP_BAD_INPUT. */
bool wp_file_read(const char *path, size_t limit, wp_buffer *out, wp_error *error);

/* Creates or replaces a file, so that after a crash it is either the old one or the whole new one.
 * A device or pipe, such as /dev/stdout, is simply written to. */
bool wp_file_write(const char *path, const void *bytes, size_t size, wp_error *error);

/* The same in pieces: the file is written under another name, and gets its own on commit. */
typedef struct wp_file_draft wp_file_draft;

typedef enum {
    WP_FILE_REPLACE,
    WP_FILE_NEW, /* an existing file is WP_BAD_INPUT, and stays as it is */
} wp_file_policy;

/* `mode`, such as 0666, is narrowed by the umask. */
wp_file_draft *wp_file_begin(const char *path, wp_file_policy policy, mode_t mode, wp_error *error);
bool wp_file_append(wp_file_draft *draft, const void *bytes, size_t size, wp_error *error);

/* Both free the draft, whatever the outcome. Discarding NULL does nothing. */
bool wp_file_commit(wp_file_draft *draft, wp_error *error);
void wp_file_discard(wp_file_draft *draft);

/* `path` as seen from the folder that holds `file`; an absolute one stays. The caller frees it. */
char *wp_path_beside(const char *file, const char *path) WP_NEVER_NULL;

#endif
