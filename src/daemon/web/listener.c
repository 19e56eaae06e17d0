#include "daemon/web/listener.h"

#include <arpa/inet.h>
#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/text.h"

typedef union {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} address;

/* Leaves the port in use in `place`. */
static int listen_at(address *place)
{
    socklen_t size = place->any.sa_family == AF_INET6 ? sizeof place->v6 : sizeof place->v4;
    const int yes = 1;
    int fd = socket(place->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -1;
    if (setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
        bind(fd, &place->any, size) == 0 && listen(fd, SOMAXCONN) == 0 &&
        getsockname(fd, &place->any, &size) == 0)
        return fd;
    int cause = errno;
    close(fd);
    errno = cause;
    return -1;
}

/* No browser opens the address that stands for all of a host's. */
static const char *browsable(const char *host)
{
    if (strcmp(host, "0.0.0.0") == 0)
        return "127.0.0.1";
    return strcmp(host, "::") == 0 ? "::1" : host;
}

int wp_web_listen(const wp_http_config *http, char **url, wp_error *error)
{
    bool v6 = strchr(http->host, ':') != NULL;
    address place = {.v6 = {0}};
    place.any.sa_family = v6 ? AF_INET6 : AF_INET;
    in_port_t *port = v6 ? &place.v6.sin6_port : &place.v4.sin_port;
    void *host = v6 ? (void *)&place.v6.sin6_addr : (void *)&place.v4.sin_addr;
    *port = htons((uint16_t)http->port);

    errno = EADDRNOTAVAIL;
    int fd = inet_pton(place.any.sa_family, http->host, host) == 1 ? listen_at(&place) : -1;
    if (fd < 0)
        wp_error_set(error, WP_FAILED,
                     "cannot serve HTTP on port %d of %s: %s; set [http] listen to another "
                     "address, or to off",
                     http->port, http->host, strerror(errno));
    else
        *url = wp_format(v6 ? "http://[%s]:%d/" : "http://%s:%d/", browsable(http->host),
                         ntohs(*port));
    return fd;
}
