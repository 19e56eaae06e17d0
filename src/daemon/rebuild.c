/* When history has changed, a second engine goes over all of it, in slices between the live work.
 * The lives that it finds are stored, and the live engine adopts what it knows better. */
#include "base/rounding.h"
#include "daemon/daemon.h"
#include "engine/replay.h"
#include "store/history.h"

enum {
    EVENTS_A_SLICE = 10
};

struct wp_rebuild {
    wp_store *store;
    wp_engine *engine;
    wp_stored_reading cursor;
    wp_time events_until; /* have been given */
    wp_time first;
    bool outdated; /* history has changed again meanwhile */
};

void wp_want_rebuild(wp_daemon *daemon)
{
    wp_store_set_mark(daemon->store, "rebuild", 1);
    daemon->rebuild_wanted = true;
    if (daemon->rebuild)
        daemon->rebuild->outdated = true;
    wp_start_chores(daemon);
}

void wp_drop_rebuild(wp_daemon *daemon)
{
    if (daemon->rebuild)
        wp_engine_free(daemon->rebuild->engine);
    free(daemon->rebuild);
    daemon->rebuild = NULL;
}

double wp_rebuild_progress(const wp_daemon *daemon)
{
    const struct wp_rebuild *rebuild = daemon->rebuild;
    if (!rebuild || rebuild->first == WP_NO_TIME)
        return daemon->rebuild_wanted ? 0 : 1;
    wp_time at = wp_engine_now(rebuild->engine), end = wp_max(at, wp_store_newest(daemon->store));
    return (double)(at - rebuild->first) / (double)(end - rebuild->first + 1);
}

static void replay_event(void *context, const wp_decoded_event *event)
{
    struct wp_rebuild *rebuild = context;
    const wp_line *line = wp_engine_line(rebuild->engine);
    size_t machine = wp_line_find_machine(line, event->machine), count = 0;
    size_t part = machine == WP_NOT_FOUND ? machine : wp_line_find_part(line, machine, event->part);
    if (part == WP_NOT_FOUND ||
        !wp_engine_event(rebuild->engine,
                         &(wp_event){part, event->time, event->kind, event->condition}))
        return;
    wp_store_drop_life_around(rebuild->store, event->machine, event->part, event->time);
    const wp_news *news = wp_engine_news(rebuild->engine, &count);
    for (size_t i = 0; i < count; i++) {
        if (news[i].kind == WP_NEWS_LIFE_ENDED)
            wp_store_life(rebuild->store, line, &news[i].life);
        else if (news[i].kind == WP_NEWS_TRACE_DROPPED)
            wp_store_drop_trace(rebuild->store, news[i].life.id);
    }
    wp_engine_clear_news(rebuild->engine);
}

/* False once it has caught up. */
static bool replay_slice(struct wp_rebuild *rebuild, wp_time until)
{
    for (int turn = 0; turn < EVENTS_A_SLICE; turn++) {
        wp_time event = wp_store_next_event(rebuild->store, rebuild->events_until);
        if (wp_feed_stored(rebuild->store, rebuild->engine, &rebuild->cursor, wp_min(event, until)))
            return true;
        if (event == INT64_MAX)
            return false;
        wp_store_visit_events(rebuild->store, rebuild->events_until, event, replay_event, rebuild);
        rebuild->events_until = event;
    }
    return true;
}

static void finish(wp_daemon *daemon)
{
    bool outdated = daemon->rebuild->outdated;
    wp_engine_adopt(daemon->engine, daemon->rebuild->engine);
    wp_drop_rebuild(daemon);
    if (!outdated)
        wp_store_set_mark(daemon->store, "rebuild", WP_NO_TIME);
    wp_save_engine(daemon, true);
    wp_error error;
    if (!wp_commit(daemon))
        return;
    daemon->rebuild_wanted = outdated;
    /* The new lives reach the life fits and the training by the way that all stored ones do. */
    if (!wp_restore(daemon, daemon->setup, &error))
        wp_log_error(&daemon->log, "the added history is stored, but not in use: %s",
                     error.message);
    wp_turn(daemon, true);
}

bool wp_rebuild_step(wp_daemon *daemon)
{
    if (!daemon->rebuild_wanted)
        return false;
    if (!daemon->rebuild) {
        daemon->rebuild = WP_NEW(struct wp_rebuild, 1);
        *daemon->rebuild =
            (struct wp_rebuild){.store = daemon->store,
                                .engine = wp_engine_new_with(daemon->line, &daemon->setup->models),
                                .cursor.time = WP_NO_TIME,
                                .events_until = WP_NO_TIME,
                                .first = WP_NO_TIME};
        wp_engine_begin_replay(daemon->rebuild->engine);
    }
    struct wp_rebuild *rebuild = daemon->rebuild;
    wp_sync_clock(daemon);
    wp_time until =
        daemon->line->clock == WP_CLOCK_WALL ? wp_engine_now(daemon->engine) : INT64_MAX;
    bool more = replay_slice(rebuild, until);
    if (rebuild->first == WP_NO_TIME)
        rebuild->first = wp_engine_now(rebuild->engine);
    if (!more && !wp_store_has_failed(daemon->store))
        finish(daemon);
    return true;
}
