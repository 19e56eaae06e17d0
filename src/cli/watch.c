#include "cli/watch.h"

#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/json.h"
#include "cli/output.h"

enum {
    POLL_MS = 500
};

typedef struct {
    const wp_command *command;
    wp_client *client; /* NULL while the daemon is away */
    bool as_json;
    bool in_place; /* on a terminal, which is redrawn */
    char *answer;  /* the newest schedule, as printed */
    char *shown;
} watch;

static json_t *ask(watch *self, json_t *request, wp_error *error)
{
    if (!self->client)
        self->client = wp_client_open(self->command, error);
    json_t *result = self->client ? wp_client_ask(self->client, json_incref(request), error) : NULL;
    if (!result && error->code == WP_UNREACHABLE) {
        wp_client_close(self->client);
        self->client = NULL;
    }
    return result;
}

static char *render(watch *self, const json_t *schedule)
{
    if (self->as_json)
        return wp_json_dump(schedule);
    wp_screen screen = wp_output_screen(NULL);
    wp_output_draw(self->client, schedule, wp_show_schedule, &screen);
    return wp_buffer_take(&screen.text);
}

/* The next stop is at the top, and must not scroll away. */
static void clip_to_terminal(wp_buffer *text)
{
    struct winsize size = {0};
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_row < 4)
        return;
    size_t lines = 0, kept = 0;
    for (size_t i = 0; i < text->size; i++)
        if (text->data[i] == '\n' && ++lines == size.ws_row - 2U)
            kept = i + 1;
    if (lines >= size.ws_row) {
        text->size = kept;
        wp_buffer_printf(text, "... and %zu more lines\n", lines - (size.ws_row - 2U));
    }
}

/* What the output should say now. `trouble` is NULL while the daemon answers. */
static char *compose(const watch *self, const char *trouble)
{
    wp_screen screen = wp_output_screen(NULL);
    if (trouble && self->in_place)
        wp_screen_line(&screen, WP_TONE_BAD, "%s: %s", self->answer ? "OUT OF DATE" : "Waiting",
                       trouble);
    else if (trouble)
        wp_buffer_printf(&screen.text, "wearplan: %s; waiting", trouble);
    if (self->answer && (self->in_place || !trouble))
        wp_buffer_puts(&screen.text, self->answer);
    if (self->in_place)
        clip_to_terminal(&screen.text);
    return wp_buffer_take(&screen.text);
}

static void update(watch *self, const json_t *schedule, const char *trouble)
{
    bool is_new = false;
    if (schedule) {
        char *answer = render(self, schedule);
        is_new = !self->answer || strcmp(answer, self->answer) != 0;
        free(self->answer);
        self->answer = answer;
    }
    char *text = compose(self, schedule ? NULL : trouble);
    bool changed = !self->shown || strcmp(text, self->shown) != 0;
    if (changed && self->in_place)
        printf("\033[H\033[J%s", text);
    else if (schedule ? is_new : changed)
        fprintf(schedule ? stdout : stderr, "%s\n", text);
    free(self->shown);
    self->shown = text;
}

/* Rests, and tells whether anyone still reads the output. */
static bool rest(void)
{
    struct pollfd output = {.fd = STDOUT_FILENO};
    return fflush(stdout) == 0 && poll(&output, 1, POLL_MS) <= 0;
}

bool wp_watch_schedule(const wp_command *command, json_t *request, wp_error *error)
{
    const char *terminal = getenv("TERM");
    watch self = {.command = command, .as_json = wp_command_has(command, "json")};
    self.in_place =
        !self.as_json && isatty(STDOUT_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    bool started;
    do {
        json_t *schedule = ask(&self, request, error);
        /* WP_FAILED is a daemon without a schedule yet. */
        started = schedule || self.shown || error->code == WP_FAILED;
        if (started)
            update(&self, schedule, error->message);
        json_decref(schedule);
    } while (started && rest());
    wp_client_close(self.client);
    free(self.answer);
    free(self.shown);
    return started;
}
