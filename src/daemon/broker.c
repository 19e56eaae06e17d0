/* What outlives a connection: the settings, the outbox, the filters, and when to try again. */
#include "daemon/broker.h"

#include <string.h>

#include "base/text.h"
#include "daemon/broker_connection.h"
#include "daemon/broker_dial.h"
#include "daemon/broker_settings.h"

enum {
    FIRST_PAUSE_MS = 200,
    LONGEST_PAUSE_MS = 5000,
    STEADY_AFTER_MS = 10000, /* a connection that lasted this long resets the pause */
    DIAL_DEADLINE_MS = 10000,
    ASK_AGAIN_MS = 10000, /* for refused subscriptions */
    REMIND_AFTER_MS = 600000,
    STOP_DEADLINE_MS = 2000,
    MOST_DIALS = 4,
    MOST_STRIKES = 5,
    OUTBOX_BYTES = 32 << 20,
};

struct wp_broker {
    wp_broker_callbacks user;
    wp_broker_callbacks relay; /* what a connection calls, which passes it on unless stopping */
    const wp_log *log;
    wp_broker_settings settings;
    wp_outbox outbox;
    wp_filters filters;

    uv_timer_t timer;           /* for whatever comes next */
    wp_dial *dials[MOST_DIALS]; /* one past its deadline runs on, in case it is only slow */
    wp_connection *connection;
    bool mqtt5;     /* of the connection */
    bool try_mqtt3; /* on the next attempt */
    bool accepted;
    bool ready;
    bool announced; /* on_ready has come for the present filters */
    bool stopping;
    int unanswered; /* attempts in a row */
    uint64_t accepted_at;
    uint64_t pause;

    wp_error detail;
    wp_error last_trouble;
    uint64_t last_trouble_at;
    wp_log_limit troubles;
    wp_log_limit overflows;
};

static void connect_now(uv_timer_t *timer);

/* Trouble, and trying again. */

static uint64_t now(const wp_broker *broker)
{
    return uv_now(broker->timer.loop);
}

/* An outage of a week is a few lines in the log, not one an attempt. */
static void report(wp_broker *broker, const char *what, const char *why)
{
    wp_error_set(&broker->detail, WP_FAILED, "%s", why);
    if (strcmp(broker->detail.message, broker->last_trouble.message) == 0 &&
        now(broker) - broker->last_trouble_at < REMIND_AFTER_MS)
        return;
    broker->last_trouble = broker->detail;
    broker->last_trouble_at = now(broker);
    wp_log_limited(broker->log, &broker->troubles, WP_LOG_WARNING, "%s the broker at %s: %s", what,
                   broker->settings.address, why);
}

static void connect_later(wp_broker *broker)
{
    broker->pause = broker->pause ? 2 * broker->pause : FIRST_PAUSE_MS;
    if (broker->pause > LONGEST_PAUSE_MS)
        broker->pause = LONGEST_PAUSE_MS;
    /* Jitter, so that a plant's daemons do not all come back in the same instant. */
    uint64_t jitter = uv_hrtime() / 1000 % (broker->pause / 2);
    uv_timer_start(&broker->timer, connect_now, broker->pause - jitter, 0);
}

static void forget_connection(wp_broker *broker)
{
    if (broker->accepted && now(broker) - broker->accepted_at >= STEADY_AFTER_MS)
        broker->pause = 0;
    wp_connection_close(broker->connection);
    broker->connection = NULL;
    broker->accepted = broker->ready = broker->announced = false;
    wp_outbox_rewind(&broker->outbox);
    wp_outbox_withdraw(&broker->outbox, broker->settings.status_topic);
    wp_filters_reset(&broker->filters, false);
}

static void abandon_dials(wp_broker *broker)
{
    for (size_t i = 0; i < MOST_DIALS; i++) {
        wp_dial_abandon(broker->dials[i]);
        broker->dials[i] = NULL;
    }
}

/* Stopping. */

static void on_timer_closed(uv_handle_t *timer)
{
    wp_broker *broker = timer->data;
    wp_outbox_clear(&broker->outbox);
    wp_filters_free(&broker->filters);
    wp_broker_settings_free(&broker->settings);
    free(broker);
}

static void finish(uv_timer_t *timer)
{
    forget_connection(timer->data);
    uv_close((uv_handle_t *)timer, on_timer_closed);
}

void wp_broker_stop(wp_broker *broker)
{
    if (!broker)
        return;
    broker->stopping = true;
    abandon_dials(broker);
    if (!broker->accepted) {
        finish(&broker->timer);
        return;
    }
    wp_outbox_withdraw(&broker->outbox, broker->settings.status_topic);
    wp_broker_publish(broker, broker->settings.status_topic, WP_STATUS_OFFLINE, 1, true);
    wp_connection_leave(broker->connection);
    uv_timer_start(&broker->timer, finish, STOP_DEADLINE_MS, 0);
}

/* The connection's news. */

static void ask_again(uv_timer_t *timer)
{
    wp_broker *broker = timer->data;
    wp_filters_reset(&broker->filters, true);
    wp_connection_wake(broker->connection);
}

static void become_ready(wp_broker *broker)
{
    wp_error_set(&broker->detail, WP_OK, "MQTT %s%s", broker->mqtt5 ? "5" : "3.1.1",
                 broker->settings.config.tls ? ", TLS" : "");
    bool is_news = !broker->ready;
    if (is_news)
        wp_log_limited(broker->log, &broker->troubles, WP_LOG_INFO,
                       "connected to the broker at %s (%s)", broker->settings.address,
                       broker->detail.message);
    broker->ready = broker->announced = true;
    broker->last_trouble.message[0] = '\0';
    if (broker->user.on_ready)
        broker->user.on_ready(broker->user.context);
    if (is_news && broker->ready && !broker->stopping)
        wp_broker_publish(broker, broker->settings.status_topic, WP_STATUS_ONLINE, 1, true);
}

static void review_filters(void *context)
{
    wp_broker *broker = context;
    if (broker->stopping)
        return;
    const wp_filter *refused = wp_filters_find(&broker->filters, WP_FILTER_REFUSED);
    if (refused) {
        char *why = wp_format("the subscription to %s is refused; check its ACL", refused->text);
        report(broker, "not fully connected to", why);
        free(why);
        if (broker->ready)
            wp_broker_publish(broker, broker->settings.status_topic, WP_STATUS_OFFLINE, 1, true);
        broker->ready = broker->announced = false;
        uv_timer_start(&broker->timer, ask_again, ASK_AGAIN_MS, 0);
    } else if (!broker->announced && wp_filters_all_done(&broker->filters)) {
        become_ready(broker);
    }
}

static void review_filters_now(uv_timer_t *timer)
{
    review_filters(timer->data);
}

static void on_accepted(void *context)
{
    wp_broker *broker = context;
    broker->accepted = true;
    broker->accepted_at = now(broker);
    broker->unanswered = 0;
    wp_error_set(&broker->detail, WP_OK, "subscribing");
    review_filters(broker);
}

/* An MQTT 3 broker has no way to refuse a message but to hang up, and would do so for ever. */
static void suspect_oldest_sent(wp_broker *broker)
{
    wp_publication *oldest = wp_outbox_oldest_sent(&broker->outbox);
    if (!oldest || ++oldest->strikes < MOST_STRIKES)
        return;
    wp_log_limited(broker->log, &broker->overflows, WP_LOG_WARNING,
                   "the broker keeps hanging up on %s (%zu bytes); check its ACL and limits",
                   oldest->topic, strlen(oldest->payload));
    wp_outbox_settle(&broker->outbox, oldest);
}

static void report_end(wp_broker *broker, wp_connection_end end, const char *why)
{
    const char *hint = "";
    if (end == WP_END_UNANSWERED)
        hint = "; check that the port and the TLS settings in [mqtt] match its listener";
    else if (end == WP_END_LOST && broker->pause >= LONGEST_PAUSE_MS &&
             now(broker) - broker->accepted_at < STEADY_AFTER_MS)
        hint = "; if this goes on, look for another client with the same client_id";
    char *text = wp_format("%s%s", why, hint);
    report(broker, end == WP_END_LOST ? "lost" : "cannot connect to", text);
    free(text);
}

static void on_end(void *context, wp_connection_end end, const char *why)
{
    wp_broker *broker = context;
    if (broker->stopping) {
        finish(&broker->timer);
        return;
    }
    /* Old brokers refuse MQTT 5 in words or by hanging up. Any other failure brings it back. */
    broker->unanswered = end == WP_END_UNANSWERED ? broker->unanswered + 1 : 0;
    broker->try_mqtt3 = broker->mqtt5 && (end == WP_END_NEEDS_MQTT3 || broker->unanswered >= 3);
    if (end != WP_END_NEEDS_MQTT3 || !broker->mqtt5)
        report_end(broker, end, why);
    suspect_oldest_sent(broker);
    forget_connection(broker);
    connect_later(broker);
    if (end == WP_END_LOST && broker->user.on_lost)
        broker->user.on_lost(broker->user.context);
}

static void on_message(void *context, const wp_broker_message *message)
{
    const wp_broker *broker = context;
    broker->user.on_message(broker->user.context, message);
}

static void on_burst_end(void *context, bool urgent)
{
    const wp_broker *broker = context;
    if (!broker->stopping)
        broker->user.on_burst_end(broker->user.context, urgent);
}

/* Connecting. */

static void fail_to_connect(wp_broker *broker, const wp_error *error)
{
    report(broker, "cannot connect to", error->message);
    broker->try_mqtt3 = false;
    connect_later(broker);
}

static void on_dialled(void *context, const wp_dial *dial, const wp_dial_outcome *outcome)
{
    wp_broker *broker = context;
    for (size_t i = 0; i < MOST_DIALS; i++)
        if (broker->dials[i] == dial)
            broker->dials[i] = NULL;
    wp_error error = outcome->error;
    wp_connection_owner owner = {&broker->outbox, &broker->filters, broker->log,    &broker->relay,
                                 broker,          on_accepted,      review_filters, on_end};
    if (outcome->client)
        broker->connection =
            wp_connection_open(broker->timer.loop, outcome->client, outcome->mqtt5, &owner, &error);
    if (!broker->connection) {
        fail_to_connect(broker, &error);
        return;
    }
    broker->mqtt5 = outcome->mqtt5;
    abandon_dials(broker);
    uv_timer_stop(&broker->timer);
}

static void on_dial_overdue(uv_timer_t *timer)
{
    const wp_error error = {WP_FAILED, "no answer in 10 seconds; check the network, the name "
                                       "server and any firewall"};
    fail_to_connect(timer->data, &error);
}

static void connect_now(uv_timer_t *timer)
{
    wp_broker *broker = timer->data;
    uv_timer_start(timer, on_dial_overdue, DIAL_DEADLINE_MS, 0);
    size_t slot = 0;
    while (slot < MOST_DIALS && broker->dials[slot])
        slot++;
    if (slot == MOST_DIALS)
        return;
    wp_error error;
    struct mosquitto *client = wp_broker_settings_client(&broker->settings.config, &error);
    if (client)
        broker->dials[slot] = wp_dial_start(timer->loop, client, &broker->settings.config,
                                            !broker->try_mqtt3, on_dialled, broker, &error);
    if (!broker->dials[slot])
        fail_to_connect(broker, &error);
}

static void start_over(wp_broker *broker, const wp_mqtt_config *config)
{
    broker->settings = wp_broker_settings_copy(config);
    broker->pause = 0;
    broker->try_mqtt3 = false;
    wp_error_set(&broker->detail, WP_OK, "connecting");
    uv_timer_start(&broker->timer, connect_now, 0, 0);
}

/* The owner's calls. */

wp_broker *wp_broker_start(uv_loop_t *loop, const wp_mqtt_config *config,
                           const wp_broker_callbacks *callbacks, const wp_log *log, wp_error *error)
{
    /* Never cleaned up: an abandoned attempt may use the library until the process ends. */
    mosquitto_lib_init();
    if (!wp_broker_settings_check(config, error))
        return NULL;
    wp_broker *broker = WP_NEW(wp_broker, 1);
    broker->user = *callbacks;
    broker->relay = (wp_broker_callbacks){broker, on_message, on_burst_end, NULL, NULL};
    broker->log = log;
    wp_outbox_init(&broker->outbox, OUTBOX_BYTES);
    uv_timer_init(loop, &broker->timer);
    broker->timer.data = broker;
    start_over(broker, config);
    return broker;
}

bool wp_broker_reconfigure(wp_broker *broker, const wp_mqtt_config *config, wp_error *error)
{
    if (!wp_broker_settings_check(config, error))
        return false;
    if (wp_broker_settings_match(&broker->settings, config))
        return true;
    abandon_dials(broker);
    forget_connection(broker);
    wp_broker_settings_free(&broker->settings);
    start_over(broker, config);
    return true;
}

void wp_broker_set_subscriptions(wp_broker *broker, const char *const *filters, size_t count,
                                 const char *const *stale, size_t stale_count)
{
    wp_filters_set(&broker->filters, filters, count, stale, stale_count);
    broker->announced = false;
    if (!broker->accepted)
        return;
    wp_connection_wake(broker->connection);
    uv_timer_start(&broker->timer, review_filters_now, 0, 0);
}

static void queue(wp_broker *broker, const char *topic, const void *payload, size_t size, int qos,
                  bool retain)
{
    if (wp_outbox_add(&broker->outbox, topic, payload, size, qos, retain) > 0)
        wp_log_limited(broker->log, &broker->overflows, WP_LOG_WARNING,
                       "%d MB wait for the broker, so the oldest publications are dropped",
                       OUTBOX_BYTES >> 20);
    if (broker->connection)
        wp_connection_wake(broker->connection);
}

void wp_broker_publish(wp_broker *broker, const char *topic, const char *payload, int qos,
                       bool retain)
{
    queue(broker, topic, payload, strlen(payload), qos, retain);
}

void wp_broker_send(wp_broker *broker, const char *topic, const void *bytes, size_t size)
{
    queue(broker, topic, bytes, size, 0, false);
}

void wp_broker_release(wp_broker *broker)
{
    if (broker->connection)
        wp_connection_release(broker->connection);
}

void wp_broker_drop(wp_broker *broker)
{
    if (!broker->connection)
        return;
    forget_connection(broker);
    wp_error_set(&broker->detail, WP_FAILED,
                 "disconnected on purpose, so that the broker keeps what could not be stored");
    connect_later(broker);
}

bool wp_broker_window_full(const wp_broker *broker)
{
    return broker->connection && wp_connection_window_full(broker->connection);
}

wp_broker_status wp_broker_get_status(const wp_broker *broker)
{
    return (wp_broker_status){.connected = broker->ready,
                              .address = broker->settings.address,
                              .detail = broker->detail.message,
                              .waiting = broker->outbox.waiting_count + broker->outbox.sent_count};
}
