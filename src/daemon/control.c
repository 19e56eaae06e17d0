#include "daemon/control.h"

#include <assert.h>
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "link/unix_socket.h"

enum {
    SOCKET_MODE = 0660,
    READ_SIZE = 64 << 10
};

struct wp_control_client {
    uv_pipe_t pipe;
    uv_write_t write;
    wp_control *control;
    wp_control_client *next;
    wp_buffer input;
    size_t searched; /* bytes of the input known to hold no line end */
    char *reply;     /* while it is being written */
    bool owed;       /* a request has been handed over, and not yet answered */
    bool ended;      /* nothing more will be read */
    bool forgotten;  /* the owner has had on_close */
    uint64_t last_active;
};

struct wp_control {
    uv_pipe_t listener;
    wp_control_callbacks callbacks;
    char *path;
    wp_control_client *clients;
    size_t open_handles;
    char chunk[READ_SIZE];
};

static void serve(wp_control_client *client);

static uv_stream_t *stream_of(wp_control_client *client)
{
    return (uv_stream_t *)&client->pipe;
}

static bool is_closing(const wp_control_client *client)
{
    return uv_is_closing((const uv_handle_t *)&client->pipe);
}

static void release_handle(wp_control *control)
{
    if (--control->open_handles > 0)
        return;
    free(control->path);
    free(control);
}

static void tell_owner_of_close(wp_control_client *client)
{
    const wp_control_callbacks *callbacks = &client->control->callbacks;
    bool first_time = !client->forgotten;
    client->forgotten = true;
    if (first_time && callbacks->on_close)
        callbacks->on_close(callbacks->context, client);
}

static void on_client_closed(uv_handle_t *handle)
{
    wp_control_client *client = handle->data;
    wp_control *control = client->control;
    tell_owner_of_close(client);
    wp_control_client **link = &control->clients;
    while (*link != client)
        link = &(*link)->next;
    *link = client->next;
    wp_buffer_free(&client->input);
    free(client->reply);
    free(client);
    release_handle(control);
}

static void close_client(wp_control_client *client)
{
    if (!is_closing(client))
        uv_close((uv_handle_t *)&client->pipe, on_client_closed);
}

/* Replies. */

static void on_written(uv_write_t *write, int status)
{
    wp_control_client *client = write->handle->data;
    free(client->reply);
    client->reply = NULL;
    client->last_active = uv_now(client->pipe.loop);
    if (status < 0)
        close_client(client);
    else
        serve(client);
}

static void send_reply(wp_control_client *client, json_t *reply)
{
    assert(client->owed);
    client->owed = false;
    /* All 17 digits, so that exported readings stay exact. */
    client->reply = json_dumps(reply, JSON_COMPACT | JSON_REAL_PRECISION(17));
    json_decref(reply);
    assert(client->reply);
    uv_buf_t pieces[] = {{.base = client->reply, .len = strlen(client->reply)},
                         {.base = "\n", .len = 1}};
    if (is_closing(client) ||
        uv_write(&client->write, stream_of(client), pieces, 2, on_written) < 0)
        close_client(client);
}

void wp_control_reply(wp_control_client *client, json_t *result)
{
    send_reply(client, json_pack("{s:b,s:o?}", "ok", true, "result", result));
}

void wp_control_refuse(wp_control_client *client, const wp_error *error)
{
    int code = error->code == WP_BAD_INPUT ? WP_BAD_INPUT : WP_FAILED;
    send_reply(client,
               json_pack("{s:b,s:i,s:s}", "ok", false, "code", code, "error", error->message));
}

/* Requests. */

static void hand_over(wp_control_client *client, size_t length)
{
    json_error_t fault;
    json_t *request = json_loadb(client->input.data, length, JSON_REJECT_DUPLICATES, &fault);
    size_t used = length < client->input.size ? length + 1 : length;
    client->input.size -= used;
    client->searched = 0;
    memmove(client->input.data, client->input.data + used, client->input.size);
    if (client->input.size == 0)
        wp_buffer_free(&client->input);

    client->owed = true;
    const wp_control_callbacks *callbacks = &client->control->callbacks;
    if (json_is_string(json_object_get(request, "verb"))) {
        callbacks->on_request(callbacks->context, client, request);
    } else {
        wp_error error;
        wp_error_set(&error, WP_BAD_INPUT,
                     "not a request (%s); send one JSON object a line, such as "
                     "{\"verb\":\"status\"}",
                     request ? "it names no verb" : fault.text);
        wp_control_refuse(client, &error);
    }
    json_decref(request);
}

static void refuse_overlong(wp_control_client *client)
{
    wp_error error;
    wp_error_set(&error, WP_BAD_INPUT, "the request is longer than %d MB; send it in pieces",
                 WP_CONTROL_LONGEST_REQUEST >> 20);
    wp_buffer_free(&client->input);
    client->searched = 0;
    client->ended = client->owed = true;
    wp_control_refuse(client, &error);
}

/* Whether the peer is gone, as against only done with sending. */
static bool has_hung_up(const wp_control_client *client)
{
    struct pollfd peer = {0};
    return uv_fileno((const uv_handle_t *)&client->pipe, &peer.fd) < 0 || poll(&peer, 1, 0) > 0;
}

static void lend_chunk(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer)
{
    (void)suggested;
    const wp_control_client *client = handle->data;
    *buffer = uv_buf_init(client->control->chunk, READ_SIZE);
}

static void on_read(uv_stream_t *stream, ssize_t size, const uv_buf_t *buffer)
{
    wp_control_client *client = stream->data;
    if (size < 0)
        client->ended = true;
    else
        wp_buffer_append(&client->input, buffer->base, (size_t)size);
    client->last_active = uv_now(stream->loop);
    serve(client);
}

static void take_next_request(wp_control_client *client)
{
    const wp_buffer *input = &client->input;
    const char *end = memchr(input->data + client->searched, '\n', input->size - client->searched);
    client->searched = end ? (size_t)(end - input->data) : input->size;
    if (client->searched > WP_CONTROL_LONGEST_REQUEST)
        refuse_overlong(client);
    else if (end || client->ended)
        hand_over(client, client->searched);
}

static void serve(wp_control_client *client)
{
    if (!is_closing(client) && !client->owed && !client->reply && client->input.size > 0)
        take_next_request(client);
    if (is_closing(client))
        return;
    bool busy = client->owed || client->reply;
    bool pending = client->input.size > 0;
    if (client->ended && !pending && (!busy || has_hung_up(client)))
        close_client(client);
    else if (client->ended || (busy && pending))
        uv_read_stop(stream_of(client));
    else
        uv_read_start(stream_of(client), lend_chunk, on_read);
}

/* Connections. */

/* One that waits for an answer goes last. */
static bool is_idler(const wp_control_client *one, const wp_control_client *other)
{
    return one->owed != other->owed ? other->owed : one->last_active <= other->last_active;
}

static void make_room(wp_control *control)
{
    size_t count = 0;
    wp_control_client *idlest = NULL;
    for (wp_control_client *client = control->clients; client; client = client->next) {
        if (is_closing(client))
            continue;
        count++;
        if (!idlest || is_idler(client, idlest))
            idlest = client;
    }
    if (count >= WP_CONTROL_MOST_CLIENTS)
        close_client(idlest);
}

static void on_connection(uv_stream_t *listener, int status)
{
    wp_control *control = listener->data;
    if (status < 0)
        return;
    make_room(control);
    wp_control_client *client = WP_NEW(wp_control_client, 1);
    client->control = control;
    client->last_active = uv_now(listener->loop);
    client->next = control->clients;
    control->clients = client;
    control->open_handles++;
    uv_pipe_init(listener->loop, &client->pipe, 0);
    client->pipe.data = client;
    if (uv_accept(listener, stream_of(client)) < 0)
        close_client(client);
    else
        serve(client);
}

static bool clear_path(const char *path, wp_error *error)
{
    struct stat status;
    if (lstat(path, &status) != 0)
        return true;
    if (!S_ISSOCK(status.st_mode))
        return wp_fail(error, WP_BAD_INPUT,
                       "%s exists and is not a socket; move it, or set another control_socket",
                       path);
    int probe = wp_unix_connect(path);
    if (probe >= 0 || errno == EAGAIN) {
        if (probe >= 0)
            close(probe);
        return wp_fail(error, WP_FAILED,
                       "another daemon is already running at %s; stop it, or give each line its "
                       "own control_socket",
                       path);
    }
    if (errno != ECONNREFUSED || unlink(path) != 0)
        return wp_fail(error, WP_FAILED, "cannot replace the old socket %s: %s", path,
                       strerror(errno));
    return true;
}

static void on_listener_closed(uv_handle_t *handle)
{
    release_handle(handle->data);
}

wp_control *wp_control_start(uv_loop_t *loop, const char *path,
                             const wp_control_callbacks *callbacks, wp_error *error)
{
    if (!clear_path(path, error))
        return NULL;
    int socket = wp_unix_bind(path, SOCKET_MODE);
    if (socket < 0) {
        wp_error_set(error, WP_FAILED, "cannot make the socket %s: %s; check control_socket", path,
                     strerror(errno));
        return NULL;
    }
    wp_control *control = WP_NEW(wp_control, 1);
    control->callbacks = *callbacks;
    control->path = wp_strdup(path);
    control->open_handles = 1;
    uv_pipe_init(loop, &control->listener, 0);
    control->listener.data = control;
    int result = uv_pipe_open(&control->listener, socket);
    if (result < 0)
        close(socket);
    else
        result = uv_listen((uv_stream_t *)&control->listener, SOMAXCONN, on_connection);
    if (result < 0) {
        wp_error_set(error, WP_FAILED, "cannot listen at %s: %s", path, uv_strerror(result));
        wp_control_stop(control);
        return NULL;
    }
    return control;
}

void wp_control_stop(wp_control *control)
{
    if (!control)
        return;
    unlink(control->path);
    uv_close((uv_handle_t *)&control->listener, on_listener_closed);
    for (wp_control_client *client = control->clients; client; client = client->next) {
        close_client(client);
        tell_owner_of_close(client);
    }
}
