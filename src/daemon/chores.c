/* Long work on the database, a slice at a time, so that the loop turns in between. */
#include "daemon/daemon.h"

/* Unless keep_readings says so, a database this small is not worth thinning. */
#define SMALL_DATABASE (16 << 20)

static bool tidy(wp_daemon *daemon)
{
    const wp_line *line = daemon->line;
    wp_time now = wp_engine_now(daemon->engine), needed = daemon->checkpoint.replay_from;
    if (now == WP_NO_TIME || daemon->import.client)
        return false;
    if (wp_store_roll_up(daemon->store, now))
        return true;
    if (line->keep_readings == WP_FOREVER ||
        (!line->keep_readings_given && wp_store_used_bytes(daemon->store) < SMALL_DATABASE))
        return false;
    /* Readings that a restart would need cannot expire before the next checkpoint. */
    if (needed != WP_NO_TIME && needed < now - line->keep_readings)
        wp_save_engine(daemon, true);
    wp_expiry expiry = {now, line->keep_readings, line->clock == WP_CLOCK_WALL,
                        daemon->import.finished};
    daemon->import.finished = false;
    return wp_store_expire(daemon->store, &expiry);
}

static void on_chore_timer(uv_timer_t *timer)
{
    wp_daemon *daemon = timer->data;
    if (daemon->failing)
        return;
    bool more = wp_import_step(daemon) || wp_rebuild_step(daemon);
    if (!more && daemon->tidying)
        more = daemon->tidying = tidy(daemon);
    if (wp_store_is_pending(daemon->store))
        wp_turn(daemon, wp_store_has_failed(daemon->store));
    if (more)
        wp_start_chores(daemon);
}

void wp_start_chores(wp_daemon *daemon)
{
    /* With no delay at all, libuv would run the timer again before it looks at the sockets. */
    if (!daemon->stopping)
        uv_timer_start(&daemon->chore_timer, on_chore_timer, 1, 0);
}
