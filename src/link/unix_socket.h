/* Unix stream sockets at paths of any length. Both functions give a blocking, close-on-exec
 * descriptor, or -1 with errno set. */
#ifndef WEARPLAN_LINK_UNIX_SOCKET_H
#define WEARPLAN_LINK_UNIX_SOCKET_H

#include <sys/types.h>

/* Fails with EAGAIN, rather than wait, where the server's queue is full. */
int wp_unix_connect(const char *path);

/* Makes the socket file with exactly `mode`, whatever the umask. It does not listen yet. */
int wp_unix_bind(const char *path, mode_t mode);

#endif
