/* From a changed engine to a commit, and what follows the commit or its failure. */
#include <string.h>

#include "base/json.h"
#include "daemon/daemon.h"
#include "store/history.h"
#include "view/fields.h"
#include "view/payload.h"

enum {
    COMMIT_WAIT_MS = 500, /* readings wait this long for others to share their commit */
    ASSESS_WAIT_MS = 10,
    SWEEP_WAIT_MS = 950, /* RULs go out no more often, ... */
    PARTS_A_SWEEP = 60,  /* ... and less often on a line of more parts than this */
    REPLAY_SWEEP_WAIT_MS = 200,
};

static void take_news(wp_daemon *daemon, const wp_news *news)
{
    const wp_line *line = daemon->line;
    switch (news->kind) {
    case WP_NEWS_LIFE_ENDED:
        wp_store_life(daemon->store, line, &news->life);
        break;
    case WP_NEWS_TRACE_DROPPED:
        wp_store_drop_trace(daemon->store, news->life.id);
        break;
    case WP_NEWS_ALERT:
        json_array_append_new(daemon->alerts, wp_payload_alert(&news->alert));
        break;
    case WP_NEWS_LEARNED:
        wp_log_info(&daemon->log, "trained %s", news->text);
        break;
    case WP_NEWS_HISTORY_CHANGED:
        wp_want_rebuild(daemon);
        break;
    }
}

static void store_revision(wp_daemon *daemon)
{
    const wp_schedule *schedule = wp_engine_schedule(daemon->engine);
    if (!schedule || schedule->revision ==
                         wp_field_count(json_object_get(daemon->revision, "schedule"), "revision"))
        return;
    json_decref(daemon->revision);
    daemon->revision = wp_payload_revision(daemon->line, schedule);
    daemon->revision_is_new = true;
    json_t *summary = wp_payload_summary(json_object_get(daemon->revision, "schedule"));
    char *whole = wp_json_dump(daemon->revision), *brief = wp_json_dump(summary);
    wp_store_put_state(daemon->store, "revision", whole, strlen(whole));
    wp_store_add_revision(daemon->store, schedule->revision, schedule->time, schedule->reason,
                          brief);
    free(whole);
    free(brief);
    json_decref(summary);
}

static void store_changes(wp_daemon *daemon)
{
    size_t count = 0;
    const wp_news *news = wp_engine_news(daemon->engine, &count);
    for (size_t i = 0; i < count; i++)
        take_news(daemon, &news[i]);
    wp_engine_clear_news(daemon->engine);
    store_revision(daemon);
}

static void publish_alert(wp_daemon *daemon, json_t *alert)
{
    wp_log_write(&daemon->log, wp_field_is(alert, "state", "raised") ? WP_LOG_WARNING : WP_LOG_INFO,
                 "alert (%s): %s", wp_field_text(alert, "kind"), wp_field_text(alert, "text"));
    wp_publish_below(daemon, "alerts", alert);
}

json_t *wp_store_alert(const wp_daemon *daemon)
{
    wp_alert alert = {"store", daemon->failing, daemon->failed_at, NULL, NULL, NULL, NULL};
    alert.text = daemon->failing ? wp_format("nothing is taken in, and the broker keeps what is "
                                             "sent: %s",
                                             daemon->failure.message)
                                 : wp_strdup("cleared: the database takes writes again");
    json_t *payload = wp_payload_alert(&alert);
    free(alert.text);
    return payload;
}

static void fail(wp_daemon *daemon)
{
    daemon->failing = daemon->engine_lost = true;
    daemon->failed_at = wp_time_now();
    daemon->revision_is_new = false;
    daemon->pending = daemon->tallies;
    json_array_clear(daemon->alerts);
    wp_broker_drop(daemon->broker);
    wp_decoder_expect_repeats(daemon->setup->decoder);
    wp_drop_import(daemon);
    wp_abandon_work(daemon);
    wp_answer_waiting(daemon);
    wp_log_error(&daemon->log, "cannot store, and will try again: %s", daemon->failure.message);
    wp_publish_below(daemon, "alerts", wp_store_alert(daemon));
    /* A full disk can still be read. */
    wp_error ignored;
    wp_restore(daemon, daemon->setup, &ignored);
    wp_engine_assess(daemon->engine, false);
}

void wp_try_store_again(wp_daemon *daemon)
{
    wp_store_set_mark(daemon->store, "last_trial", wp_time_now());
    if (!wp_store_commit(daemon->store, &daemon->failure) ||
        !wp_restore(daemon, daemon->setup, &daemon->failure))
        return;
    daemon->failing = false;
    daemon->failed_at = wp_time_now();
    wp_log_info(&daemon->log, "the database takes writes again");
    wp_publish_below(daemon, "alerts", wp_store_alert(daemon));
    wp_claim_topics(daemon);
}

static void log_revision(const wp_daemon *daemon)
{
    const json_t *schedule = json_object_get(daemon->revision, "schedule");
    wp_log_info(&daemon->log, "revision %lld: %s (%zu tasks, %zu moved, %s)",
                wp_field_count(schedule, "revision"), wp_field_text(schedule, "reason"),
                json_array_size(json_object_get(schedule, "tasks")),
                json_array_size(json_object_get(schedule, "moved")),
                wp_field_text(schedule, "status"));
}

static bool commit(wp_daemon *daemon, wp_publish_scope scope)
{
    uv_timer_stop(&daemon->commit_timer);
    if (daemon->failing)
        return false;
    store_changes(daemon);
    wp_save_engine(daemon, false);
    if (!wp_store_commit(daemon->store, &daemon->failure)) {
        fail(daemon);
        return false;
    }
    daemon->tallies = daemon->pending;
    if (daemon->revision_is_new)
        log_revision(daemon);
    wp_publish(daemon, scope);
    daemon->revision_is_new = false;
    for (size_t i = 0; i < json_array_size(daemon->alerts); i++)
        publish_alert(daemon, json_incref(json_array_get(daemon->alerts, i)));
    json_array_clear(daemon->alerts);
    wp_broker_release(daemon->broker);
    wp_answer_waiting(daemon);
    return true;
}

bool wp_commit(wp_daemon *daemon)
{
    return commit(daemon, WP_PUBLISH_NEWS);
}

static bool sweep_is_due(const wp_daemon *daemon, uint64_t now)
{
    uint64_t wait = daemon->line->clock == WP_CLOCK_WALL ? SWEEP_WAIT_MS : REPLAY_SWEEP_WAIT_MS;
    return now - daemon->swept_at >= wait * (1 + daemon->line->part_count / PARTS_A_SWEEP);
}

static void on_commit_timer(uv_timer_t *timer)
{
    wp_turn(timer->data, true);
}

static void commit_within(wp_daemon *daemon, uint64_t wait)
{
    uv_timer_t *timer = &daemon->commit_timer;
    if (!uv_is_active((uv_handle_t *)timer) || uv_timer_get_due_in(timer) > wait)
        uv_timer_start(timer, on_commit_timer, wait, 0);
}

static void on_assess_timer(uv_timer_t *timer)
{
    wp_turn(timer->data, false);
}

void wp_turn(wp_daemon *daemon, bool urgent)
{
    if (daemon->failing || daemon->stopping)
        return;
    uint64_t now = uv_now(daemon->loop);
    bool calm = now < daemon->calm_until, sweep = !calm && sweep_is_due(daemon, now);
    wp_sync_clock(daemon);
    if (!calm && (urgent || sweep || now - daemon->assessed_at >= ASSESS_WAIT_MS)) {
        daemon->assessed_at = now;
        uv_timer_stop(&daemon->assess_timer);
        wp_engine_assess(daemon->engine, sweep);
        wp_start_work(daemon);
    } else if (!uv_is_active((uv_handle_t *)&daemon->assess_timer)) {
        uv_timer_start(&daemon->assess_timer, on_assess_timer, ASSESS_WAIT_MS, 0);
    }
    if (sweep) {
        daemon->swept_at = now;
        wp_record_estimates(daemon);
    }
    size_t news = 0;
    wp_engine_news(daemon->engine, &news);
    if (urgent || sweep || news > 0)
        commit(daemon, sweep ? WP_PUBLISH_SWEEP : WP_PUBLISH_NEWS);
    else
        commit_within(daemon, COMMIT_WAIT_MS);
}
