/* The verbs of the control protocol (docs/architecture.md), and those of them that only read. */
#include <string.h>

#include "base/json.h"
#include "base/rounding.h"
#include "daemon/daemon.h"
#include "store/export.h"
#include "store/history.h"
#include "view/payload.h"
#include "view/query.h"

static const char *text_of(const json_t *request, const char *key)
{
    return json_string_value(json_object_get(request, key));
}

bool wp_part_of(const wp_daemon *daemon, const json_t *request, size_t *part, wp_error *error)
{
    const char *address = text_of(request, "part");
    return wp_line_require_part(daemon->line, address ? address : "", part, error);
}

bool wp_time_of(const wp_daemon *daemon, const json_t *request, const char *key, wp_time *time,
                wp_error *error)
{
    const char *text = text_of(request, key);
    *time = WP_NO_TIME;
    return !text || wp_time_parse_loose(text, daemon->line->zone, WP_ORDER_UNKNOWN, time, error);
}

/* WP_NOT_FOUND where the request names none. */
static bool machine_of(const wp_daemon *daemon, const json_t *request, size_t *machine,
                       wp_error *error)
{
    const char *name = text_of(request, "machine");
    *machine = WP_NOT_FOUND;
    return !name || wp_line_require_machine(daemon->line, name, machine, error);
}

static json_t *ask_schedule(const wp_request *request, wp_error *error)
{
    wp_daemon *daemon = request->daemon;
    size_t machine;
    if (!machine_of(daemon, request->json, &machine, error))
        return NULL;
    if (!daemon->revision) {
        wp_error_set(error, WP_FAILED, "there is no schedule yet: %s",
                     wp_engine_now(daemon->engine) == WP_NO_TIME
                         ? "with clock = readings, the line starts at its first reading"
                         : "the first one is being made; ask again in a moment");
        return NULL;
    }
    return machine == WP_NOT_FOUND ? json_incref(json_object_get(daemon->revision, "schedule"))
                                   : wp_payload_machine_schedule(
                                         daemon->revision, daemon->line->machines[machine].name);
}

static json_t *ask_parts(const wp_request *request, wp_error *error)
{
    wp_daemon *daemon = request->daemon;
    size_t machine;
    if (!machine_of(daemon, request->json, &machine, error))
        return NULL;
    json_t *parts = json_array();
    for (size_t i = 0; i < daemon->line->part_count; i++)
        if (machine == WP_NOT_FOUND || daemon->line->parts[i].machine == machine)
            json_array_append_new(parts, wp_payload_rul(daemon->engine, i));
    return parts;
}

static json_t *ask_explain(const wp_request *request, wp_error *error)
{
    wp_daemon *daemon = request->daemon;
    size_t part;
    return wp_part_of(daemon, request->json, &part, error)
               ? wp_query_explain(daemon->engine, daemon->revision, part)
               : NULL;
}

static json_t *ask_series(const wp_request *request, wp_error *error)
{
    wp_daemon *daemon = request->daemon;
    size_t part;
    return wp_part_of(daemon, request->json, &part, error)
               ? wp_query_series(daemon->engine, daemon->store, part)
               : NULL;
}

static json_t *ask_history(const wp_request *request, wp_error *error)
{
    (void)error;
    const json_t *limit = json_object_get(request->json, "limit");
    return wp_query_history(request->daemon->store,
                            limit ? wp_clamp(json_integer_value(limit), 0, WP_MOST_REVISIONS) : 20);
}

static json_t *ask_calendar(const wp_request *request, wp_error *error)
{
    (void)error;
    return wp_query_calendar(request->daemon->engine);
}

static json_t *ask_report(const wp_request *request, wp_error *error)
{
    (void)error;
    return wp_query_report(request->daemon->engine);
}

static json_t *ask_export(const wp_request *request, wp_error *error)
{
    wp_daemon *daemon = request->daemon;
    wp_export page = {.what = text_of(request->json, "what"),
                      .machine = text_of(request->json, "machine"),
                      .after = json_object_get(request->json, "after")};
    size_t machine;
    /* History outlives the parts list. */
    bool has_history = page.machine && wp_store_signal_count(daemon->store, page.machine) > 0;
    if ((!has_history && !machine_of(daemon, request->json, &machine, error)) ||
        !wp_time_of(daemon, request->json, "from", &page.from, error) ||
        !wp_time_of(daemon, request->json, "to", &page.to, error))
        return NULL;
    return wp_store_export(daemon->store, &page, error);
}

static json_t *ask_reload(const wp_request *request, wp_error *error)
{
    wp_daemon *daemon = request->daemon;
    if (!wp_reload(daemon, error))
        return NULL;
    json_t *warnings = json_array();
    for (size_t i = 0; i < daemon->line->warning_count; i++)
        json_array_append_new(warnings, wp_json_text(daemon->line->warnings[i]));
    return json_pack("{so}", "warnings", warnings);
}

typedef enum {
    READS,      /* what is committed */
    READS_RULS, /* as of the last reading */
    WRITES,
} verb_kind;

static const struct {
    const char *name;
    wp_handler *handle;
    verb_kind kind;
} verbs[] = {
    {"status", wp_ask_status, READS},
    {"schedule", ask_schedule, READS},
    {"parts", ask_parts, READS_RULS},
    {"explain", ask_explain, READS_RULS},
    {"series", ask_series, READS_RULS},
    {"report", ask_report, READS_RULS},
    {"history", ask_history, READS},
    {"calendar", ask_calendar, READS},
    {"export", ask_export, READS},
    {"backup", wp_ask_backup, READS},
    {"backup_read", wp_ask_backup_read, READS},
    {"import_progress", wp_ask_import_progress, READS},
    {"record", wp_ask_record, WRITES},
    {"pin", wp_ask_pin, WRITES},
    {"unpin", wp_ask_unpin, WRITES},
    {"replan", wp_ask_replan, WRITES},
    {"reload", ask_reload, WRITES},
    {"import_begin", wp_ask_import_begin, WRITES},
    {"import_rows", wp_ask_import_rows, WRITES},
    {"import_commit", wp_ask_import_commit, WRITES},
};

static json_t *handle(const wp_request *request, wp_error *error)
{
    wp_daemon *daemon = request->daemon;
    const char *name = text_of(request->json, "verb");
    size_t verb = 0;
    while (verb < WP_COUNT(verbs) && strcmp(verbs[verb].name, name) != 0)
        verb++;
    if (verb == WP_COUNT(verbs) || (verbs[verb].kind == WRITES && !request->client)) {
        wp_error_set(error, WP_BAD_INPUT,
                     "wearpland %s has no verb \"%s\"; restart it if it was upgraded",
                     WEARPLAN_VERSION, name);
        return NULL;
    }
    if (verbs[verb].kind != READS) {
        daemon->calm_until = 0;
        wp_sync_clock(daemon);
        wp_engine_assess(daemon->engine, true);
    }
    wp_turn(daemon, true);
    if (daemon->failing && verbs[verb].kind == WRITES) {
        *error = daemon->failure;
        return NULL;
    }
    return verbs[verb].handle(request, error);
}

json_t *wp_on_query(void *context, const json_t *request, wp_error *error)
{
    return handle(&(wp_request){context, NULL, request}, error);
}

void wp_on_request(void *context, wp_control_client *client, const json_t *request)
{
    wp_error error = {WP_OK, ""};
    json_t *result = handle(&(wp_request){context, client, request}, &error);
    if (result)
        wp_control_reply(client, result);
    else if (error.code != WP_OK)
        wp_control_refuse(client, &error);
}

wp_session *wp_session_of(wp_daemon *daemon, wp_control_client *client)
{
    for (wp_session *session = daemon->sessions; session; session = session->next)
        if (session->client == client)
            return session;
    wp_session *session = WP_NEW(wp_session, 1);
    *session = (wp_session){.next = daemon->sessions, .client = client, .backup = -1};
    return daemon->sessions = session;
}

void wp_on_client_closed(void *context, wp_control_client *client)
{
    wp_daemon *daemon = context;
    if (daemon->import.client == client)
        wp_drop_import(daemon);
    wp_session **link = &daemon->sessions;
    while (*link && (*link)->client != client)
        link = &(*link)->next;
    wp_session *session = *link;
    if (!session)
        return;
    *link = session->next;
    wp_forget_backup(daemon, session);
    json_decref(session->answer);
    free(session->part);
    free(session);
}
