#include "sim/program/link.h"

#include <errno.h>
#include <math.h>
#include <mosquitto.h>
#include <mqtt_protocol.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "base/text.h"
#include "link/mqtt_login.h"

enum {
    RECONNECT_MILLISECONDS = 250,
    MOST_PACKETS_A_POLL = 1000,
};

struct wp_link {
    const wp_mqtt_config *config;
    struct mosquitto *client;
    wp_link_listener *listener;
    void *context;
    double patience;
    double away_since; /* NAN while connected */
    bool ever_connected;
    long unacknowledged;
    wp_error refusal; /* WP_OK until the broker refuses something */
    char detail[160]; /* the library's first complaint, which says more than its codes */
};

double wp_link_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void subscribe(wp_link *link, const char *below, int qos)
{
    char *topic = wp_format("%s/%s", link->config->root, below);
    mosquitto_subscribe(link->client, NULL, topic, qos);
    free(topic);
}

static void on_connect(struct mosquitto *client, void *context, int reason)
{
    (void)client;
    wp_link *link = context;
    if (reason != MQTT_RC_SUCCESS) {
        wp_error_set(&link->refusal, WP_FAILED, "the broker at %s:%d refused the connection: %s",
                     link->config->host, link->config->port, wp_mqtt_refusal(reason));
        return;
    }
    link->away_since = NAN;
    link->ever_connected = true;
    link->detail[0] = '\0';
    subscribe(link, "rul/+/+", 0);
    subscribe(link, "alerts", 0);
    subscribe(link, "schedule", 1);
    subscribe(link, "status", 1);
}

static void on_publish(struct mosquitto *client, void *context, int id, int reason,
                       const mosquitto_property *properties)
{
    (void)client, (void)id, (void)properties;
    wp_link *link = context;
    link->unacknowledged--;
    if (reason >= MQTT_RC_UNSPECIFIED)
        wp_error_set(&link->refusal, WP_FAILED,
                     "the broker refused a message (%s); the login in [mqtt] must be allowed to "
                     "publish readings, events and inspections below %s",
                     mosquitto_reason_string(reason), link->config->root);
}

static void on_message(struct mosquitto *client, void *context,
                       const struct mosquitto_message *message)
{
    (void)client;
    wp_link *link = context;
    size_t root = strlen(link->config->root);
    if (message->payloadlen > 0 && strlen(message->topic) > root)
        link->listener(link->context, message->topic + root + 1, message->payload,
                       (size_t)message->payloadlen);
}

static void on_log(struct mosquitto *client, void *context, int level, const char *text)
{
    (void)client;
    wp_link *link = context;
    if (level == MOSQ_LOG_ERR && !link->detail[0])
        snprintf(link->detail, sizeof link->detail, "%s", text);
}

static bool unreachable(const wp_link *link, const char *cause, wp_error *error)
{
    return wp_fail(error, WP_UNREACHABLE,
                   "cannot reach the broker at %s:%d (%s); start it, or mend [mqtt] in "
                   "wearplan.conf",
                   link->config->host, link->config->port, link->detail[0] ? link->detail : cause);
}

static bool connect_first(wp_link *link, wp_error *error)
{
    const wp_mqtt_config *config = link->config;
    /* Only under MQTT 5 does a broker tell when its ACL bars a message. */
    mosquitto_int_option(link->client, MOSQ_OPT_PROTOCOL_VERSION, MQTT_PROTOCOL_V5);
    mosquitto_int_option(link->client, MOSQ_OPT_TCP_NODELAY, 1);
    mosquitto_connect_callback_set(link->client, on_connect);
    mosquitto_publish_v5_callback_set(link->client, on_publish);
    mosquitto_message_callback_set(link->client, on_message);
    mosquitto_log_callback_set(link->client, on_log);
    if (!wp_mqtt_login(link->client, config, error))
        return false;
    int code = mosquitto_connect(link->client, config->host, config->port, config->keepalive);
    if (code != MOSQ_ERR_SUCCESS)
        return unreachable(link, mosquitto_strerror(code), error);
    while (!link->ever_connected)
        if (!wp_link_poll(link, 0.1, error))
            return false;
    return true;
}

wp_link *wp_link_open(const wp_mqtt_config *config, double patience, wp_link_listener *listener,
                      void *context, wp_error *error)
{
    mosquitto_lib_init();
    wp_link *link = WP_NEW(wp_link, 1);
    *link = (wp_link){.config = config,
                      .client = mosquitto_new(NULL, true, link),
                      .listener = listener,
                      .context = context,
                      .patience = patience,
                      .away_since = wp_link_seconds()};
    if (connect_first(link, error))
        return link;
    wp_link_close(link);
    return NULL;
}

void wp_link_close(wp_link *link)
{
    if (!link)
        return;
    /* Closing with answers unread resets the socket, and the broker may lose the last messages. */
    mosquitto_message_callback_set(link->client, NULL);
    double give_up = wp_link_seconds() + 5;
    while (link->unacknowledged > 0 && wp_link_seconds() < give_up &&
           mosquitto_loop(link->client, 100, 1) == MOSQ_ERR_SUCCESS)
        continue;
    mosquitto_disconnect(link->client);
    mosquitto_destroy(link->client);
    mosquitto_lib_cleanup();
    free(link);
}

void wp_link_publish(wp_link *link, const char *topic, const char *payload)
{
    char *whole = wp_format("%s/%s", link->config->root, topic);
    int code =
        mosquitto_publish(link->client, NULL, whole, (int)strlen(payload), payload, 1, false);
    /* After any other failure the library keeps the message, and sends it on reconnecting. */
    if (code == MOSQ_ERR_INVAL || code == MOSQ_ERR_OVERSIZE_PACKET ||
        code == MOSQ_ERR_MALFORMED_UTF8 || code == MOSQ_ERR_QOS_NOT_SUPPORTED)
        wp_error_set(&link->refusal, WP_FAILED, "cannot publish on %s: %s", whole,
                     mosquitto_strerror(code));
    else
        link->unacknowledged++;
    free(whole);
}

long wp_link_unacknowledged(const wp_link *link)
{
    return link->unacknowledged;
}

/* The library reads about one packet a call. */
static int exchange(wp_link *link, double seconds)
{
    int code = mosquitto_loop(link->client, (int)ceil(1000 * seconds), 1);
    for (int i = 0; i < MOST_PACKETS_A_POLL && code == MOSQ_ERR_SUCCESS; i++) {
        struct pollfd socket = {.fd = mosquitto_socket(link->client), .events = POLLIN};
        if (poll(&socket, 1, 0) <= 0)
            break;
        code = mosquitto_loop(link->client, 0, 1);
    }
    return code;
}

bool wp_link_poll(wp_link *link, double seconds, wp_error *error)
{
    int code = exchange(link, seconds);
    if (link->refusal.code != WP_OK)
        return wp_fail(error, link->refusal.code, "%s", link->refusal.message);
    if (code == MOSQ_ERR_ERRNO && errno == EINTR)
        return true;
    if (code != MOSQ_ERR_SUCCESS && !link->ever_connected)
        return unreachable(link, mosquitto_strerror(code), error);
    if (code != MOSQ_ERR_SUCCESS && isnan(link->away_since))
        link->away_since = wp_link_seconds();
    if (wp_link_seconds() - link->away_since > link->patience)
        return unreachable(link, "it has stopped answering", error);
    if (code != MOSQ_ERR_SUCCESS) {
        poll(NULL, 0, RECONNECT_MILLISECONDS);
        mosquitto_reconnect(link->client);
    }
    return true;
}
