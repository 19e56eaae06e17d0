/* A backup is made beside the database, on a worker, and read through the socket: the daemon's
 * sandbox lets it write nowhere else. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "daemon/daemon.h"

enum {
    PIECE = 256 << 10
};

struct wp_backup {
    uv_work_t request;
    wp_daemon *daemon;
    wp_session *session; /* NULL once its client has gone */
    char *database, *copy;
    int file;
    wp_error error;
};

static void run(uv_work_t *request)
{
    struct wp_backup *backup = request->data;
    char *journal = wp_format("%s-journal", backup->copy);
    unlink(journal);
    unlink(backup->copy);
    if (wp_store_copy(backup->database, backup->copy, &backup->error)) {
        backup->file = open(backup->copy, O_RDONLY | O_CLOEXEC);
        if (backup->file < 0)
            wp_error_set(&backup->error, WP_FAILED, "cannot open %s", backup->copy);
    }
    unlink(backup->copy);
    free(journal);
}

static void finish(uv_work_t *request, int status)
{
    (void)status;
    struct wp_backup *backup = request->data;
    wp_session *session = backup->session;
    backup->daemon->backup = NULL;
    if (session && backup->file >= 0) {
        session->backup = backup->file;
        json_int_t size = lseek(backup->file, 0, SEEK_END);
        wp_control_reply(session->client, json_pack("{sI}", "size", size));
    } else if (session) {
        wp_control_refuse(session->client, &backup->error);
    } else if (backup->file >= 0) {
        close(backup->file);
    }
    free(backup->database);
    free(backup->copy);
    free(backup);
}

void wp_forget_backup(wp_daemon *daemon, wp_session *session)
{
    if (daemon->backup && daemon->backup->session == session)
        daemon->backup->session = NULL;
    if (session->backup >= 0)
        close(session->backup);
    session->backup = -1;
}

json_t *wp_ask_backup(const wp_request *request, wp_error *error)
{
    wp_daemon *daemon = request->daemon;
    if (daemon->backup) {
        wp_error_set(error, WP_FAILED, "another backup is being made; try again when it is done");
        return NULL;
    }
    wp_session *session = wp_session_of(daemon, request->client);
    wp_forget_backup(daemon, session);
    struct wp_backup *backup = daemon->backup = WP_NEW(struct wp_backup, 1);
    const char *path = wp_store_path(daemon->store);
    *backup = (struct wp_backup){.request.data = backup,
                                 .daemon = daemon,
                                 .session = session,
                                 .database = wp_strdup(path),
                                 .copy = wp_format("%s.copy", path),
                                 .file = -1};
    uv_queue_work(daemon->loop, &backup->request, run, finish);
    return NULL;
}

json_t *wp_ask_backup_read(const wp_request *request, wp_error *error)
{
    static const char digits[] = "0123456789abcdef";
    int file = wp_session_of(request->daemon, request->client)->backup;
    unsigned char *bytes = WP_NEW(unsigned char, PIECE);
    ssize_t size =
        pread(file, bytes, PIECE, json_integer_value(json_object_get(request->json, "offset")));
    if (size < 0) {
        wp_error_set(error, WP_FAILED, "cannot read the backup: %s", strerror(errno));
        free(bytes);
        return NULL;
    }
    char *hex = WP_NEW(char, 2 * (size_t)size + 1);
    for (ssize_t i = 0; i < size; i++) {
        hex[2 * i] = digits[bytes[i] >> 4];
        hex[2 * i + 1] = digits[bytes[i] & 15];
    }
    json_t *piece = json_pack("{ss}", "hex", hex);
    free(hex);
    free(bytes);
    return piece;
}
