#include "base/progress.h"

#include <math.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "base/time.h"

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

wp_progress wp_progress_start(const char *label)
{
    double now = seconds_now();
    bool terminal = isatty(STDERR_FILENO);
    return (wp_progress){.label = label,
                         .started = now,
                         .next_draw = now + (terminal ? 0.5 : 2),
                         .terminal = terminal};
}

void wp_progress_update(wp_progress *progress, double done, double total)
{
    double now = seconds_now(), elapsed = now - progress->started;
    if (now < progress->next_draw)
        return;
    progress->next_draw = now + (progress->terminal ? 0.2 : 5);
    progress->drawn = true;
    char state[96];
    double share = total > 0 ? fmin(done / total, 1) : 0;
    if (!(total > 0))
        snprintf(state, sizeof state, "%.0f", done);
    else if (share < 0.02 || elapsed < 2)
        snprintf(state, sizeof state, "%.0f%%", floor(100 * share));
    else
        snprintf(
            state, sizeof state, "%.0f%%, about %s left", floor(100 * share),
            wp_duration_describe((wp_duration)ceil(elapsed / share - elapsed) * WP_SECOND).text);
    fprintf(stderr, progress->terminal ? "\r%s: %s\x1B[K" : "%s: %s\n", progress->label, state);
}

void wp_progress_end(wp_progress *progress)
{
    if (progress->terminal && progress->drawn)
        fputs("\r\x1B[K", stderr);
    progress->drawn = false;
}
