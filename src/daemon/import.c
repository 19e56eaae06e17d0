/* Imports: rows are checked and staged as they arrive, and stored in slices once all have. */
#include <string.h>

#include "base/rounding.h"
#include "daemon/daemon.h"
#include "store/history.h"
#include "store/staging.h"
#include "view/fields.h"

enum {
    MOST_ROWS = 5000 /* a request */
};

static bool check_name(const char *name, wp_error *error)
{
    if (name && (!name[0] || strlen(name) > WP_DECODED_NAME_MAX || !wp_is_printable(name)))
        return wp_fail(error, WP_BAD_INPUT, "\"%.40s\" is no name; write 1 to %d printable bytes",
                       name, WP_DECODED_NAME_MAX);
    return true;
}

static bool read_reading(json_t *row, wp_decoded_reading *reading, wp_error *error)
{
    json_int_t time = 0;
    if (json_unpack(row, "[IssF!]", &time, &reading->machine, &reading->signal, &reading->value))
        return wp_fail(error, WP_BAD_INPUT, "a reading is [time, machine, signal, value]");
    reading->time = time;
    return check_name(reading->machine, error) && check_name(reading->signal, error);
}

static bool read_event(json_t *row, wp_decoded_event *event, wp_error *error)
{
    json_int_t time = 0;
    const char *word = NULL;
    if (json_unpack(row, "[Isss]", &time, &event->machine, &event->part, &word))
        return wp_fail(error, WP_BAD_INPUT,
                       "an event is [time, machine, part, event, id, condition]");
    event->time = time;
    event->id = json_string_value(json_array_get(row, 4));
    return check_name(event->machine, error) && check_name(event->part, error) &&
           check_name(event->id, error) && wp_event_parse(word, &event->kind, error) &&
           wp_condition_parse(json_string_value(json_array_get(row, 5)), &event->condition, error);
}

static bool check_channel(wp_daemon *daemon, const wp_decoded_reading *reading, wp_error *error)
{
    if (wp_store_find_channel(daemon->store, reading->machine, reading->signal))
        return true;
    char *key = wp_format("%s\n%s", reading->machine, reading->signal);
    json_object_set_new(daemon->import.new_channels, key, json_null());
    free(key);
    size_t total = json_object_size(daemon->import.new_channels) +
                   (size_t)wp_store_channel_count(daemon->store);
    return total <= WP_MOST_CHANNELS ||
           wp_fail(error, WP_BAD_INPUT,
                   "the line would have over %d signals; check the machine and signal columns",
                   WP_MOST_CHANNELS);
}

static bool check_row(wp_daemon *daemon, json_t *row, wp_error *error)
{
    wp_decoded_event event = {0};
    wp_decoded_reading reading = {0};
    if (daemon->import.events
            ? !read_event(row, &event, error)
            : !read_reading(row, &reading, error) || !check_channel(daemon, &reading, error))
        return false;
    wp_time time = daemon->import.events ? event.time : reading.time;
    if (time < 365 * WP_DAY)
        return wp_fail(error, WP_BAD_INPUT, "its time is before 1971; check the time column");
    /* Rows may come in any order, so a replay's own future is judged by the latest so far. */
    if (daemon->line->clock == WP_CLOCK_WALL || daemon->import.latest == WP_NO_TIME ||
        !wp_decode_check_future(time, daemon->import.latest, NULL))
        if (!wp_check_time(daemon, time, error))
            return false;
    daemon->import.latest = wp_max(daemon->import.latest, time);
    return true;
}

void wp_drop_import(wp_daemon *daemon)
{
    wp_import *import = &daemon->import;
    json_decref(import->new_channels);
    import->new_channels = NULL;
    import->littered |= import->client != NULL;
    import->client = NULL;
}

json_t *wp_ask_import_begin(const wp_request *request, wp_error *error)
{
    wp_daemon *daemon = request->daemon;
    wp_import *import = &daemon->import;
    bool events = wp_field_is(request->json, "what", "events");
    if (!events && !wp_field_is(request->json, "what", "readings")) {
        wp_error_set(error, WP_BAD_INPUT, "only readings and events can be imported");
        return NULL;
    }
    if (import->client || import->storing) {
        wp_error_set(error, WP_FAILED, "another import is running; try again when it is done");
        return NULL;
    }
    while (wp_store_discard_staged(daemon->store))
        continue;
    *import = (wp_import){.client = request->client,
                          .events = events,
                          .new_channels = json_object(),
                          .latest = WP_NO_TIME,
                          .finished = import->finished};
    return json_object();
}

static bool is_importing(const wp_request *request, wp_error *error)
{
    return request->daemon->import.client == request->client ||
           wp_fail(error, WP_FAILED,
                   "the import was dropped, and nothing of it is stored; run it again");
}

static json_t *committed(wp_daemon *daemon, json_t *result, wp_error *error)
{
    if (wp_commit(daemon))
        return result;
    json_decref(result);
    *error = daemon->failure;
    return NULL;
}

json_t *wp_ask_import_rows(const wp_request *request, wp_error *error)
{
    wp_daemon *daemon = request->daemon;
    const json_t *rows = json_object_get(request->json, "rows");
    size_t count = json_array_size(rows);
    if (!is_importing(request, error))
        return NULL;
    bool good = (json_is_array(rows) && count <= MOST_ROWS) ||
                wp_fail(error, WP_BAD_INPUT, "send an array of at most %d rows", MOST_ROWS);
    for (size_t i = 0; good && i < count; i++) {
        good = check_row(daemon, json_array_get(rows, i), error);
        if (!good)
            wp_error_prefix(error, "row %zu: ", i);
    }
    if (!good) {
        wp_drop_import(daemon);
        return NULL;
    }
    char *text = json_dumps(rows, JSON_COMPACT | JSON_REAL_PRECISION(17));
    wp_store_stage(daemon->store, &(wp_import_chunk){daemon->import.events, (int64_t)count, text});
    free(text);
    daemon->import.rows += (int64_t)count;
    return committed(daemon, json_object(), error);
}

json_t *wp_ask_import_commit(const wp_request *request, wp_error *error)
{
    wp_daemon *daemon = request->daemon;
    if (!is_importing(request, error))
        return NULL;
    wp_store_accept_staged(daemon->store);
    wp_drop_import(daemon);
    daemon->import.storing = true;
    wp_start_chores(daemon);
    return committed(daemon, json_pack("{sI}", "rows", (json_int_t)daemon->import.rows), error);
}

json_t *wp_ask_import_progress(const wp_request *request, wp_error *error)
{
    const wp_daemon *daemon = request->daemon;
    const wp_import *import = &daemon->import;
    if (daemon->failing) {
        *error = daemon->failure;
        wp_error_prefix(error, "the import is accepted, and goes on once this is mended: ");
        return NULL;
    }
    return json_pack("{sI sI sI sI sf sb}", "rows", (json_int_t)import->rows, "done",
                     (json_int_t)import->done, "stored", (json_int_t)import->stored, "duplicate",
                     (json_int_t)(import->done - import->stored), "learning",
                     import->storing ? 0 : wp_rebuild_progress(daemon), "finished",
                     !import->storing && !daemon->rebuild_wanted &&
                         !wp_engine_is_busy(daemon->engine));
}

static bool store_row(wp_store *store, json_t *row, bool is_event)
{
    wp_decoded_event event = {0};
    wp_decoded_reading reading = {0};
    if (is_event)
        return read_event(row, &event, NULL) && wp_store_add_event(store, &event);
    return read_reading(row, &reading, NULL) &&
           wp_store_add_reading(store, reading.time,
                                wp_store_add_channel(store, reading.machine, reading.signal),
                                reading.value);
}

bool wp_import_step(wp_daemon *daemon)
{
    wp_import *import = &daemon->import;
    if (import->littered && !import->client)
        import->littered = wp_store_discard_staged(daemon->store);
    wp_import_chunk chunk;
    if (!import->storing)
        return import->littered && !import->client;
    import->storing = wp_store_take_staged(daemon->store, &chunk);
    if (!import->storing)
        return true;
    json_t *rows = json_loads(chunk.rows, 0, NULL);
    int64_t stored = 0;
    for (size_t i = 0; i < json_array_size(rows); i++)
        stored += store_row(daemon->store, json_array_get(rows, i), chunk.events);
    json_decref(rows);
    free(chunk.rows);
    if (stored > 0)
        wp_want_rebuild(daemon);
    import->finished = true;
    if (wp_commit(daemon)) {
        import->done += chunk.row_count;
        import->stored += stored;
    }
    return true;
}
