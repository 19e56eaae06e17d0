/* The operator's say. Each is answered once a revision that heeds it has been committed. */
#include "base/json.h"
#include "daemon/daemon.h"
#include "view/fields.h"
#include "view/payload.h"

/* Takes over `answer`. */
static json_t *answer_later(const wp_request *request, json_t *answer)
{
    wp_daemon *daemon = request->daemon;
    wp_session *session = wp_session_of(daemon, request->client);
    session->answer = answer;
    session->part = wp_strdup(wp_field_text(request->json, "part"));
    session->cause = wp_engine_causes(daemon->engine);
    wp_turn(daemon, true);
    return NULL;
}

static void complete(const wp_daemon *daemon, const wp_session *session)
{
    json_t *schedule = json_object_get(daemon->revision, "schedule");
    size_t part = 0;
    bool of_part = wp_line_require_part(daemon->line, session->part, &part, NULL);
    json_t *warnings = of_part ? wp_payload_part_warnings(daemon->revision, daemon->line, part)
                               : json_incref(json_object_get(schedule, "warnings"));
    json_object_update_new(
        session->answer,
        json_pack("{sI sO? so}", "revision", wp_field_count(schedule, "revision"), "task",
                  of_part ? wp_payload_find_task(schedule, daemon->line, part) : NULL, "warnings",
                  warnings ? warnings : json_array()));
}

void wp_answer_waiting(wp_daemon *daemon)
{
    const wp_schedule *schedule = wp_engine_schedule(daemon->engine);
    for (wp_session *session = daemon->sessions; session; session = session->next) {
        bool covered =
            !daemon->work[WP_JOB_SOLVE] || (schedule && schedule->covers >= session->cause);
        if (!session->answer || !(covered || daemon->failing))
            continue;
        if (daemon->failing && !session->committed) {
            wp_control_refuse(session->client, &daemon->failure);
            json_decref(session->answer);
        } else {
            complete(daemon, session);
            wp_control_reply(session->client, session->answer);
        }
        session->answer = NULL;
        free(session->part);
        session->part = NULL;
    }
    for (wp_session *session = daemon->sessions; session; session = session->next)
        session->committed = session->answer != NULL;
}

json_t *wp_ask_record(const wp_request *request, wp_error *error)
{
    wp_daemon *daemon = request->daemon;
    const json_t *json = request->json;
    size_t part;
    if (!wp_part_of(daemon, json, &part, error))
        return NULL;
    wp_decoded_event event = {.machine =
                                  daemon->line->machines[daemon->line->parts[part].machine].name,
                              .part = daemon->line->parts[part].name,
                              .id = json_string_value(json_object_get(json, "id"))};
    wp_event_outcome outcome;
    if (!wp_event_parse(wp_field_text(json, "event"), &event.kind, error) ||
        !wp_condition_parse(json_string_value(json_object_get(json, "condition")), &event.condition,
                            error) ||
        !wp_time_of(daemon, json, "time", &event.time, error) ||
        !wp_take_event(daemon, &event, part, &outcome, error))
        return NULL;
    return answer_later(request, json_pack("{ss ss ss so sb sb}", "machine", event.machine, "part",
                                           event.part, "event", wp_event_name(event.kind), "time",
                                           wp_json_time(event.time), "applied", outcome.applied,
                                           "duplicate", !outcome.stored));
}

static json_t *pin(const wp_request *request, wp_time date, wp_error *error)
{
    size_t part;
    if (!wp_part_of(request->daemon, request->json, &part, error) ||
        !wp_engine_pin(request->daemon->engine, part, date, error))
        return NULL;
    return answer_later(request, json_object());
}

json_t *wp_ask_pin(const wp_request *request, wp_error *error)
{
    wp_time date;
    if (!wp_time_of(request->daemon, request->json, "date", &date, error))
        return NULL;
    if (date != WP_NO_TIME)
        return pin(request, date, error);
    wp_error_set(error, WP_BAD_INPUT, "a pin needs a date, such as 2027-01-18");
    return NULL;
}

json_t *wp_ask_unpin(const wp_request *request, wp_error *error)
{
    return pin(request, WP_NO_TIME, error);
}

json_t *wp_ask_replan(const wp_request *request, wp_error *error)
{
    if (wp_engine_now(request->daemon->engine) == WP_NO_TIME) {
        wp_error_set(error, WP_FAILED,
                     "there is nothing to plan yet: with clock = readings, the line starts at its "
                     "first reading");
        return NULL;
    }
    wp_engine_replan(request->daemon->engine, "an operator asked for a replan");
    return answer_later(request, json_object());
}
