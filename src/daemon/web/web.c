/* Three bounds keep HTTP from holding up ingest. A turn of the server ends soon after TURN_NS, and
 * requests that it did not reach wait for the next. After each turn the server rests in proportion
 * to the processor time it took. And replies are kept in proportion to what they cost to make. */
#include "daemon/web/web.h"

#include <microhttpd.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

#include "daemon/web/listener.h"
#include "daemon/web/routes.h"

enum {
    MAX_CLIENTS = 128,
    SPARE_CLIENTS = 32,  /* kept free for newcomers, by dropping whoever has waited longest */
    CLIENT_SECONDS = 30, /* to send a request and take its reply, however it trickles */
    CLIENT_BYTES = 32768,
    TURN_NS = 5000000,
    REST_FACTOR = 4, /* so at most a fifth of the loop's time */
    KEEP_FACTOR = 20,
    KEEP_MAX_NS = 1000000000,
    KEPT_REPLIES = 16,
    SWEEP_MS = 1000,
    NS_PER_MS = 1000000,
};

typedef struct {
    struct MHD_Connection *connection; /* NULL in a free slot */
    uint64_t since;                    /* its start, or the end of its last reply; uv_hrtime */
    bool waiting;                      /* suspended until the next turn */
    bool dropped;
} client;

typedef struct {
    char *key;
    unsigned status;
    struct MHD_Response *response;
    uint64_t until;
} kept_reply;

struct wp_web {
    wp_web_source source;
    struct MHD_Daemon *server;
    char *url;
    uv_poll_t poll;
    uv_timer_t timer;
    int open_handles;
    uint64_t turn_started; /* processor time */
    uint64_t rest_owed;
    client clients[MAX_CLIENTS];
    kept_reply kept[KEPT_REPLIES];
};

static uint64_t processor_time(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (uint64_t)now.tv_sec * 1000000000U + (uint64_t)now.tv_nsec;
}

static client *find_client(wp_web *web, const struct MHD_Connection *connection)
{
    for (size_t i = 0; i < MAX_CLIENTS; i++)
        if (web->clients[i].connection == connection)
            return &web->clients[i];
    return NULL;
}

/* The library sees the socket end, and closes the connection itself. */
static void drop(client *slow)
{
    shutdown(
        MHD_get_connection_info(slow->connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
        SHUT_RDWR);
    slow->dropped = true;
}

/* Drops the clients whose time is up, and the oldest while there are too many. Gives the number of
 * connections that are still open. */
static size_t sweep(wp_web *web)
{
    for (uint64_t now = uv_hrtime();;) {
        client *oldest = NULL;
        size_t open = 0;
        size_t served = 0;
        for (client *each = web->clients; each < web->clients + MAX_CLIENTS; each++) {
            open += each->connection != NULL;
            if (!each->connection || each->dropped)
                continue;
            served++;
            if (!oldest || each->since < oldest->since)
                oldest = each;
        }
        if (!oldest || (served <= MAX_CLIENTS - SPARE_CLIENTS &&
                        now - oldest->since < UINT64_C(1000) * NS_PER_MS * CLIENT_SECONDS))
            return open;
        drop(oldest);
    }
}

static void on_connection(void *context, struct MHD_Connection *connection, void **unused,
                          enum MHD_ConnectionNotificationCode code)
{
    (void)unused;
    bool started = code == MHD_CONNECTION_NOTIFY_STARTED;
    client *slot = find_client(context, started ? NULL : connection);
    if (slot)
        *slot = (client){.connection = started ? connection : NULL, .since = uv_hrtime()};
}

static void on_completed(void *context, struct MHD_Connection *connection, void **unused,
                         enum MHD_RequestTerminationCode code)
{
    (void)unused;
    (void)code;
    client *served = find_client(context, connection);
    if (served)
        served->since = uv_hrtime();
}

static struct MHD_Response *make_response(wp_web_reply *reply)
{
    size_t size = reply->body.size;
    struct MHD_Response *response =
        MHD_create_response_from_buffer(size, wp_buffer_take(&reply->body), MHD_RESPMEM_MUST_FREE);
    if (!response)
        abort();
    MHD_add_response_header(response, "Content-Type", reply->type);
    MHD_add_response_header(response, "Allow", "GET, HEAD");
    MHD_add_response_header(response, "Cache-Control", "no-store");
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(response, "Referrer-Policy", "no-referrer");
    MHD_add_response_header(response, "Content-Security-Policy",
                            "default-src 'none'; script-src 'self'; style-src 'self'; "
                            "img-src 'self'; connect-src 'self'; base-uri 'none'; "
                            "form-action 'none'; require-trusted-types-for 'script'");
    return response;
}

static void forget(kept_reply *kept)
{
    if (kept->response)
        MHD_destroy_response(kept->response);
    free(kept->key);
    *kept = (kept_reply){0};
}

/* The fresh reply for `key`, or else an emptied slot for it. */
static kept_reply *find_reply(wp_web *web, const char *key)
{
    uint64_t now = uv_hrtime();
    kept_reply *stalest = web->kept;
    for (kept_reply *each = web->kept; each < web->kept + KEPT_REPLIES; each++) {
        if (each->until > now && strcmp(each->key, key) == 0)
            return each;
        if (each->until < stalest->until)
            stalest = each;
    }
    forget(stalest);
    return stalest;
}

static enum MHD_Result answer(wp_web *web, struct MHD_Connection *connection, const char *path)
{
    const char *name = wp_web_argument_name(path);
    const char *argument =
        name ? MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, name) : NULL;
    char *key =
        wp_format("%zu%s%s%s", strlen(path), path, argument ? "?" : "", argument ? argument : "");
    kept_reply *kept = find_reply(web, key);
    if (kept->response) {
        free(key);
    } else {
        uint64_t started = processor_time();
        wp_web_reply reply = wp_web_answer(&web->source, path, argument);
        uint64_t keep = (processor_time() - started) * KEEP_FACTOR;
        *kept = (kept_reply){key, reply.status, make_response(&reply),
                             uv_hrtime() + (keep < KEEP_MAX_NS ? keep : KEEP_MAX_NS)};
    }
    return MHD_queue_response(connection, kept->status, kept->response);
}

static enum MHD_Result refuse(struct MHD_Connection *connection, unsigned status, const char *text)
{
    wp_web_reply reply = {.type = "text/plain; charset=utf-8"};
    wp_buffer_puts(&reply.body, text);
    struct MHD_Response *response = make_response(&reply);
    enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *body, size_t *body_size, void **request)
{
    (void)version;
    (void)body;
    wp_web *web = context;
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0)
        return refuse(connection, MHD_HTTP_METHOD_NOT_ALLOWED, "This server is read-only.\n");
    /* A reply on the first call, which has only the headers, would end keep-alive. */
    if (!*request) {
        *request = web;
        return MHD_YES;
    }
    client *asker = find_client(web, connection);
    if (*body_size > 0 || !asker || asker->dropped)
        return MHD_NO;
    if (processor_time() - web->turn_started < TURN_NS)
        return answer(web, connection, path);
    asker->waiting = true;
    MHD_suspend_connection(connection);
    return MHD_YES;
}

/* Resumes the client that has waited longest, so that none starves. */
static bool resume_one(wp_web *web)
{
    client *first = NULL;
    for (client *each = web->clients; each < web->clients + MAX_CLIENTS; each++)
        if (each->waiting && (!first || each->since < first->since))
            first = each;
    if (first) {
        first->waiting = false;
        MHD_resume_connection(first->connection);
    }
    return first != NULL;
}

static void take_turn(wp_web *web);

static void on_timer(uv_timer_t *timer)
{
    take_turn(timer->data);
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    take_turn(poll->data);
}

static void take_turn(wp_web *web)
{
    web->turn_started = processor_time();
    MHD_run(web->server);
    size_t open = sweep(web);
    bool more = resume_one(web);
    web->rest_owed += (processor_time() - web->turn_started) * REST_FACTOR;

    uint64_t wait = web->rest_owed / NS_PER_MS;
    web->rest_owed %= NS_PER_MS;
    uv_update_time(web->timer.loop);
    if (wait > 0) {
        uv_poll_stop(&web->poll);
        uv_timer_start(&web->timer, on_timer, wait, 0);
        return;
    }
    uv_poll_start(&web->poll, UV_READABLE, on_ready);
    MHD_UNSIGNED_LONG_LONG asked = SWEEP_MS;
    bool timed = MHD_get_timeout(web->server, &asked) == MHD_YES;
    wait = more ? 0 : asked < SWEEP_MS ? asked : SWEEP_MS;
    /* Never 0: libuv runs such a timer again before it polls anything. */
    if (timed || open > 0)
        uv_timer_start(&web->timer, on_timer, wait ? wait : 1, 0);
}

wp_web *wp_web_start(uv_loop_t *loop, const wp_http_config *http, wp_web_query query, void *context,
                     wp_error *error)
{
    char *url = NULL;
    int fd = wp_web_listen(http, &url, error);
    if (fd < 0)
        return NULL;
    wp_web *web = WP_NEW(wp_web, 1);
    web->source = (wp_web_source){query, context};
    web->url = url;
    web->server = MHD_start_daemon(
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request, web,
        MHD_OPTION_LISTEN_SOCKET, fd, MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CLIENTS,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CLIENT_BYTES, MHD_OPTION_NOTIFY_CONNECTION,
        on_connection, web, MHD_OPTION_NOTIFY_COMPLETED, on_completed, web, MHD_OPTION_END);
    if (!web->server ||
        uv_poll_init(loop, &web->poll,
                     MHD_get_daemon_info(web->server, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd) != 0) {
        wp_error_set(error, WP_FAILED, "cannot start the HTTP server at %s", url);
        if (web->server)
            MHD_stop_daemon(web->server);
        free(url);
        free(web);
        return NULL;
    }
    uv_timer_init(loop, &web->timer);
    web->poll.data = web->timer.data = web;
    web->open_handles = 2;
    uv_timer_start(&web->timer, on_timer, 0, 0);
    return web;
}

const char *wp_web_url(const wp_web *web)
{
    return web->url;
}

static void on_closed(uv_handle_t *handle)
{
    wp_web *web = handle->data;
    if (--web->open_handles == 0)
        free(web);
}

void wp_web_stop(wp_web *web)
{
    if (!web)
        return;
    uv_close((uv_handle_t *)&web->poll, on_closed);
    uv_close((uv_handle_t *)&web->timer, on_closed);
    /* The library refuses to stop with a connection suspended. */
    while (resume_one(web))
        continue;
    MHD_stop_daemon(web->server);
    for (size_t i = 0; i < KEPT_REPLIES; i++)
        forget(&web->kept[i]);
    free(web->url);
}
