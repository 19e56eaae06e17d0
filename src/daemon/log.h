/* The daemon's log: one printable line a message, on standard error. */
#ifndef WEARPLAN_DAEMON_LOG_H
#define WEARPLAN_DAEMON_LOG_H

#include <stdint.h>

#include "wearplan/error.h"

/* The values are syslog's priorities. */
typedef enum {
    WP_LOG_ERROR = 3,
    WP_LOG_WARNING = 4,
    WP_LOG_INFO = 6,
    WP_LOG_DEBUG = 7,
} wp_log_level;

/* Never changes once made, so threads may share it. */
typedef struct {
    wp_log_level level; /* the least urgent that is written */
    bool journal;       /* lines start with <N> for journald, rather than with time and level */
} wp_log;

/* `level` is error, warning, info or debug; NULL means info. Finds out whether standard error is
 * the journal. */
bool wp_log_init(wp_log *log, const char *level, wp_error *error);

/* Control characters and bad UTF-8 become '?', and a very long message is cut. */
void wp_log_write(const wp_log *log, wp_log_level level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#define wp_log_error(log, ...) wp_log_write(log, WP_LOG_ERROR, __VA_ARGS__)
#define wp_log_warning(log, ...) wp_log_write(log, WP_LOG_WARNING, __VA_ARGS__)
#define wp_log_info(log, ...) wp_log_write(log, WP_LOG_INFO, __VA_ARGS__)
#define wp_log_debug(log, ...) wp_log_write(log, WP_LOG_DEBUG, __VA_ARGS__)

/* Limits one kind of complaint to a burst of ten, then one every ten seconds. Start from {0}. */
typedef struct {
    uint64_t paid_until; /* monotonic milliseconds */
    uint64_t held_back;
} wp_log_limit;

/* As wp_log_write, within the limit. The next line written says how many were held back. */
void wp_log_limited(const wp_log *log, wp_log_limit *limit, wp_log_level level, const char *format,
                    ...) __attribute__((format(printf, 4, 5)));

/* The limit's rule alone: whether a line may be written at `now`, in monotonic milliseconds. */
bool wp_log_limit_admits(wp_log_limit *limit, uint64_t now);

#endif
