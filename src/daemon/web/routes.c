#include "daemon/web/routes.h"

#include <string.h>

#include "base/embedded.h"
#include "base/json.h"
#include "view/fields.h"
#include "view/ics.h"
#include "view/metrics.h"

extern const wp_embedded_file wp_web_files[];

#define PLAIN_TEXT "text/plain; charset=utf-8"

enum {
    HISTORY_LIMIT = 20
};

typedef wp_web_reply writer(const wp_web_source *source, const json_t *result);

/* The verbs in this table are all that HTTP can reach. */
typedef struct {
    const char *path;
    const char *verb;
    const char *argument;
    writer *write;
} route;

static wp_web_reply text_reply(unsigned status, const char *text)
{
    wp_web_reply reply = {.status = status, .type = PLAIN_TEXT};
    wp_buffer_printf(&reply.body, "%s\n", text);
    return reply;
}

static json_t *ask(const wp_web_source *source, const char *verb, const char *key,
                   const char *value, wp_error *error)
{
    json_t *request = json_pack("{ss}", "verb", verb);
    if (key && value)
        json_object_set_new(request, key, wp_json_text(value));
    if (strcmp(verb, "history") == 0)
        json_object_set_new(request, "limit", json_integer(HISTORY_LIMIT));
    json_t *result = source->query(source->context, request, error);
    json_decref(request);
    return result;
}

static wp_web_reply write_json(const wp_web_source *source, const json_t *result)
{
    (void)source;
    wp_web_reply reply = {.status = 200, .type = "application/json"};
    char *text = wp_json_dump(result);
    wp_buffer_printf(&reply.body, "%s\n", text);
    free(text);
    return reply;
}

static wp_web_reply write_calendar(const wp_web_source *source, const json_t *schedule)
{
    (void)source;
    wp_web_reply reply = {.status = 200, .type = "text/calendar; charset=utf-8"};
    wp_ics_schedule(&reply.body, schedule);
    return reply;
}

static wp_web_reply write_health(const wp_web_source *source, const json_t *status)
{
    (void)source;
    wp_web_reply reply = {.status = 503, .type = PLAIN_TEXT};
    if (!wp_field_is(status, "broker", "connected"))
        wp_buffer_printf(&reply.body, "broker disconnected: %s\n",
                         wp_field_text(status, "broker_detail"));
    if (!wp_field_is(status, "store", "ok"))
        wp_buffer_printf(&reply.body, "store failing: %s\n", wp_field_text(status, "store_detail"));
    return reply.body.size > 0 ? reply : text_reply(200, "ok");
}

static wp_web_reply write_metrics(const wp_web_source *source, const json_t *status)
{
    wp_web_reply reply = {.status = 200, .type = "text/plain; version=0.0.4; charset=utf-8"};
    wp_error ignored;
    json_t *schedule = ask(source, "schedule", NULL, NULL, &ignored);
    json_t *parts = ask(source, "parts", NULL, NULL, &ignored);
    wp_metrics_write(&reply.body, status, schedule, parts);
    json_decref(schedule);
    json_decref(parts);
    return reply;
}

static const route routes[] = {
    {"/healthz", "status", NULL, write_health},
    {"/metrics", "status", NULL, write_metrics},
    {"/schedule.ics", "schedule", "machine", write_calendar},
    {"/api/status", "status", NULL, write_json},
    {"/api/schedule", "schedule", "machine", write_json},
    {"/api/parts", "parts", "machine", write_json},
    {"/api/calendar", "calendar", NULL, write_json},
    {"/api/history", "history", NULL, write_json},
    {"/api/explain", "explain", "part", write_json},
    {"/api/series", "series", "part", write_json},
};

static const route *find_route(const char *path)
{
    for (size_t i = 0; i < WP_COUNT(routes); i++)
        if (strcmp(routes[i].path, path) == 0)
            return &routes[i];
    return NULL;
}

static const char *file_type(const char *name)
{
    const char *extension = strrchr(name, '.');
    if (strcmp(extension, ".html") == 0)
        return "text/html; charset=utf-8";
    if (strcmp(extension, ".css") == 0)
        return "text/css; charset=utf-8";
    return strcmp(extension, ".js") == 0 ? "text/javascript; charset=utf-8" : "image/svg+xml";
}

static wp_web_reply answer_file(const char *path)
{
    if (strcmp(path, "/") == 0)
        path = "/index.html";
    for (const wp_embedded_file *file = wp_web_files; file->name && path[0] == '/'; file++) {
        if (strcmp(file->name, path + 1) == 0) {
            wp_web_reply reply = {.status = 200, .type = file_type(file->name)};
            wp_buffer_append(&reply.body, file->data, file->size);
            return reply;
        }
    }
    wp_web_reply reply = text_reply(404, "No such address. There are:\n/");
    for (size_t i = 0; i < WP_COUNT(routes); i++)
        wp_buffer_printf(&reply.body, "%s\n", routes[i].path);
    return reply;
}

const char *wp_web_argument_name(const char *path)
{
    const route *found = find_route(path);
    return found ? found->argument : NULL;
}

wp_web_reply wp_web_answer(const wp_web_source *source, const char *path, const char *argument)
{
    const route *found = find_route(path);
    if (!found)
        return answer_file(path);
    if (!argument && found->argument && strcmp(found->argument, "part") == 0)
        return text_reply(400, "a part is missing; add ?part=MACHINE/PART");
    wp_error error = {WP_FAILED, "there is nothing to show yet"};
    json_t *result = ask(source, found->verb, found->argument, argument, &error);
    if (!result || json_is_null(result))
        return text_reply(error.code == WP_BAD_INPUT ? 404 : 503, error.message);
    wp_web_reply reply = found->write(source, result);
    json_decref(result);
    return reply;
}
