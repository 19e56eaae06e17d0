#include "daemon/broker_dial.h"

#include <errno.h>
#include <mqtt_protocol.h>
#include <netdb.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>

#include "base/memory.h"

struct wp_dial {
    /* The thread's, until it has finished. */
    struct mosquitto *client;
    char *host;
    int port;
    int keepalive;
    bool mqtt5;
    int result;
    int cause;
    wp_error note;

    /* The loop's. */
    wp_dial_done done;
    void *context;

    pthread_mutex_t lock;
    uv_async_t finished;
    bool closing; /* `finished` is not to be signalled */
    int owners;
};

void wp_dial_note_log(wp_error *first, int level, const char *text)
{
    if (level != MOSQ_LOG_ERR || first->message[0])
        return;
    /* OpenSSL's lines read "OpenSSL Error[0]: error:0A000086:SSL routines::the cause". */
    const char *colon = strrchr(text, ':');
    wp_error_set(first, WP_FAILED, "%s", colon ? colon + 1 + (colon[1] == ' ') : text);
    size_t length = strlen(first->message);
    if (length > 0 && first->message[length - 1] == '.')
        first->message[length - 1] = '\0';
}

static const char *tls_mend(const char *cause)
{
    if (strstr(cause, "host name"))
        return "host in [mqtt] must be a name on the broker's certificate";
    if (strstr(cause, "verify failed"))
        return "ca_file in [mqtt] must hold the authority that signed the broker's certificate, "
               "and this computer's date must be right";
    if (strstr(cause, "alert") || strstr(cause, "client"))
        return "check cert_file and key_file in [mqtt]";
    return "check that the port in [mqtt] is the broker's TLS listener";
}

void wp_dial_explain(int result, int cause, const wp_error *note, wp_error *error)
{
    if (result == MOSQ_ERR_EAI)
        wp_error_set(error, WP_FAILED, "its name does not resolve (%s); check host in [mqtt]",
                     gai_strerror(cause));
    else if (note->message[0])
        wp_error_set(error, WP_FAILED, "TLS failed: %s; %s", note->message,
                     tls_mend(note->message));
    else if (result == MOSQ_ERR_ERRNO && cause == ECONNREFUSED)
        wp_error_set(error, WP_FAILED,
                     "connection refused; start the broker, or check host and port in [mqtt]");
    else if (result == MOSQ_ERR_KEEPALIVE)
        wp_error_set(error, WP_FAILED, "the connection went silent; check the network");
    else if (result == MOSQ_ERR_CONN_LOST || (result == MOSQ_ERR_ERRNO && cause == 0))
        wp_error_set(error, WP_FAILED, "the broker closed the connection");
    else
        wp_error_set(error, WP_FAILED, "%s",
                     result == MOSQ_ERR_ERRNO ? strerror(cause) : mosquitto_strerror(result));
}

static void let_go(wp_dial *dial)
{
    pthread_mutex_lock(&dial->lock);
    bool last = --dial->owners == 0;
    pthread_mutex_unlock(&dial->lock);
    if (!last)
        return;
    mosquitto_destroy(dial->client);
    pthread_mutex_destroy(&dial->lock);
    free(dial->host);
    free(dial);
}

static void on_log(struct mosquitto *client, void *context, int level, const char *text)
{
    (void)client;
    wp_dial *dial = context;
    wp_dial_note_log(&dial->note, level, text);
}

static void *run(void *argument)
{
    wp_dial *dial = argument;
    mosquitto_property *properties = NULL;
    if (dial->mqtt5) {
        /* Without an expiry interval the session, and all that waits in it, ends with the socket.
         * No Maximum Packet Size: mosquitto leaks a slot of the window for each message over it. */
        mosquitto_property_add_int32(&properties, MQTT_PROP_SESSION_EXPIRY_INTERVAL, UINT32_MAX);
        mosquitto_int_option(dial->client, MOSQ_OPT_RECEIVE_MAXIMUM, WP_BROKER_WINDOW);
    }
    int result = mosquitto_connect_bind_v5(dial->client, dial->host, dial->port, dial->keepalive,
                                           NULL, properties);
    int cause = errno;
    mosquitto_property_free_all(&properties);

    pthread_mutex_lock(&dial->lock);
    dial->result = result;
    dial->cause = cause;
    if (!dial->closing)
        uv_async_send(&dial->finished);
    pthread_mutex_unlock(&dial->lock);
    let_go(dial);
    return NULL;
}

static void on_closed(uv_handle_t *handle)
{
    let_go(handle->data);
}

void wp_dial_abandon(wp_dial *dial)
{
    if (!dial)
        return;
    pthread_mutex_lock(&dial->lock);
    dial->closing = true;
    pthread_mutex_unlock(&dial->lock);
    uv_close((uv_handle_t *)&dial->finished, on_closed);
}

static void on_finished(uv_async_t *handle)
{
    wp_dial *dial = handle->data;
    wp_dial_abandon(dial);
    wp_dial_outcome outcome = {.mqtt5 = dial->mqtt5};
    if (dial->result == MOSQ_ERR_SUCCESS) {
        outcome.client = dial->client;
        dial->client = NULL;
        mosquitto_log_callback_set(outcome.client, NULL);
    } else {
        wp_dial_explain(dial->result, dial->cause, &dial->note, &outcome.error);
    }
    dial->done(dial->context, dial, &outcome);
}

/* Signals are the loop's business, and would cut the attempt short. */
static int start_thread(wp_dial *dial)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_t thread;
    int result = pthread_create(&thread, NULL, run, dial);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (result == 0)
        pthread_detach(thread);
    return result;
}

wp_dial *wp_dial_start(uv_loop_t *loop, struct mosquitto *client, const wp_mqtt_config *config,
                       bool mqtt5, wp_dial_done done, void *context, wp_error *error)
{
    wp_dial *dial = WP_NEW(wp_dial, 1);
    *dial = (wp_dial){.client = client,
                      .host = wp_strdup(config->host),
                      .port = config->port,
                      .keepalive = config->keepalive,
                      .mqtt5 = mqtt5,
                      .done = done,
                      .context = context,
                      .owners = 2};
    pthread_mutex_init(&dial->lock, NULL);
    mosquitto_user_data_set(client, dial);
    mosquitto_log_callback_set(client, on_log);
    mosquitto_int_option(client, MOSQ_OPT_PROTOCOL_VERSION,
                         mqtt5 ? MQTT_PROTOCOL_V5 : MQTT_PROTOCOL_V311);
    int result = -uv_async_init(loop, &dial->finished, on_finished);
    bool has_handle = result == 0;
    dial->finished.data = dial;
    if (has_handle)
        result = start_thread(dial);
    if (result == 0)
        return dial;
    wp_error_set(error, WP_FAILED, "cannot start connecting: %s", strerror(result));
    dial->owners = 1;
    if (has_handle)
        wp_dial_abandon(dial);
    else
        let_go(dial);
    return NULL;
}
