#include "cli/client.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include "base/json.h"
#include "base/text.h"
#include "link/unix_socket.h"
#include "view/fields.h"

enum {
    QUICK_SECONDS = 20,
    SLOW_SECONDS = 600,
    LONGEST_REPLY = 256 << 20,
};

struct wp_client {
    wp_line *line;
    int socket;
};

static void set_patience(int socket, wp_duration patience)
{
    const struct timeval limit = {.tv_sec = (time_t)(patience / WP_SECOND)};
    setsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
    setsockopt(socket, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
}

/* The systemd unit that serves the line's configuration, or NULL. The caller frees it. */
static char *service_of(const wp_line *line)
{
    const char *folder = "/etc/wearplan/";
    if (strncmp(line->config_path, folder, strlen(folder)) != 0)
        return NULL;
    const char *name = line->config_path + strlen(folder);
    int size = (int)strcspn(name, "/");
    return name[size] ? wp_format("wearpland@%.*s", size, name) : wp_strdup("wearpland");
}

static void explain_stopped(const wp_line *line, wp_error *error)
{
    char *service = service_of(line);
    wp_error_set(error, WP_UNREACHABLE,
                 "the daemon of %s is not running; start it with `%s %s` (nothing answers at %s)",
                 line->name, service ? "sudo systemctl start" : "wearpland -c",
                 service ? service : line->config_path, line->control_socket);
    free(service);
}

static void explain_unreachable(const wp_line *line, int fault, wp_error *error)
{
    if (fault == ENOENT || fault == ECONNREFUSED)
        explain_stopped(line, error);
    else if (fault == EACCES || fault == EPERM)
        wp_error_set(error, WP_UNREACHABLE,
                     "you may not use %s; join the daemon's group (`sudo adduser $USER wearplan`, "
                     "then log in again), or use sudo",
                     line->control_socket);
    else
        wp_error_set(error, WP_UNREACHABLE, "cannot reach the daemon of %s at %s: %s", line->name,
                     line->control_socket, strerror(fault));
}

wp_client *wp_client_open(const wp_command *command, wp_error *error)
{
    wp_line *line = wp_line_load_settings(wp_command_text(command, "config"), error);
    if (!line)
        return NULL;
    const wp_client opened = {line, wp_unix_connect(line->control_socket)};
    if (opened.socket >= 0)
        return wp_copy(&opened, 1, sizeof opened);
    explain_unreachable(line, errno, error);
    wp_line_free(line);
    return NULL;
}

void wp_client_close(wp_client *client)
{
    if (!client)
        return;
    close(client->socket);
    wp_line_free(client->line);
    free(client);
}

/* These two give 0 or an errno. */
static int send_line(int socket, const json_t *request)
{
    /* Not wp_json_dump: imported readings must keep all their digits. */
    char *text = json_dumps(request, JSON_COMPACT | JSON_REAL_PRECISION(17));
    if (!text)
        return EINVAL;
    size_t size = strlen(text);
    text[size++] = '\n';
    int fault = 0;
    for (size_t sent = 0; sent < size && !fault;) {
        ssize_t count = send(socket, text + sent, size - sent, MSG_NOSIGNAL);
        if (count >= 0)
            sent += (size_t)count;
        else if (errno != EINTR)
            fault = errno;
    }
    free(text);
    return fault;
}

/* One request is under way at a time, so nothing follows the reply's newline. */
static int receive_line(int socket, wp_buffer *reply)
{
    while (reply->size == 0 || reply->data[reply->size - 1] != '\n') {
        char piece[65536];
        ssize_t count = recv(socket, piece, sizeof piece, 0);
        if (count < 0 && errno == EINTR)
            continue;
        if (count <= 0)
            return count == 0 ? ECONNRESET : errno;
        if (reply->size > LONGEST_REPLY)
            return EMSGSIZE;
        wp_buffer_append(reply, piece, (size_t)count);
    }
    return 0;
}

/* Reports come at once; all else may wait for a solve, or for the disk. */
static wp_duration patience_for(const wp_client *client, const char *verb)
{
    static const char *const quick[] = {"status", "schedule", "parts", "explain", "history"};
    for (size_t i = 0; i < WP_COUNT(quick); i++)
        if (strcmp(verb, quick[i]) == 0)
            return QUICK_SECONDS * WP_SECOND;
    return SLOW_SECONDS * WP_SECOND + 2 * client->line->plan.time_limit;
}

static json_t *unwrap(const wp_buffer *text, wp_error *error)
{
    json_t *reply = json_loadb(text->data, text->size, 0, NULL);
    json_t *result = NULL;
    if (wp_field_flag(reply, "ok") && json_object_get(reply, "result"))
        result = json_incref(json_object_get(reply, "result"));
    else if (*wp_field_text(reply, "error"))
        wp_error_set(error,
                     wp_field_count(reply, "code") == WP_BAD_INPUT ? WP_BAD_INPUT : WP_FAILED, "%s",
                     wp_field_text(reply, "error"));
    else
        wp_error_set(error, WP_FAILED,
                     "cannot read the daemon's reply; use wearplan and wearpland of one version");
    json_decref(reply);
    return result;
}

json_t *wp_client_ask(wp_client *client, json_t *request, wp_error *error)
{
    wp_duration patience = patience_for(client, wp_field_text(request, "verb"));
    set_patience(client->socket, patience);
    wp_buffer reply = {0};
    int fault = send_line(client->socket, request);
    json_decref(request);
    if (!fault)
        fault = receive_line(client->socket, &reply);

    json_t *result = NULL;
    if (!fault)
        result = unwrap(&reply, error);
    else if (fault == EAGAIN)
        wp_error_set(error, WP_UNREACHABLE, "the daemon of %s gave no answer in %s; see its log",
                     client->line->name, wp_duration_describe(patience).text);
    else
        wp_error_set(error, WP_UNREACHABLE,
                     "lost the daemon of %s before it answered (%s); see its log",
                     client->line->name, strerror(fault));
    wp_buffer_free(&reply);
    return result;
}

const wp_zone *wp_client_zone(const wp_client *client)
{
    return client->line->zone;
}

const wp_line *wp_client_line(const wp_client *client)
{
    return client->line;
}

json_t *wp_request(const char *verb)
{
    return json_pack("{ss}", "verb", verb);
}

json_t *wp_request_with(json_t *request, const char *key, const char *text)
{
    if (text)
        json_object_set_new(request, key, wp_json_text(text));
    return request;
}
