/* The daemon's state, and what its files ask of each other. All of it belongs to the loop's thread.
 *
 * Whatever changes the engine ends in wp_turn, which assesses, stores the news, starts jobs and
 * sees to a commit. Only wp_commit lets anything out: acknowledgements, publications and answers.
 */
#ifndef WEARPLAN_DAEMON_DAEMON_H
#define WEARPLAN_DAEMON_DAEMON_H

#include "daemon/broker.h"
#include "daemon/control.h"
#include "daemon/setup.h"
#include "daemon/web/web.h"
#include "store/readings.h"
#include "store/topics.h"

typedef struct {
    int64_t stored, duplicate, rejected, late;
} wp_tally;

typedef struct {
    wp_tally readings, events, inspections;
} wp_tallies;

/* Readings change the engine's state too often to save it each time. They are stored, and after a
 * crash those since the last checkpoint are given to the engine again. */
typedef struct {
    wp_time replay_from; /* WP_NO_TIME if no reading has come since */
    wp_time newest;      /* of all readings that the engine has had */
    wp_time floor;       /* replay_from goes no lower */
    size_t readings;     /* since then */
    size_t bytes;        /* of the last one */
    uint64_t at;         /* on the loop's clock, in milliseconds */
} wp_checkpoint;

/* A control connection that is owed something. */
typedef struct wp_session {
    struct wp_session *next;
    wp_control_client *client;
    json_t *answer; /* to be sent once a revision covers `cause`; or NULL */
    char *part;     /* the address of the part that it is about */
    uint64_t cause;
    bool committed; /* what was asked for is, though not yet its revision */
    int backup;     /* the finished copy, or -1 */
} wp_session;

typedef struct {
    wp_control_client *client; /* that is sending one, or NULL */
    bool events;
    json_t *new_channels;
    wp_time latest; /* of its rows */
    int64_t rows, done, stored;
    bool storing;  /* accepted chunks are left */
    bool littered; /* chunks that were never accepted may be left */
    bool finished; /* rows were stored since the last expiry */
} wp_import;

typedef struct wp_daemon {
    uv_loop_t *loop;
    wp_log log;
    wp_setup *setup;
    const wp_line *line;
    wp_store *store;
    wp_engine *engine;
    json_t *revision; /* the newest (view/payload.h), or NULL */
    wp_broker *broker;
    wp_control *control;
    wp_web *web;
    uv_timer_t tick, assess_timer, commit_timer, chore_timer;
    uv_signal_t signals[3];
    bool stopping;
    wp_time started;
    wp_duration clock_offset; /* the wall clock less the time since boot */

    bool failing;     /* the store is; nothing is taken in until a trial write succeeds */
    bool engine_lost; /* and the engine holds what was never committed */
    wp_error failure;
    wp_time failed_at;
    wp_checkpoint checkpoint;
    uint64_t calm_until; /* no assessment before then, while a backlog may still be on its way */
    uint64_t assessed_at, swept_at;

    wp_tallies pending, tallies; /* as they will be after the next commit, and as of the last */
    wp_error rejection, rejected_topic; /* the last */
    wp_time rejected_at;
    wp_log_limit rejection_limit, notice_limit;
    wp_time last_stamp; /* given to a reading that had no time */
    wp_reading *sample;
    size_t sample_capacity;

    struct wp_work *work[WP_JOB_LEARN + 1];
    int64_t solves;
    double solve_seconds;

    struct wp_outlets *outlets;
    json_t *alerts; /* to be published after the next commit */
    bool revision_is_new;
    wp_topic_list stale_retained, stale_filters;
    bool is_ready; /* the broker has our subscriptions */

    wp_session *sessions;
    struct wp_backup *backup;
    wp_import import;
    struct wp_rebuild *rebuild;
    bool rebuild_wanted, tidying;
} wp_daemon;

/* daemon.c */
bool wp_daemon_run(const char *config_path, const char *log_level, wp_error *error);
void wp_sync_clock(wp_daemon *daemon);

/* reload.c */
void wp_claim_topics(wp_daemon *daemon);
void wp_on_ready(void *context);
void wp_forget_stale_topics(wp_daemon *daemon);
bool wp_start_web(wp_daemon *daemon, wp_error *error);
bool wp_reload(wp_daemon *daemon, wp_error *error);

/* restore.c. Replaces the engine by one made from the database under `setup`; on failure the old
 * one stays. */
bool wp_restore(wp_daemon *daemon, const wp_setup *setup, wp_error *error);
void wp_note_reading(wp_daemon *daemon, wp_time time, size_t count);
void wp_save_engine(wp_daemon *daemon, bool whole);

/* Gives an engine the next slice of stored readings after `cursor`, and tells whether more follow.
 */
bool wp_feed_stored(wp_store *store, wp_engine *engine, wp_stored_reading *cursor, wp_time until);

/* turn.c. `urgent`: somebody waits, so commit at once. */
void wp_turn(wp_daemon *daemon, bool urgent);
bool wp_commit(wp_daemon *daemon);
void wp_try_store_again(wp_daemon *daemon);
json_t *wp_store_alert(const wp_daemon *daemon);

/* ingest.c */
void wp_on_message(void *context, const wp_broker_message *message);
void wp_on_burst_end(void *context, bool urgent);
bool wp_check_time(const wp_daemon *daemon, wp_time time, wp_error *error);

typedef struct {
    bool stored, applied;
} wp_event_outcome;

/* Gives the event a time if it has none. */
bool wp_take_event(wp_daemon *daemon, wp_decoded_event *event, size_t part,
                   wp_event_outcome *outcome, wp_error *error);

/* work.c */
void wp_start_work(wp_daemon *daemon);
void wp_abandon_work(wp_daemon *daemon);

/* publish.c */
void wp_open_outlets(wp_daemon *daemon, wp_topic_list *retained);
void wp_close_outlets(wp_daemon *daemon);
void wp_record_estimates(wp_daemon *daemon);
void wp_publish_below(wp_daemon *daemon, const char *topic, json_t *payload);

typedef enum {
    WP_PUBLISH_NEWS,  /* a new revision, and RULs that an event has changed */
    WP_PUBLISH_SWEEP, /* all that has changed */
    WP_PUBLISH_ALL,
} wp_publish_scope;

void wp_publish(wp_daemon *daemon, wp_publish_scope scope);

/* requests.c */
void wp_on_request(void *context, wp_control_client *client, const json_t *request);
void wp_on_client_closed(void *context, wp_control_client *client);
json_t *wp_on_query(void *context, const json_t *request, wp_error *error);
wp_session *wp_session_of(wp_daemon *daemon, wp_control_client *client);
bool wp_part_of(const wp_daemon *daemon, const json_t *request, size_t *part, wp_error *error);
bool wp_time_of(const wp_daemon *daemon, const json_t *request, const char *key, wp_time *time,
                wp_error *error);

typedef struct {
    wp_daemon *daemon;
    wp_control_client *client; /* NULL for HTTP */
    const json_t *json;
} wp_request;

/* Answers with a new reference, or with NULL: then either `error` is filled, or its code is still
 * WP_OK and the answer comes later. */
typedef json_t *wp_handler(const wp_request *request, wp_error *error);

/* status.c */
wp_handler wp_ask_status;

/* commands.c */
wp_handler wp_ask_record, wp_ask_pin, wp_ask_unpin, wp_ask_replan;
void wp_answer_waiting(wp_daemon *daemon);

/* backup.c */
wp_handler wp_ask_backup, wp_ask_backup_read;
void wp_forget_backup(wp_daemon *daemon, wp_session *session);

/* import.c */
wp_handler wp_ask_import_begin, wp_ask_import_rows, wp_ask_import_commit, wp_ask_import_progress;
void wp_drop_import(wp_daemon *daemon);
bool wp_import_step(wp_daemon *daemon);

/* rebuild.c */
void wp_want_rebuild(wp_daemon *daemon);
bool wp_rebuild_step(wp_daemon *daemon);
double wp_rebuild_progress(const wp_daemon *daemon);
void wp_drop_rebuild(wp_daemon *daemon);

/* chores.c */
void wp_start_chores(wp_daemon *daemon);

#endif
