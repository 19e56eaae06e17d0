/* The session against a real mosquitto, with a second client that sends and watches. */
#include "daemon/loop_testing.h"

#include <mosquitto.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "base/text.h"
#include "daemon/broker.h"

typedef struct {
    uv_loop_t loop;
    wp_log log;
    wp_mqtt_config config;
    int port_holder;
    pid_t server;
    wp_broker *broker;
    bool releasing; /* at the end of each burst */
    int delivered, replayed, readies, urgent_bursts;

    struct mosquitto *peer;
    int peer_sent, peer_answered;
    wp_buffer seen; /* "TOPIC=PAYLOAD " for all that the session published */
} scene;

static void on_message(void *context, const wp_broker_message *message)
{
    scene *s = context;
    s->delivered++;
    s->replayed += message->replayed;
    assert_int_equal(strlen(message->payload), message->size);
}

static void on_burst_end(void *context, bool urgent)
{
    scene *s = context;
    s->urgent_bursts += urgent;
    if (s->releasing)
        wp_broker_release(s->broker);
}

static void on_ready(void *context)
{
    scene *s = context;
    s->readies++;
}

static void on_seen(struct mosquitto *peer, void *context, const struct mosquitto_message *message)
{
    (void)peer;
    scene *s = context;
    wp_buffer_printf(&s->seen, "%s=%s ", message->topic, (const char *)message->payload);
}

static void on_answered(struct mosquitto *peer, void *context, int id)
{
    (void)peer, (void)id;
    scene *s = context;
    s->peer_answered++;
}

static bool sees(scene *s, const char *text)
{
    mosquitto_loop(s->peer, 0, 1);
    return strstr(s->seen.data, text);
}

static void send_many(scene *s, const char *topic, int count, bool retain)
{
    for (int i = 0; i < count; i++, s->peer_sent++)
        mosquitto_publish(s->peer, NULL, topic, 1, "1", 1, retain);
    while (s->peer_answered < s->peer_sent)
        require(mosquitto_loop(s->peer, 100, 1) == MOSQ_ERR_SUCCESS);
}

static void start_session(scene *s, const char *filter, const char *stale)
{
    wp_error error;
    wp_broker_callbacks callbacks = {s, on_message, on_burst_end, on_ready, NULL};
    require_ok(s->broker = wp_broker_start(&s->loop, &s->config, &callbacks, &s->log, &error),
               error);
    wp_broker_set_subscriptions(s->broker, &filter, 1, &stale, stale != NULL);
    run_until(&s->loop, wp_broker_get_status(s->broker).connected);
    s->seen.data[s->seen.size = 0] = '\0';
}

static void stop_session(scene *s)
{
    wp_broker_stop(s->broker);
    s->broker = NULL;
    run_until(&s->loop, !uv_loop_alive(&s->loop));
}

/* Messages come in order, so once a new one has come, so have all that were waiting. */
static int count_waiting(scene *s, const char *topic, int at_least)
{
    s->releasing = true;
    wp_broker_release(s->broker);
    int before = s->delivered;
    send_many(s, topic, 1, false);
    run_until(&s->loop, s->delivered > before + at_least);
    wp_broker_publish(s->broker, "out/mark", "x", 1, false);
    run_until(&s->loop, wp_broker_get_status(s->broker).waiting == 0);
    return s->delivered - before - 1;
}

static void start_server(scene *s)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    s->port_holder = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    setsockopt(s->port_holder, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    require(bind(s->port_holder, (struct sockaddr *)&address, size) == 0);
    getsockname(s->port_holder, (struct sockaddr *)&address, &size);
    s->config.port = ntohs(address.sin_port);
    char *text = wp_format("user root\nlog_dest none\nmax_queued_messages 0\nset_tcp_nodelay true\n"
                           "listener %d 127.0.0.1\nallow_anonymous true\n",
                           s->config.port);
    const char *path = test_write("mosquitto.conf", text);
    free(text);
    s->server = fork();
    require(s->server >= 0);
    if (s->server == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        execlp("mosquitto", "mosquitto", "-c", path, NULL);
        execl("/usr/sbin/mosquitto", "mosquitto", "-c", path, NULL);
        _exit(1);
    }
}

static int set_up(void **state)
{
    scene *s = *state = WP_NEW(scene, 1);
    uv_loop_init(&s->loop);
    s->log.level = WP_LOG_ERROR;
    s->config = (wp_mqtt_config){.host = "127.0.0.1", .client_id = "t", .keepalive = 600};
    s->config.root = "out";
    start_server(s);
    wp_buffer_puts(&s->seen, "");
    mosquitto_lib_init();
    s->peer = mosquitto_new(NULL, true, s);
    mosquitto_message_callback_set(s->peer, on_seen);
    mosquitto_publish_callback_set(s->peer, on_answered);
    run_until(&s->loop, mosquitto_connect(s->peer, "127.0.0.1", s->config.port, 600) == 0);
    mosquitto_subscribe(s->peer, NULL, "out/#", 0);
    send_many(s, "elsewhere", 1, false);
    start_session(s, "in/#", NULL);
    run_until(&s->loop, sees(s, "online"));
    return 0;
}

static int tear_down(void **state)
{
    scene *s = *state;
    stop_session(s);
    finish_loop(&s->loop);
    mosquitto_destroy(s->peer);
    kill(s->server, SIGKILL);
    waitpid(s->server, NULL, 0);
    close(s->port_holder);
    wp_buffer_free(&s->seen);
    free(s);
    return 0;
}

static void what_is_not_released_comes_again(void **state)
{
    scene *s = *state;
    send_many(s, "in/a", 10, false);
    run_until(&s->loop, s->delivered == 10);
    wp_broker_publish(s->broker, "out/news", "held", 1, true);
    run_until(&s->loop, s->urgent_bursts > 0);
    wp_broker_drop(s->broker);
    run_until(&s->loop, sees(s, "offline"));
    assert_false(sees(s, "held"));
    assert_int_equal(count_waiting(s, "in/a", 10), 10);
    run_until(&s->loop, sees(s, "out/news=held"));
}

static void what_is_released_does_not(void **state)
{
    scene *s = *state;
    send_many(s, "in/a", 10, false);
    run_until(&s->loop, s->delivered == 10);
    wp_broker_release(s->broker);
    for (int i = 0; i < 100; i++)
        wp_broker_publish(s->broker, "out/alerts", i < 99 ? "early" : "last", 1, false);
    stop_session(s);
    run_until(&s->loop, sees(s, "last out/status={\"schema\":1,\"state\":\"offline\"}"));
    start_session(s, "in/#", NULL);
    assert_int_equal(count_waiting(s, "in/a", 0), 0);
}

static void stopping_acknowledges_nothing_undelivered(void **state)
{
    scene *s = *state;
    send_many(s, "in/a", 50, false);
    stop_session(s);
    assert_int_equal(s->delivered, 0);
    run_until(&s->loop, sees(s, "offline"));
    s->releasing = true;
    start_session(s, "in/#", NULL);
    count_waiting(s, "in/a", 50 - s->delivered);
    assert_int_equal(s->delivered, 51);
}

static void a_backlog_comes_in_bounded_batches(void **state)
{
    scene *s = *state;
    send_many(s, "in/a", 3500, false);
    for (int batch = 1; batch <= 3; batch++) {
        run_until(&s->loop, wp_broker_window_full(s->broker));
        assert_int_equal(s->delivered, 1000 * batch);
        wp_broker_release(s->broker);
    }
    assert_true(s->urgent_bursts >= 3);
    run_until(&s->loop, s->delivered == 3500);
    assert_false(wp_broker_window_full(s->broker));
}

static void a_retained_message_is_not_replayed_to_a_kept_session(void **state)
{
    scene *s = *state;
    send_many(s, "in/event", 1, true);
    send_many(s, "new/event", 1, true);
    assert_int_equal(count_waiting(s, "in/a", 1), 1);
    stop_session(s);
    start_session(s, "in/#", NULL);
    count_waiting(s, "in/a", 0);
    assert_int_equal(s->replayed, 0);

    wp_broker_set_subscriptions(s->broker, (const char *const[]){"new/#"}, 1, NULL, 0);
    run_until(&s->loop, s->readies == 3 && s->replayed == 1);
}

static void stale_and_covered_subscriptions_bring_nothing(void **state)
{
    scene *s = *state;
    stop_session(s);
    start_session(s, "new/a", "in/#");
    wp_broker_set_subscriptions(s->broker, (const char *const[]){"new/a", "new/+"}, 2, NULL, 0);
    run_until(&s->loop, s->readies == 3);
    send_many(s, "in/a", 5, false);
    assert_int_equal(count_waiting(s, "new/a", 0), 0);
}

#define with_server(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    signal(SIGPIPE, SIG_IGN);
    const struct CMUnitTest tests[] = {
        with_server(what_is_not_released_comes_again),
        with_server(what_is_released_does_not),
        with_server(stopping_acknowledges_nothing_undelivered),
        with_server(a_backlog_comes_in_bounded_batches),
        with_server(a_retained_message_is_not_replayed_to_a_kept_session),
        with_server(stale_and_covered_subscriptions_bring_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
