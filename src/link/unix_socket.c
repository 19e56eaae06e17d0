#include "link/unix_socket.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/memory.h"

/* A socket, and an address that is valid while `folder` stays open. */
typedef struct {
    int socket;
    int folder;
    struct sockaddr_un address;
} endpoint;

/* An address holds 107 bytes of path. A longer one is reached through its open folder. */
static bool find_address(endpoint *end, const char *path)
{
    size_t room = sizeof end->address.sun_path;
    int length = snprintf(end->address.sun_path, room, "%s", path);
    const char *slash = strrchr(path, '/');
    if ((size_t)length >= room && slash) {
        char *folder = wp_strdup(path);
        folder[slash - path + 1] = '\0';
        end->folder = open(folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
        free(folder);
        if (end->folder < 0)
            return false;
        length = snprintf(end->address.sun_path, room, "/proc/self/fd/%d%s", end->folder, slash);
    }
    errno = ENAMETOOLONG;
    return (size_t)length < room;
}

static bool begin(endpoint *end, const char *path, int flags)
{
    *end = (endpoint){.socket = -1, .folder = -1, .address.sun_family = AF_UNIX};
    if (!find_address(end, path))
        return false;
    end->socket = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | flags, 0);
    return end->socket >= 0;
}

static int finish(const endpoint *end, bool ok)
{
    int cause = errno;
    if (end->folder >= 0)
        close(end->folder);
    if (!ok && end->socket >= 0)
        close(end->socket);
    errno = cause;
    return ok ? end->socket : -1;
}

int wp_unix_connect(const char *path)
{
    endpoint end;
    bool ok = begin(&end, path, SOCK_NONBLOCK) &&
              connect(end.socket, (struct sockaddr *)&end.address, sizeof end.address) == 0 &&
              fcntl(end.socket, F_SETFL, 0) == 0;
    return finish(&end, ok);
}

int wp_unix_bind(const char *path, mode_t mode)
{
    /* Nobody can connect before listen(), so the moment before chmod() gives nothing away. */
    endpoint end;
    bool ok = begin(&end, path, 0) &&
              bind(end.socket, (struct sockaddr *)&end.address, sizeof end.address) == 0 &&
              chmod(path, mode) == 0;
    return finish(&end, ok);
}
