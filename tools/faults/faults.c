/* Preloaded into the daemon by the end-to-end tests, to fail its writes, step its clock and answer
 * for the name server. A test sets the dials, while the daemon runs, through the file that
 * WEARPLAN_FAULTS names; tests/e2e/faults.py is the other end. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum {
    NAME_UNKNOWN,
    NAME_HANGS,
    NAME_IS_LOOPBACK
};

typedef struct {
    _Atomic int64_t writes;    /* to the database and its log so far, with the syncs */
    _Atomic int64_t first_bad; /* these writes fail, counted from 1 */
    _Atomic int64_t last_bad;
    _Atomic int64_t failure;    /* their errno, or 0 for the process to be killed there */
    _Atomic int64_t clock_step; /* seconds */
    _Atomic int64_t name_server;
    _Atomic int64_t lookups;
} dials;

static dials *shared; /* set once, before main */

__attribute__((constructor)) static void map_dials(void)
{
    const char *path = getenv("WEARPLAN_FAULTS");
    int file = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
    void *memory = mmap(NULL, sizeof(dials), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (memory == MAP_FAILED)
        abort();
    close(file);
    shared = memory;
}

static bool write_fails(int file)
{
    char link[32], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (!shared || readlink(link, path, sizeof path - 1) < 0 || !strstr(path, "/wearplan.db"))
        return false;
    int64_t number = ++shared->writes;
    if (number < shared->first_bad || number > shared->last_bad)
        return false;
    if (shared->failure == 0)
        kill(getpid(), SIGKILL);
    errno = (int)shared->failure;
    return true;
}

/* glibc's declarations give the parameters reserved names. */
/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */

ssize_t pwrite64(int file, const void *bytes, size_t size, off64_t offset)
{
    ssize_t (*real)(int, const void *, size_t, off64_t) = dlsym(RTLD_NEXT, "pwrite64");
    return write_fails(file) ? -1 : real(file, bytes, size, offset);
}

int fsync(int file)
{
    return write_fails(file) ? -1 : (int)syscall(SYS_fsync, file);
}

int fdatasync(int file)
{
    return write_fails(file) ? -1 : (int)syscall(SYS_fdatasync, file);
}

int clock_gettime(clockid_t clock, struct timespec *time)
{
    int result = (int)syscall(SYS_clock_gettime, clock, time);
    if (result == 0 && shared && clock == CLOCK_REALTIME)
        time->tv_sec += shared->clock_step;
    return result;
}

/* No name gets past this to a real name server. */
int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints,
                struct addrinfo **found)
{
    int (*real)(const char *, const char *, const struct addrinfo *, struct addrinfo **) =
        dlsym(RTLD_NEXT, "getaddrinfo");
    if (name && strcmp(name, "127.0.0.1") != 0) {
        shared->lookups++;
        while (shared->name_server == NAME_HANGS)
            usleep(10000);
        if (shared->name_server != NAME_IS_LOOPBACK)
            return EAI_NONAME;
    }
    return real("127.0.0.1", service, hints, found);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
