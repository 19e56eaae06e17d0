/* The engine to the database and back. One way back serves the start, a reload, a failed commit and
 * a rebuild, so the state is always what the database says. */
#include "base/rounding.h"
#include "daemon/daemon.h"
#include "engine/facts.h"
#include "engine/replay.h"
#include "engine/saved.h"
#include "store/history.h"
#include "store/staging.h"

/* A gateway that lags further behind must not make a restart read all readings since. What it sent
 * after the last checkpoint is then stored, but missing from its parts' trackers. */
#define LONGEST_LAG WP_HOUR

enum {
    SLICE = 4096,
    FEWEST_READINGS = 20000, /* between checkpoints, ... */
    BYTES_A_READING = 20,    /* ... which cost flash no more than this */
    LONGEST_WAIT_MS = 3600 * 1000,
};

static void put_piece(void *store, const char *key, const wp_buffer *value)
{
    wp_store_put_state(store, key, value->data, value->size);
}

static bool get_piece(void *store, const char *key, wp_buffer *value)
{
    return wp_store_get_state(store, key, value);
}

void wp_note_reading(wp_daemon *daemon, wp_time time, size_t count)
{
    wp_checkpoint *checkpoint = &daemon->checkpoint;
    checkpoint->readings += count;
    checkpoint->newest = wp_max(checkpoint->newest, wp_min(time, wp_engine_now(daemon->engine)));
    time = wp_max(time, checkpoint->floor);
    if (checkpoint->replay_from == WP_NO_TIME || time < checkpoint->replay_from) {
        checkpoint->replay_from = time;
        wp_store_set_mark(daemon->store, "replay_from", time);
    }
}

static void begin_checkpoint(wp_daemon *daemon, wp_time newest, size_t bytes)
{
    daemon->checkpoint =
        (wp_checkpoint){.replay_from = WP_NO_TIME,
                        .newest = newest,
                        .floor = newest == WP_NO_TIME ? newest : newest - LONGEST_LAG,
                        .bytes = bytes,
                        .at = uv_now(daemon->loop)};
}

void wp_save_engine(wp_daemon *daemon, bool whole)
{
    const wp_checkpoint *last = &daemon->checkpoint;
    whole |= last->readings >= FEWEST_READINGS && last->readings >= last->bytes / BYTES_A_READING;
    whole |= uv_now(daemon->loop) - last->at >= LONGEST_WAIT_MS;
    size_t bytes =
        wp_engine_save(daemon->engine, whole, &(wp_shelf){daemon->store, put_piece, get_piece});
    if (!whole)
        return;
    if (last->replay_from != WP_NO_TIME)
        wp_store_set_mark(daemon->store, "replay_from", WP_NO_TIME);
    begin_checkpoint(daemon, last->newest, bytes);
}

typedef struct {
    wp_time time;
    size_t machine, position;
    wp_reading reading;
} placed_reading;

static int by_sample(const void *a, const void *b)
{
    const placed_reading *one = a, *other = b;
    if (one->time != other->time)
        return one->time < other->time ? -1 : 1;
    if (one->machine != other->machine)
        return one->machine < other->machine ? -1 : 1;
    return one->position < other->position ? -1 : 1;
}

static void feed_samples(wp_engine *engine, placed_reading *placed, size_t count)
{
    qsort(placed, count, sizeof *placed, by_sample);
    wp_reading *sample = WP_NEW(wp_reading, count);
    for (size_t i = 0, size = 0; i < count; i++) {
        sample[size++] = placed[i].reading;
        if (i + 1 == count || placed[i + 1].time != placed[i].time ||
            placed[i + 1].machine != placed[i].machine) {
            wp_engine_sample_again(engine, placed[i].machine, placed[i].time, sample, size);
            size = 0;
        }
    }
    free(sample);
}

bool wp_feed_stored(wp_store *store, wp_engine *engine, wp_stored_reading *cursor, wp_time until)
{
    wp_stored_reading *rows = WP_NEW(wp_stored_reading, SLICE);
    size_t count = wp_store_readings(store, *cursor, until, rows, SLICE), kept = 0;
    bool full = count == SLICE;
    /* A full slice may end inside a sample. */
    if (full && rows[0].time != rows[SLICE - 1].time)
        while (rows[count - 1].time == rows[SLICE - 1].time)
            count--;
    placed_reading *placed = WP_NEW(placed_reading, count);
    for (size_t i = 0; i < count; i++) {
        const char *machine, *signal;
        *cursor = rows[i];
        if (!wp_store_channel_names(store, rows[i].channel, &machine, &signal))
            continue;
        size_t index = wp_line_find_machine(wp_engine_line(engine), machine);
        if (index != WP_NOT_FOUND)
            placed[kept++] = (placed_reading){rows[i].time, index, i, {signal, rows[i].value}};
    }
    feed_samples(engine, placed, kept);
    free(placed);
    free(rows);
    return full;
}

typedef struct {
    wp_engine *engine;
    wp_error *error;
    bool loaded;
} loading;

static void load_life(void *context, wp_life_names names, const wp_ended_life *stored)
{
    loading *state = context;
    const wp_line *line = wp_engine_line(state->engine);
    size_t machine = wp_line_find_machine(line, names.machine);
    wp_ended_life life = *stored;
    life.part = machine == WP_NOT_FOUND ? machine : wp_line_find_part(line, machine, names.part);
    state->loaded =
        state->loaded && wp_engine_load_life(state->engine, names.type, &life, state->error);
}

static bool load_revision(wp_store *store, json_t **revision, wp_error *error)
{
    wp_buffer text = {0};
    bool stored = wp_store_get_state(store, "revision", &text);
    *revision = stored ? json_loadb(text.data, text.size, 0, NULL) : NULL;
    wp_buffer_free(&text);
    return !stored || json_is_object(json_object_get(*revision, "schedule")) ||
           wp_fail(error, WP_FAILED, "its schedule is damaged");
}

/* Gives the newest time that the engine has had a reading of. */
static wp_time catch_up(wp_store *store, wp_engine *engine, wp_time replay_from)
{
    const wp_line *line = wp_engine_line(engine);
    wp_time until = line->clock == WP_CLOCK_WALL ? wp_engine_now(engine) : INT64_MAX;
    wp_stored_reading cursor = {.time = replay_from};
    while (replay_from != WP_NO_TIME && wp_feed_stored(store, engine, &cursor, until))
        continue;
    wp_time newest = WP_NO_TIME;
    for (size_t i = 0; i < line->machine_count; i++)
        newest = wp_max(newest, wp_engine_machine(engine, i).last_reading);
    return newest;
}

bool wp_restore(wp_daemon *daemon, const wp_setup *setup, wp_error *error)
{
    wp_store *store = daemon->store;
    json_t *revision = NULL;
    loading state = {wp_engine_new_with(setup->line, &setup->models), error, false};
    state.loaded = wp_engine_load(state.engine, &(wp_shelf){store, put_piece, get_piece},
                                  wp_time_now(), error) &&
                   load_revision(store, &revision, error);
    wp_store_visit_lives(store, load_life, &state);
    wp_time replay_from = wp_store_mark(store, "replay_from");
    wp_time newest = state.loaded ? catch_up(store, state.engine, replay_from) : WP_NO_TIME;
    bool rebuild_wanted = wp_store_mark(store, "rebuild") != WP_NO_TIME;
    int64_t staged = wp_store_staged_rows(store);
    if (!state.loaded)
        wp_error_set(
            error, WP_FAILED,
            "%s: %s. To restore, move wearplan.db* aside and copy a "
            "backup to wearplan.db",
            wp_store_path(store), (wp_error[]) { *error } -> message);
    if ((wp_store_has_failed(store) && !wp_store_commit(store, error)) || !state.loaded) {
        json_decref(revision);
        wp_engine_free(state.engine);
        return false;
    }
    wp_abandon_work(daemon);
    wp_drop_rebuild(daemon);
    wp_engine_free(daemon->engine);
    json_decref(daemon->revision);
    daemon->engine = state.engine;
    daemon->revision = revision;
    daemon->engine_lost = false;
    daemon->rebuild_wanted = rebuild_wanted;
    daemon->import.storing = staged > 0;
    daemon->import.littered = true;
    begin_checkpoint(daemon, newest, 0);
    daemon->checkpoint.replay_from = replay_from;
    /* So that crash after crash does not read ever more again. */
    daemon->checkpoint.readings = replay_from == WP_NO_TIME ? 0 : FEWEST_READINGS;
    for (wp_session *session = daemon->sessions; session; session = session->next)
        session->cause = wp_engine_causes(daemon->engine);
    return true;
}
