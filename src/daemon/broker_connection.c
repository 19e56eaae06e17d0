/* The library is told that it runs in a thread of its own, and then only queues what it would
 * send, acknowledgements included. write_queued is the one place that lets any of it out. */
#include "daemon/broker_connection.h"

#include <errno.h>
#include <fcntl.h>
#include <mqtt_protocol.h>
#include <netinet/tcp.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "daemon/broker_dial.h"
#include "link/mqtt_login.h"

enum {
    TICK_MS = 500,
    REST_MS = 8, /* between reads of a steady flow: waking costs more than a message does */
    ANSWER_DEADLINE_MS = 10000,
    MQTT3_WINDOW = 20, /* the protocol cannot ask; this is mosquitto's default */
    SMALLEST_LEARNED_WINDOW = 8,
    MOST_READS = 2 * WP_BROKER_WINDOW, /* in one turn of the loop */
    MOST_UNANSWERED = 20,              /* publications */
};

struct wp_connection {
    wp_connection_owner owner;
    struct mosquitto *client;
    int socket; /* our own duplicate: the library closes its one without warning the loop */
    uv_poll_t poll;
    uv_timer_t tick, rest;
    uv_idle_t soon;
    int open_handles;
    int polled_events;
    uint64_t opened_at;

    bool accepted;
    bool leaving;
    bool draining; /* our side is shut; waiting for the broker to close its own */
    bool closed;
    int refusal;   /* the code of a CONNACK or DISCONNECT that ended it, or 0 */
    wp_error note; /* from the library's log */
    wp_log_limit complaints;

    size_t held; /* messages delivered and not released: above 0, the gate is shut */
    size_t window;
    size_t usual_window;
    size_t last_batch;
    int equal_batches;
};

/* Ending. */

static void on_handle_closed(uv_handle_t *handle)
{
    wp_connection *connection = handle->data;
    if (--connection->open_handles > 0)
        return;
    mosquitto_destroy(connection->client);
    close(connection->socket);
    free(connection);
}

void wp_connection_close(wp_connection *connection)
{
    if (!connection || connection->closed)
        return;
    connection->closed = true;
    uv_close((uv_handle_t *)&connection->poll, on_handle_closed);
    uv_close((uv_handle_t *)&connection->tick, on_handle_closed);
    uv_close((uv_handle_t *)&connection->rest, on_handle_closed);
    uv_close((uv_handle_t *)&connection->soon, on_handle_closed);
}

static void end(wp_connection *connection, wp_connection_end how, const char *why)
{
    if (connection->closed)
        return;
    wp_connection_close(connection);
    connection->owner.on_end(connection->owner.context, how, why);
}

static void fail(wp_connection *connection, int result, int cause)
{
    int code = connection->refusal;
    wp_connection_end how = WP_END_LOST;
    if (!connection->accepted && code == MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION)
        how = WP_END_NEEDS_MQTT3;
    else if (!connection->accepted)
        how = code || connection->note.message[0] ? WP_END_REFUSED : WP_END_UNANSWERED;
    wp_error error;
    wp_dial_explain(result, cause, &connection->note, &error);
    end(connection, how, code ? wp_mqtt_refusal(code) : error.message);
}

/* The library's callbacks. Reading goes on until errno says EAGAIN, which the library's own
 * bookkeeping also leaves there, so each of them clears it. */

static void on_log(struct mosquitto *client, void *context, int level, const char *text)
{
    (void)client;
    wp_connection *connection = context;
    wp_dial_note_log(&connection->note, level, text);
}

static void on_connect(struct mosquitto *client, void *context, int code)
{
    wp_connection *connection = context;
    connection->refusal = code;
    connection->accepted = code == 0;
    /* It has explained the handshake, and would now format two lines for every message. */
    if (connection->accepted)
        mosquitto_log_callback_set(client, NULL);
    if (connection->accepted && !connection->closed)
        connection->owner.on_accepted(connection->owner.context);
    errno = 0;
}

static void on_disconnect(struct mosquitto *client, void *context, int code)
{
    (void)client;
    wp_connection *connection = context;
    if (code >= MQTT_RC_UNSPECIFIED && !connection->refusal)
        connection->refusal = code;
}

static void on_message(struct mosquitto *client, void *context, const struct mosquitto_message *in)
{
    (void)client;
    wp_connection *connection = context;
    connection->held++;
    if (!connection->closed && !connection->leaving) {
        wp_broker_message message = {.topic = in->topic,
                                     .payload = in->payload ? in->payload : "",
                                     .size = (size_t)in->payloadlen,
                                     .replayed = in->retain};
        connection->owner.user->on_message(connection->owner.user->context, &message);
    }
    errno = 0;
}

static void answer_filter(wp_connection *connection, int id, int qos)
{
    if (connection->closed)
        return;
    const wp_filter *filter =
        wp_filters_answer(connection->owner.filters, id, qos < MQTT_RC_UNSPECIFIED);
    if (filter && qos == 0)
        wp_log_limited(connection->owner.log, &connection->complaints, WP_LOG_WARNING,
                       "the broker grants %s only at QoS 0, so messages may be lost", filter->text);
    connection->owner.on_filter_answer(connection->owner.context);
    errno = 0;
}

static void on_subscribe(struct mosquitto *client, void *context, int id, int count,
                         const int *granted)
{
    (void)client;
    answer_filter(context, id, count > 0 ? granted[0] : MQTT_RC_UNSPECIFIED);
}

static void on_unsubscribe(struct mosquitto *client, void *context, int id)
{
    (void)client;
    answer_filter(context, id, 1);
}

static void give_up_on(wp_connection *connection, wp_publication *publication, const char *why)
{
    wp_log_limited(connection->owner.log, &connection->complaints, WP_LOG_WARNING,
                   "the broker did not take %s (%zu bytes): %s; check its ACL and limits",
                   publication->topic, publication->size, why);
    wp_outbox_settle(connection->owner.outbox, publication);
}

static void on_publish(struct mosquitto *client, void *context, int id, int code,
                       const mosquitto_property *properties)
{
    (void)client, (void)properties;
    wp_connection *connection = context;
    wp_outbox *outbox = connection->owner.outbox;
    wp_publication *publication = connection->closed ? NULL : wp_outbox_find(outbox, id);
    if (publication && code >= MQTT_RC_UNSPECIFIED)
        give_up_on(connection, publication, mosquitto_reason_string(code));
    else if (publication)
        wp_outbox_settle(outbox, publication);
    errno = 0;
}

/* Writing. */

static bool can_publish(const wp_connection *connection)
{
    const wp_outbox *outbox = connection->owner.outbox;
    return connection->accepted && outbox->waiting_count > 0 &&
           outbox->sent_count < MOST_UNANSWERED;
}

static void queue_requests(wp_connection *connection)
{
    wp_outbox *outbox = connection->owner.outbox;
    if (!connection->leaving)
        wp_filters_send(connection->owner.filters, connection->client);
    while (can_publish(connection)) {
        wp_publication *next = wp_outbox_take(outbox);
        int result = mosquitto_publish(connection->client, &next->id, next->topic, (int)next->size,
                                       next->payload, next->qos, next->retain);
        if (result != MOSQ_ERR_SUCCESS)
            give_up_on(connection, next, mosquitto_strerror(result));
    }
    if (connection->leaving && outbox->waiting_count + outbox->sent_count == 0)
        mosquitto_disconnect(connection->client);
}

static void write_queued(wp_connection *connection)
{
    if (connection->closed || connection->held > 0 || mosquitto_socket(connection->client) < 0)
        return;
    if (connection->accepted)
        queue_requests(connection);
    if (!mosquitto_want_write(connection->client))
        return;
    /* The library writes each acknowledgement by itself; corked, they leave as one packet. */
    setsockopt(connection->socket, IPPROTO_TCP, TCP_CORK, &(int){1}, sizeof(int));
    errno = 0;
    int result = mosquitto_loop_write(connection->client, 1), cause = errno;
    setsockopt(connection->socket, IPPROTO_TCP, TCP_CORK, &(int){0}, sizeof(int));
    if (result != MOSQ_ERR_SUCCESS)
        fail(connection, result, cause);
}

/* Reading. */

bool wp_connection_window_full(const wp_connection *connection)
{
    return connection->held >= connection->window;
}

/* Some brokers overshoot the window, and QoS 0 has none, so we bound the batch ourselves. */
static bool may_read(const wp_connection *connection)
{
    return !connection->closed && connection->held < WP_BROKER_WINDOW &&
           mosquitto_socket(connection->client) >= 0;
}

static void on_rested(uv_timer_t *handle);

static void read_burst(wp_connection *connection)
{
    size_t held_before = connection->held;
    for (int i = 0; i < MOST_READS && may_read(connection); i++) {
        errno = 0;
        int result = mosquitto_loop_read(connection->client, 1);
        if (result != MOSQ_ERR_SUCCESS)
            fail(connection, result, errno);
        else if (errno == EAGAIN)
            break;
    }
    if (connection->held > connection->window)
        connection->window = connection->usual_window;
    /* What arrived just before the connection ended needs its commit too. */
    bool urgent =
        connection->closed || wp_connection_window_full(connection) || can_publish(connection);
    /* A small window would fill during the rest, and hold up the flow. */
    if (!urgent && connection->held > held_before && connection->window == WP_BROKER_WINDOW)
        uv_timer_start(&connection->rest, on_rested, REST_MS, 0);
    if (connection->held > 0 && !connection->leaving && (urgent || connection->held > held_before))
        connection->owner.user->on_burst_end(connection->owner.user->context, urgent);
}

/* A broker may keep a smaller window than we asked for, and not say so. Batches that are all of
 * one size give it away. A wrong guess costs only an early commit. */
static void learn_window(wp_connection *connection)
{
    size_t batch = connection->held;
    connection->equal_batches = batch == connection->last_batch ? connection->equal_batches + 1 : 0;
    connection->last_batch = batch;
    if (connection->equal_batches == 2 && batch >= SMALLEST_LEARNED_WINDOW &&
        batch < WP_BROKER_WINDOW)
        connection->window = batch;
}

/* Closing a socket with unread bytes resets it, and the broker may then lose our last
 * acknowledgements. So on leaving we shut our side and read until the broker shuts its own. */
static void drain(wp_connection *connection)
{
    if (!connection->draining)
        shutdown(connection->socket, SHUT_WR);
    connection->draining = true;
    char discarded[16384];
    ssize_t size = read(connection->socket, discarded, sizeof discarded);
    if (size == 0 || (size < 0 && errno != EAGAIN))
        end(connection, WP_END_LOST, "stopped");
}

/* The loop's callbacks. */

static void on_poll(uv_poll_t *handle, int status, int events);

static void watch(wp_connection *connection)
{
    bool resting = connection->held > 0 && uv_is_active((uv_handle_t *)&connection->rest);
    int events = connection->draining || (may_read(connection) && !resting) ? UV_READABLE : 0;
    /* During a TLS handshake the library wants to write but cannot, which would spin the loop. */
    if (connection->accepted && !connection->draining && connection->held == 0 &&
        (mosquitto_want_write(connection->client) || can_publish(connection)))
        events |= UV_WRITABLE;
    if (events != connection->polled_events)
        uv_poll_start(&connection->poll, events, on_poll);
    connection->polled_events = events;
}

static void step(wp_connection *connection, bool readable)
{
    if (!connection->draining) {
        write_queued(connection);
        if (readable && !connection->closed)
            read_burst(connection);
        write_queued(connection);
    }
    if (connection->closed)
        return;
    bool gone = mosquitto_socket(connection->client) < 0;
    if (connection->leaving && (gone || connection->held > 0))
        drain(connection);
    else if (gone)
        fail(connection, MOSQ_ERR_CONN_LOST, 0);
    if (!connection->closed)
        watch(connection);
}

static void on_poll(uv_poll_t *handle, int status, int events)
{
    wp_connection *connection = handle->data;
    step(connection, status < 0 || (events & UV_READABLE));
    if (status < 0 && !connection->closed)
        fail(connection, MOSQ_ERR_CONN_LOST, 0);
}

static void on_rested(uv_timer_t *handle)
{
    step(handle->data, true);
}

static void on_soon(uv_idle_t *handle)
{
    wp_connection *connection = handle->data;
    uv_idle_stop(handle);
    /* With publications waiting behind the gate, the owner should hear of it. */
    step(connection, connection->held > 0);
}

static void on_tick(uv_timer_t *handle)
{
    wp_connection *connection = handle->data;
    /* Read first: after a pause of ours, the answer that seems overdue may be waiting. */
    step(connection, true);
    if (connection->closed || connection->draining)
        return;
    if (!connection->accepted &&
        uv_now(handle->loop) - connection->opened_at > ANSWER_DEADLINE_MS) {
        end(connection, WP_END_UNANSWERED, "no answer in 10 seconds");
        return;
    }
    mosquitto_loop_misc(connection->client);
    if (mosquitto_socket(connection->client) < 0)
        fail(connection, MOSQ_ERR_KEEPALIVE, 0);
    else
        step(connection, false);
}

/* The owner's calls. */

void wp_connection_wake(wp_connection *connection)
{
    uv_idle_start(&connection->soon, on_soon);
}

void wp_connection_release(wp_connection *connection)
{
    if (connection->held == 0)
        return;
    learn_window(connection);
    connection->held = 0;
    wp_connection_wake(connection);
}

void wp_connection_leave(wp_connection *connection)
{
    connection->leaving = true;
    wp_connection_wake(connection);
}

static void set_callbacks(wp_connection *connection)
{
    struct mosquitto *client = connection->client;
    mosquitto_user_data_set(client, connection);
    mosquitto_log_callback_set(client, on_log);
    mosquitto_connect_callback_set(client, on_connect);
    mosquitto_disconnect_callback_set(client, on_disconnect);
    mosquitto_message_callback_set(client, on_message);
    mosquitto_subscribe_callback_set(client, on_subscribe);
    mosquitto_unsubscribe_callback_set(client, on_unsubscribe);
    mosquitto_publish_v5_callback_set(client, on_publish);
}

wp_connection *wp_connection_open(uv_loop_t *loop, struct mosquitto *client, bool mqtt5,
                                  const wp_connection_owner *owner, wp_error *error)
{
    wp_connection *connection = WP_NEW(wp_connection, 1);
    int socket = fcntl(mosquitto_socket(client), F_DUPFD_CLOEXEC, 0);
    int result = socket < 0 ? -errno : uv_poll_init(loop, &connection->poll, socket);
    if (result < 0) {
        wp_error_set(error, WP_FAILED, "cannot watch the socket: %s", uv_strerror(result));
        if (socket >= 0)
            close(socket);
        mosquitto_destroy(client);
        free(connection);
        return NULL;
    }
    connection->owner = *owner;
    connection->client = client;
    connection->socket = socket;
    connection->opened_at = uv_now(loop);
    connection->window = connection->usual_window = mqtt5 ? WP_BROKER_WINDOW : MQTT3_WINDOW;
    set_callbacks(connection);
    uv_timer_init(loop, &connection->tick);
    uv_timer_init(loop, &connection->rest);
    uv_idle_init(loop, &connection->soon);
    connection->poll.data = connection->soon.data = connection;
    connection->tick.data = connection->rest.data = connection;
    connection->open_handles = 4;
    uv_timer_start(&connection->tick, on_tick, TICK_MS, TICK_MS);
    wp_connection_wake(connection);
    return connection;
}
