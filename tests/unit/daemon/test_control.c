#include "daemon/loop_testing.h"

#include <errno.h>
#include <signal.h>
#include <sys/stat.h>

#include "base/text.h"
#include "daemon/control.h"
#include "link/unix_socket.h"

/* A server that echoes `n`, at once or, for the verb "later", when the test says. */
typedef struct {
    uv_loop_t loop;
    wp_control *control;
    const char *path;
    wp_control_client *waiting;
    int requests;
    int closes;
} server;

static void on_request(void *context, wp_control_client *client, const json_t *request)
{
    server *s = context;
    s->requests++;
    if (strcmp(json_string_value(json_object_get(request, "verb")), "later") == 0)
        s->waiting = client;
    else
        wp_control_reply(client, json_incref(json_object_get(request, "n")));
}

static void on_close(void *context, wp_control_client *client)
{
    server *s = context;
    s->closes++;
    if (s->waiting == client)
        s->waiting = NULL;
}

static wp_control *start(server *s, const char *path, wp_error *error)
{
    return wp_control_start(&s->loop, path, &(wp_control_callbacks){s, on_request, on_close},
                            error);
}

static int set_up(void **state)
{
    server *s = *state = WP_NEW(server, 1);
    uv_loop_init(&s->loop);
    char *folder = wp_format("%0200d", 0), *name = wp_format("%s/control.sock", folder);
    mkdir(test_path(folder), 0700);
    s->path = test_path(name);
    free(folder);
    free(name);
    wp_error error;
    require_ok(s->control = start(s, s->path, &error), error);
    return 0;
}

static int tear_down(void **state)
{
    server *s = *state;
    wp_control_stop(s->control);
    finish_loop(&s->loop);
    assert_int_not_equal(access(s->path, F_OK), 0);
    free(s);
    return 0;
}

static int call(server *s, const char *text)
{
    int peer = wp_unix_connect(s->path);
    require(peer >= 0);
    for (size_t left = strlen(text); left > 0; uv_run(&s->loop, UV_RUN_NOWAIT)) {
        ssize_t sent = send(peer, text, left, MSG_DONTWAIT);
        if (sent < 0 && errno != EAGAIN)
            break;
        text += sent > 0 ? sent : 0;
        left -= sent > 0 ? (size_t)sent : 0;
    }
    return peer;
}

static bool read_to_end(int peer, wp_buffer *text)
{
    char chunk[4096];
    ssize_t size = recv(peer, chunk, sizeof chunk, MSG_DONTWAIT);
    wp_buffer_append(text, chunk, size > 0 ? (size_t)size : 0);
    return size == 0 || (size < 0 && errno != EAGAIN);
}

static void assert_replies(server *s, int peer, const char *expected)
{
    shutdown(peer, SHUT_WR);
    wp_buffer text = {0};
    run_until(&s->loop, read_to_end(peer, &text));
    assert_contains(text.data, expected);
    wp_buffer_free(&text);
    close(peer);
}

static void answers_in_order_even_when_deferred(void **state)
{
    server *s = *state;
    int peer = call(s, "{\"verb\":\"later\"}\r\n{\"verb\":\"now\",\"n\":0.30000000000000004}");
    run_until(&s->loop, s->waiting);
    assert_replies(s, call(s, "{\"verb\":\"now\",\"n\":7}\n"), "{\"ok\":true,\"result\":7}\n");
    assert_int_equal(s->requests, 2);
    wp_control_refuse(s->waiting, &(wp_error){WP_UNREACHABLE, "no"});
    assert_replies(s, peer,
                   "{\"ok\":false,\"code\":1,\"error\":\"no\"}\n"
                   "{\"ok\":true,\"result\":0.30000000000000004}\n");
}

static void bad_requests_are_refused_and_the_next_is_served(void **state)
{
    server *s = *state;
    const char *bad[] = {"status", "", "[]", "{}", "{\"verb\":3}", "{\"verb\":\"\xff\"}", "{"};
    for (size_t i = 0; i < WP_COUNT(bad); i++) {
        char *text = wp_format("%s\n{\"verb\":\"now\",\"n\":1}\n", bad[i]);
        assert_replies(s, call(s, text), "status\\\"}\"}\n{\"ok\":true,\"result\":1}\n");
        free(text);
    }
    assert_int_equal(s->requests, WP_COUNT(bad));
}

static void requests_are_bounded(void **state)
{
    server *s = *state;
    char *longest = wp_format("%*s\n", WP_CONTROL_LONGEST_REQUEST, "{\"verb\":\"now\",\"n\":1}");
    char *longer = wp_format(" %s", longest);
    assert_replies(s, call(s, longest), "\"result\":1");
    assert_replies(s, call(s, longer), "\"code\":2,\"error\":\"the request is longer than 4 MB");
    free(longest);
    free(longer);
}

static void the_owner_hears_of_a_client_that_gives_up(void **state)
{
    server *s = *state;
    int peer = call(s, "{\"verb\":\"later\"}\n");
    run_until(&s->loop, s->waiting);
    close(peer);
    run_until(&s->loop, s->closes == 1);
    assert_null(s->waiting);
}

static void idle_clients_cannot_lock_others_out(void **state)
{
    server *s = *state;
    int patient = call(s, "{\"verb\":\"later\"}\n");
    run_until(&s->loop, s->waiting);
    int idle[WP_CONTROL_MOST_CLIENTS + 10];
    for (size_t i = 0; i < WP_COUNT(idle); i++)
        idle[i] = call(s, "{");
    run_until(&s->loop, s->closes == 11);
    assert_replies(s, call(s, "{\"verb\":\"now\",\"n\":1}\n"), "\"result\":1");
    require(s->waiting);
    wp_control_reply(s->waiting, json_true());
    assert_replies(s, patient, "\"result\":true");
    for (size_t i = 0; i < WP_COUNT(idle); i++)
        close(idle[i]);
}

static void only_a_dead_socket_is_replaced(void **state)
{
    server *s = *state;
    struct stat status;
    require(stat(s->path, &status) == 0);
    assert_int_equal(status.st_mode & 0777, 0660);

    wp_error error;
    assert_null(start(s, s->path, &error));
    assert_contains(error.message, "another daemon is already running");
    assert_null(start(s, test_write("notes.txt", "keep"), &error));
    assert_contains(error.message, "is not a socket");
    assert_null(start(s, test_path("nowhere/control.sock"), &error));
    assert_contains(error.message, "No such file");

    wp_control_stop(s->control);
    close(wp_unix_bind(s->path, 0600));
    require_ok(s->control = start(s, s->path, &error), error);
    assert_replies(s, call(s, "{\"verb\":\"now\",\"n\":1}\n"), "\"result\":1");
}

#define with_server(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    signal(SIGPIPE, SIG_IGN);
    const struct CMUnitTest tests[] = {
        with_server(answers_in_order_even_when_deferred),
        with_server(bad_requests_are_refused_and_the_next_is_served),
        with_server(requests_are_bounded),
        with_server(the_owner_hears_of_a_client_that_gives_up),
        with_server(idle_clients_cannot_lock_others_out),
        with_server(only_a_dead_socket_is_replaced),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
