/* The HTTP server on a real loop and real sockets, with a stand-in for the line. */
#include "testing.h"

#include <arpa/inet.h>
#include <time.h>
#include <unistd.h>

#include "base/text.h"
#include "daemon/web/web.h"
#include "view/fields.h"

enum {
    PATIENCE_MS = 120000
};

typedef struct {
    uv_loop_t loop;
    wp_web *web;
    const char *store;
    long query_ms; /* of processor time */
    int queries;
} fixture;

static long processor_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static json_t *answer(void *context, const json_t *request, wp_error *error)
{
    fixture *self = context;
    self->queries++;
    for (long until = processor_ms() + self->query_ms; processor_ms() < until;)
        continue;
    if (wp_field_is(request, "verb", "status"))
        return json_pack("{ss ss ss}", "broker", "connected", "store", self->store, "store_detail",
                         "the disk is full");
    if (wp_field_is(request, "verb", "explain"))
        return json_deep_copy(request);
    wp_error_set(error, json_object_get(request, "machine") ? WP_BAD_INPUT : WP_FAILED, "no");
    return NULL;
}

static int set_up(void **state)
{
    fixture *self = *state = WP_NEW(fixture, 1);
    wp_error error;
    self->store = "ok";
    uv_loop_init(&self->loop);
    self->web =
        wp_web_start(&self->loop, &(wp_http_config){.host = "127.0.0.1"}, answer, self, &error);
    require_ok(self->web, error);
    return 0;
}

static int tear_down(void **state)
{
    fixture *self = *state;
    wp_web_stop(self->web);
    uv_run(&self->loop, UV_RUN_DEFAULT);
    int busy = uv_loop_close(&self->loop);
    free(self);
    return busy;
}

static int port_of(const fixture *self)
{
    return (int)strtol(strrchr(wp_web_url(self->web), ':') + 1, NULL, 10);
}

static int send_text(const fixture *self, const char *text)
{
    const struct sockaddr_in address = {.sin_family = AF_INET,
                                        .sin_port = htons((uint16_t)port_of(self)),
                                        .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int client = socket(AF_INET, SOCK_STREAM, 0);
    require(connect(client, (const struct sockaddr *)&address, sizeof address) == 0);
    require(write(client, text, strlen(text)) == (ssize_t)strlen(text));
    return client;
}

/* Turns the loop until the server has closed the connection. No turn may make two queries. */
static void expect_reply(fixture *self, int client, const char *status, const char *piece)
{
    wp_buffer reply = {0};
    uint64_t deadline = uv_now(&self->loop) + PATIENCE_MS;
    char bytes[4096];
    for (ssize_t size; (size = recv(client, bytes, sizeof bytes, MSG_DONTWAIT)) != 0;) {
        if (size > 0)
            wp_buffer_append(&reply, bytes, (size_t)size);
        int before = self->queries;
        uv_run(&self->loop, UV_RUN_NOWAIT);
        require(self->queries - before <= 1 && uv_now(&self->loop) < deadline);
        usleep(200);
    }
    require(reply.data);
    assert_contains(reply.data, status);
    assert_contains(reply.data, piece);
    wp_buffer_free(&reply);
    close(client);
}

static void expect(fixture *self, const char *request, const char *status, const char *piece)
{
    char *text = wp_format("%s HTTP/1.0\r\n\r\n", request);
    expect_reply(self, send_text(self, text), status, piece);
    free(text);
}

static void each_refusal_has_its_status(void **state)
{
    expect(*state, "GET /", " 200 ", "default-src 'none'");
    expect(*state, "GET /api/explain?part=m%2F%C3%96l", " 200 ", "\"part\":\"m/Öl\"");
    expect(*state, "GET /api/explain", " 400 ", "?part=MACHINE/PART");
    expect(*state, "GET /api/schedule", " 503 ", "no");
    expect(*state, "GET /api/schedule?machine=x", " 404 ", "no");
    expect(*state, "GET /api/replan", " 404 ", "/schedule.ics");
    expect(*state, "GET /../build.cmake", " 404 ", "No such address");
    expect(*state, "POST /api/schedule", " 405 ", "Allow: GET, HEAD");
}

static void health_follows_the_store(void **state)
{
    fixture *self = *state;
    self->store = "failing";
    expect(self, "GET /healthz", " 503 ", "store failing: the disk is full");
}

static void a_taken_port_is_named(void **state)
{
    fixture *self = *state;
    wp_error error;
    const wp_http_config taken = {.host = "127.0.0.1", .port = port_of(self)};
    assert_null(wp_web_start(&self->loop, &taken, answer, self, &error));
    assert_contains(error.message, "already in use; set [http] listen");
}

static void the_loop_turns_between_costly_replies(void **state)
{
    fixture *self = *state;
    self->query_ms = 8;
    int clients[12];
    for (size_t i = 0; i < WP_COUNT(clients); i++) {
        char *request = wp_format("GET /api/explain?part=%zu HTTP/1.0\r\n\r\n", i);
        clients[i] = send_text(self, request);
        free(request);
    }
    for (size_t i = 0; i < WP_COUNT(clients); i++)
        expect_reply(self, clients[i], " 200 ", "explain");
    assert_int_equal(self->queries, WP_COUNT(clients));
}

static void stalled_clients_make_room_for_a_new_one(void **state)
{
    int stalled[300];
    for (size_t i = 0; i < WP_COUNT(stalled); i++)
        stalled[i] = send_text(*state, "GET / HTTP/1.1\r\nHost:");
    expect(*state, "GET /healthz", " 200 ", "ok");
    /* The newest was not yet out of time, so room was made rather than waited for. */
    char byte;
    assert_int_equal(recv(stalled[WP_COUNT(stalled) - 1], &byte, 1, MSG_DONTWAIT), -1);
    for (size_t i = 0; i < WP_COUNT(stalled); i++)
        close(stalled[i]);
}

#define WEB_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WEB_TEST(each_refusal_has_its_status),
        WEB_TEST(health_follows_the_store),
        WEB_TEST(a_taken_port_is_named),
        WEB_TEST(the_loop_turns_between_costly_replies),
        WEB_TEST(stalled_clients_make_room_for_a_new_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
