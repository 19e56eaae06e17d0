#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool read_all(int fd, size_t limit, wp_buffer *out)
{
    const size_t piece = 65536, start = out->size;
    for (;;) {
        WP_RESERVE(out->data, out->capacity, out->size + piece + 1);
        ssize_t count = read(fd, out->data + out->size, piece);
        if (count > 0)
            out->size += (size_t)count;
        out->data[out->size] = '\0';
        if (out->size - start > limit)
            errno = EFBIG;
        else if (count > 0 || (count < 0 && errno == EINTR))
            continue;
        else if (count == 0)
            return true;
        return false;
    }
}

bool wp_file_read(const char *path, size_t limit, wp_buffer *out, wp_error *error)
{
    bool is_input = strcmp(path, "-") == 0;
    int fd = is_input ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    bool done = fd >= 0 && read_all(fd, limit, out);
    int cause = errno;
    if (fd >= 0 && !is_input)
        close(fd);
    if (done)
        return true;
    if (cause == EFBIG)
        return wp_fail(error, WP_BAD_INPUT, "%s is larger than %zu bytes; is it the right file?",
                       path, limit);
    return wp_fail(error, WP_BAD_INPUT, "cannot read %s: %s", path, strerror(cause));
}

struct wp_file_draft {
    char *path;
    char *temporary; /* NULL where `path` is a device or a pipe */
    wp_file_policy policy;
    int fd;
};

static bool write_failed(const char *path, wp_error *error)
{
    if (errno == EEXIST)
        return wp_fail(error, WP_BAD_INPUT, "%s exists already; move it away or give another name",
                       path);
    return wp_fail(error, WP_FAILED, "cannot write %s: %s", path, strerror(errno));
}

static void open_temporary(wp_file_draft *draft, mode_t mode)
{
    for (int attempt = 0; attempt < 100; attempt++) {
        char name[48];
        snprintf(name, sizeof name, ".wearplan-%ld-%d.tmp", (long)getpid(), attempt);
        char *path = wp_path_beside(draft->path, name);
        draft->fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        if (draft->fd >= 0) {
            draft->temporary = path;
            return;
        }
        free(path);
        if (errno != EEXIST)
            return;
    }
}

wp_file_draft *wp_file_begin(const char *path, wp_file_policy policy, mode_t mode, wp_error *error)
{
    struct stat old;
    bool exists = stat(path, &old) == 0;
    bool replaces = exists && policy == WP_FILE_REPLACE && S_ISREG(old.st_mode);
    char *target = replaces ? realpath(path, NULL) : NULL; /* a symbolic link stays one */
    wp_file_draft *draft = WP_NEW(wp_file_draft, 1);
    *draft = (wp_file_draft){.path = target ? target : wp_strdup(path), .policy = policy, .fd = -1};
    if (replaces || !exists)
        open_temporary(draft, replaces ? old.st_mode & 0777 : mode);
    else if (policy == WP_FILE_REPLACE)
        draft->fd = open(path, O_WRONLY | O_CLOEXEC);
    else
        errno = EEXIST;
    if (draft->fd >= 0)
        return draft;
    write_failed(path, error);
    wp_file_discard(draft);
    return NULL;
}

bool wp_file_append(wp_file_draft *draft, const void *bytes, size_t size, wp_error *error)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = write(draft->fd, (const char *)bytes + done, size - done);
        if (count < 0 && errno != EINTR)
            return write_failed(draft->path, error);
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

static bool give_name(const wp_file_draft *draft)
{
    if (draft->policy == WP_FILE_REPLACE)
        return rename(draft->temporary, draft->path) == 0;
    if (renameat2(AT_FDCWD, draft->temporary, AT_FDCWD, draft->path, RENAME_NOREPLACE) == 0)
        return true;
    /* Network file systems lack that flag. */
    return errno != EEXIST && link(draft->temporary, draft->path) == 0 &&
           unlink(draft->temporary) == 0;
}

/* Not every file system can do this, and the file is whole either way. */
static void sync_folder(const char *file)
{
    char *folder = wp_path_beside(file, ".");
    int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
    free(folder);
}

bool wp_file_commit(wp_file_draft *draft, wp_error *error)
{
    bool done = !draft->temporary || (fsync(draft->fd) == 0 && give_name(draft)) ||
                write_failed(draft->path, error);
    if (done && draft->temporary) {
        sync_folder(draft->path);
        free(draft->temporary);
        draft->temporary = NULL;
    }
    wp_file_discard(draft);
    return done;
}

void wp_file_discard(wp_file_draft *draft)
{
    if (!draft)
        return;
    if (draft->fd >= 0)
        close(draft->fd);
    if (draft->temporary)
        unlink(draft->temporary);
    free(draft->temporary);
    free(draft->path);
    free(draft);
}

bool wp_file_write(const char *path, const void *bytes, size_t size, wp_error *error)
{
    wp_file_draft *draft = wp_file_begin(path, WP_FILE_REPLACE, 0666, error);
    if (draft && wp_file_append(draft, bytes, size, error))
        return wp_file_commit(draft, error);
    wp_file_discard(draft);
    return false;
}

char *wp_path_beside(const char *file, const char *path)
{
    const char *slash = strrchr(file, '/');
    if (path[0] == '/' || !slash)
        return wp_strdup(path);
    return wp_format("%.*s/%s", (int)(slash - file), file, path);
}
