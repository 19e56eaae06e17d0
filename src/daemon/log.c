#include "daemon/log.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <uv.h>

#include "base/text.h"
#include "base/time.h"

enum {
    LONGEST_MESSAGE = 2000,
    BURST = 10,
    INTERVAL_MS = 10000
};

static const char *const level_names[] = {
    [WP_LOG_ERROR] = "error",
    [WP_LOG_WARNING] = "warning",
    [WP_LOG_INFO] = "info",
    [WP_LOG_DEBUG] = "debug",
};

/* The variable is inherited, so it counts only if it names the stream that we really have. */
static bool stderr_is_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    if (!stream || fstat(STDERR_FILENO, &status) != 0)
        return false;
    char ours[48];
    snprintf(ours, sizeof ours, "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return strcmp(stream, ours) == 0;
}

bool wp_log_init(wp_log *log, const char *level, wp_error *error)
{
    *log = (wp_log){.level = WP_LOG_INFO, .journal = stderr_is_journal()};
    if (!level)
        return true;
    for (size_t i = 0; i < WP_COUNT(level_names); i++) {
        if (level_names[i] && strcmp(level, level_names[i]) == 0) {
            log->level = (wp_log_level)i;
            return true;
        }
    }
    return wp_fail(error, WP_BAD_INPUT, "\"%s\" is no log level; use error, warning, info or debug",
                   level);
}

static void write_line(const wp_log *log, wp_log_level level, uint64_t held_back,
                       const char *format, va_list arguments)
{
    int callers_errno = errno;
    char message[LONGEST_MESSAGE];
    bool cut = vsnprintf(message, sizeof message, format, arguments) >= (int)sizeof message;
    wp_make_printable(message);

    wp_buffer line = {0};
    if (log->journal)
        wp_buffer_printf(&line, "<%d>", (int)level);
    else
        wp_buffer_printf(&line,
                         "%s %s: ", wp_time_format(wp_time_now() / WP_SECOND * WP_SECOND).text,
                         level_names[level]);
    wp_buffer_printf(&line, "%s%s", message, cut ? "..." : "");
    if (held_back)
        wp_buffer_printf(&line, " (and %" PRIu64 " more like it, not shown)", held_back);
    wp_buffer_puts(&line, "\n");
    /* One write, so that lines of different threads do not mix. */
    while (write(STDERR_FILENO, line.data, line.size) < 0 && errno == EINTR)
        continue;
    wp_buffer_free(&line);
    errno = callers_errno;
}

void wp_log_write(const wp_log *log, wp_log_level level, const char *format, ...)
{
    if (level > log->level)
        return;
    va_list arguments;
    va_start(arguments, format);
    write_line(log, level, 0, format, arguments);
    va_end(arguments);
}

bool wp_log_limit_admits(wp_log_limit *limit, uint64_t now)
{
    /* Each line costs one interval, and may be bought on credit up to the burst. */
    if (limit->paid_until < now)
        limit->paid_until = now;
    if (limit->paid_until - now > (uint64_t)(BURST - 1) * INTERVAL_MS) {
        limit->held_back++;
        return false;
    }
    limit->paid_until += INTERVAL_MS;
    return true;
}

void wp_log_limited(const wp_log *log, wp_log_limit *limit, wp_log_level level, const char *format,
                    ...)
{
    if (level > log->level || !wp_log_limit_admits(limit, uv_hrtime() / 1000000))
        return;
    va_list arguments;
    va_start(arguments, format);
    write_line(log, level, limit->held_back, format, arguments);
    va_end(arguments);
    limit->held_back = 0;
}
