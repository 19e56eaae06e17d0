#include "cli/retained.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "link/mqtt_login.h"

enum {
    KEEPALIVE_SECONDS = 60,
    TURN_MS = 50,
    LARGEST_PAYLOAD = 16 << 20,
};

/* MQTT does not mark the last retained message. A round trip after the subscription shows that
 * mosquitto has sent them all; the pause is for brokers that fetch them from a cluster. */
#define QUIET_SECONDS 0.3

typedef struct {
    char *const *filters;
    json_t *found;
    const char *refusal;
    bool answered; /* the round trip is done */
    double last_news;
} survey;

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void on_connect(struct mosquitto *client, void *context, int code)
{
    survey *self = context;
    int count = 0;
    while (self->filters[count])
        count++;
    if (code != 0)
        self->refusal = wp_mqtt_refusal(code);
    else if (mosquitto_subscribe_multiple(client, NULL, count, self->filters, 0, 0, NULL) != 0)
        self->refusal = "the prefix makes no valid topic";
}

static void on_subscribe(struct mosquitto *client, void *context, int id, int count,
                         const int *granted)
{
    (void)id;
    survey *self = context;
    for (int i = 0; i < count; i++)
        if (granted[i] >= 128)
            self->refusal = "it refused the subscription; let this user read every line's topics";
    mosquitto_unsubscribe(client, NULL, "wearplan/round-trip");
}

static void on_unsubscribe(struct mosquitto *client, void *context, int id)
{
    (void)client;
    (void)id;
    survey *self = context;
    self->answered = true;
    self->last_news = seconds_now();
}

static void on_message(struct mosquitto *client, void *context,
                       const struct mosquitto_message *message)
{
    (void)client;
    survey *self = context;
    if (message->retain)
        self->last_news = seconds_now();
    json_t *payload = message->payloadlen > 0 && message->payloadlen <= LARGEST_PAYLOAD
                          ? json_loadb(message->payload, (size_t)message->payloadlen, 0, NULL)
                          : NULL;
    if (payload)
        json_object_set_new(self->found, message->topic, payload);
}

static void interrupt_only(int signal_number)
{
    (void)signal_number;
}

static const char *cause_of(int code)
{
    if (code == MOSQ_ERR_ERRNO)
        return errno == EINTR ? "no answer in time" : strerror(errno);
    return code == MOSQ_ERR_EAI ? "its name is not known" : mosquitto_strerror(code);
}

/* Gives the cause of a failure, or NULL. */
static const char *converse(struct mosquitto *client, const wp_mqtt_config *mqtt, survey *self,
                            unsigned seconds)
{
    double deadline = seconds_now() + seconds;
    /* A host that drops packets would hold connect() for minutes. */
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = interrupt_only}, NULL);
    alarm(seconds);
    int code = mosquitto_connect(client, mqtt->host, mqtt->port, KEEPALIVE_SECONDS);
    alarm(0);
    while (code == MOSQ_ERR_SUCCESS && !self->refusal) {
        double now = seconds_now();
        if (self->answered && (now > self->last_news + QUIET_SECONDS || now > deadline))
            return NULL;
        if (now > deadline)
            return "no answer in time";
        code = mosquitto_loop(client, TURN_MS, 1);
    }
    return self->refusal ? self->refusal : cause_of(code);
}

static bool fetch(struct mosquitto *client, const wp_mqtt_config *mqtt, survey *self,
                  unsigned seconds, wp_error *error)
{
    mosquitto_connect_callback_set(client, on_connect);
    mosquitto_subscribe_callback_set(client, on_subscribe);
    mosquitto_unsubscribe_callback_set(client, on_unsubscribe);
    mosquitto_message_callback_set(client, on_message);
    if (!wp_mqtt_login(client, mqtt, error))
        return false;
    const char *cause = converse(client, mqtt, self, seconds);
    mosquitto_disconnect(client);
    return !cause || wp_fail(error, WP_FAILED, "cannot read from the broker at %s:%d: %s",
                             mqtt->host, mqtt->port, cause);
}

json_t *wp_retained_fetch(const wp_mqtt_config *mqtt, char *const *filters, unsigned seconds,
                          wp_error *error)
{
    survey self = {.filters = filters, .found = json_object()};
    mosquitto_lib_init();
    /* Never the configured client id, which would throw the daemon off the broker. */
    struct mosquitto *client = mosquitto_new(NULL, true, &self);
    if (!client)
        abort();
    bool fetched = fetch(client, mqtt, &self, seconds, error);
    mosquitto_destroy(client);
    mosquitto_lib_cleanup();
    if (fetched)
        return self.found;
    json_decref(self.found);
    return NULL;
}
