/* Starting, ticking and stopping. */
#include "daemon/daemon.h"

#include <inttypes.h>
#include <signal.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>
#include <time.h>

#include "base/rounding.h"

/* A smaller difference between the two clocks is slewing. */
#define CLOCK_STEP (2 * WP_SECOND)

enum {
    TICK_MS = 1000,
    BACKLOG_WAIT_MS = 1000,
};

static wp_duration since_boot(void)
{
    struct timespec time;
    clock_gettime(CLOCK_BOOTTIME, &time);
    return time.tv_sec * WP_SECOND + time.tv_nsec / 1000;
}

void wp_sync_clock(wp_daemon *daemon)
{
    if (daemon->line->clock != WP_CLOCK_WALL)
        return;
    wp_time now = wp_time_now();
    wp_duration step = now - since_boot() - daemon->clock_offset;
    daemon->clock_offset += step;
    if (imaxabs(step) > CLOCK_STEP) {
        wp_log_warning(&daemon->log, "the clock stepped %s by %s; no part ages by that",
                       step > 0 ? "forward" : "back", wp_duration_describe(imaxabs(step)).text);
        wp_engine_set_time(daemon->engine, now - step);
        wp_engine_clock_stepped(daemon->engine, step);
        daemon->last_stamp = wp_min(daemon->last_stamp, now);
        daemon->checkpoint.newest = wp_min(daemon->checkpoint.newest, now);
        daemon->checkpoint.floor = wp_min(daemon->checkpoint.floor, now);
    }
    wp_engine_set_time(daemon->engine, now);
}

static void on_tick(uv_timer_t *timer)
{
    wp_daemon *daemon = timer->data;
    sd_notify(0, "WATCHDOG=1");
    if (daemon->failing)
        wp_try_store_again(daemon);
    wp_forget_stale_topics(daemon);
    daemon->tidying = true;
    wp_start_chores(daemon);
    wp_turn(daemon, true);
}

static uint64_t tick_period(void)
{
    uint64_t watchdog = 0;
    if (sd_watchdog_enabled(0, &watchdog) <= 0)
        return TICK_MS;
    return (uint64_t)wp_clamp((int64_t)(watchdog / 3000), 10, TICK_MS);
}

static void close_handle(void *handle)
{
    uv_close(handle, NULL);
}

static void stop(wp_daemon *daemon)
{
    daemon->stopping = true;
    wp_abandon_work(daemon);
    if (daemon->engine && daemon->broker && !daemon->failing) {
        wp_save_engine(daemon, true);
        wp_commit(daemon);
    }
    wp_web_stop(daemon->web);
    wp_control_stop(daemon->control);
    wp_broker_stop(daemon->broker);
    close_handle(&daemon->tick);
    close_handle(&daemon->assess_timer);
    close_handle(&daemon->commit_timer);
    close_handle(&daemon->chore_timer);
    /* Closing them would let a second signal kill the process before the database is closed. */
    for (size_t i = 0; i < WP_COUNT(daemon->signals); i++)
        uv_unref((uv_handle_t *)&daemon->signals[i]);
}

static void on_signal(uv_signal_t *handle, int number)
{
    wp_daemon *daemon = handle->data;
    if (daemon->stopping)
        return;
    if (number == SIGHUP) {
        wp_error ignored;
        wp_reload(daemon, &ignored);
        return;
    }
    wp_log_info(&daemon->log, "stopping");
    sd_notify(0, "STOPPING=1");
    stop(daemon);
}

static void open_handles(wp_daemon *daemon)
{
    uv_timer_t *timers[] = {&daemon->tick, &daemon->assess_timer, &daemon->commit_timer,
                            &daemon->chore_timer};
    for (size_t i = 0; i < WP_COUNT(timers); i++) {
        uv_timer_init(daemon->loop, timers[i]);
        timers[i]->data = daemon;
    }
    static const int numbers[] = {SIGTERM, SIGINT, SIGHUP};
    for (size_t i = 0; i < WP_COUNT(numbers); i++) {
        uv_signal_init(daemon->loop, &daemon->signals[i]);
        daemon->signals[i].data = daemon;
        uv_signal_start(&daemon->signals[i], on_signal, numbers[i]);
    }
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

static void on_lost(void *context)
{
    wp_daemon *daemon = context;
    daemon->is_ready = false;
    wp_decoder_expect_repeats(daemon->setup->decoder);
    wp_turn(daemon, true);
}

static bool start(wp_daemon *daemon, const char *config_path, wp_error *error)
{
    daemon->setup = wp_setup_load(config_path, error);
    if (!daemon->setup)
        return false;
    const wp_line *line = daemon->line = daemon->setup->line;
    for (size_t i = 0; i < line->warning_count; i++)
        wp_log_warning(&daemon->log, "%s", line->warnings[i]);
    daemon->store = wp_store_open(line->state_dir, error);
    if (!daemon->store || !wp_restore(daemon, daemon->setup, error))
        return false;
    const wp_control_callbacks requests = {daemon, wp_on_request, wp_on_client_closed};
    daemon->control = wp_control_start(daemon->loop, line->control_socket, &requests, error);
    if (!daemon->control || !wp_start_web(daemon, error))
        return false;
    const wp_broker_callbacks messages = {daemon, wp_on_message, wp_on_burst_end, wp_on_ready,
                                          on_lost};
    daemon->broker = wp_broker_start(daemon->loop, &line->mqtt, &messages, &daemon->log, error);
    if (!daemon->broker)
        return false;
    wp_claim_topics(daemon);
    uv_update_time(daemon->loop);
    if (daemon->revision && line->clock == WP_CLOCK_WALL)
        daemon->calm_until = uv_now(daemon->loop) + BACKLOG_WAIT_MS;
    uv_timer_start(&daemon->tick, on_tick, tick_period(), tick_period());
    wp_log_info(&daemon->log, "wearpland %s: line %s, %zu %s on %zu %s", WEARPLAN_VERSION,
                line->name, line->part_count, line->part_count == 1 ? "part" : "parts",
                line->machine_count, line->machine_count == 1 ? "machine" : "machines");
    wp_start_chores(daemon);
    wp_turn(daemon, true);
    sd_notify(0, "READY=1");
    return true;
}

static void release(wp_daemon *daemon)
{
    wp_drop_rebuild(daemon);
    wp_close_outlets(daemon);
    wp_topic_list_free(&daemon->stale_retained);
    wp_topic_list_free(&daemon->stale_filters);
    json_decref(daemon->revision);
    json_decref(daemon->alerts);
    wp_engine_free(daemon->engine);
    wp_store_close(daemon->store);
    wp_setup_free(daemon->setup);
    free(daemon->sample);
}

bool wp_daemon_run(const char *config_path, const char *log_level, wp_error *error)
{
    uv_loop_t loop;
    wp_daemon daemon = {.loop = &loop, .started = wp_time_now(), .last_stamp = WP_NO_TIME};
    daemon.clock_offset = daemon.started - since_boot();
    if (!wp_log_init(&daemon.log, log_level, error))
        return false;
    if (uv_loop_init(&loop) != 0)
        return wp_fail(error, WP_FAILED, "cannot start the event loop; too many files are open");
    /* The state is for its owner and group. */
    umask(umask(0) | S_IRWXO);
    daemon.alerts = json_array();
    open_handles(&daemon);
    bool started = start(&daemon, config_path, error);
    if (!started)
        stop(&daemon);
    uv_run(&loop, UV_RUN_DEFAULT);
    release(&daemon);
    for (size_t i = 0; i < WP_COUNT(daemon.signals); i++)
        close_handle(&daemon.signals[i]);
    uv_run(&loop, UV_RUN_NOWAIT);
    uv_loop_close(&loop);
    return started;
}
