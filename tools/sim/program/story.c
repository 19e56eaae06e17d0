#include "sim/program/story.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "sim/program/score.h"

typedef enum {
    SHIFT,
    CREW,
    BREAKDOWN,
    ALERT,
    SUBJECT_COUNT,
} subject;

/* How often each subject may come up within a span. */
static const int turns[SUBJECT_COUNT] = {[SHIFT] = 12, [CREW] = 8, [BREAKDOWN] = 40, [ALERT] = 3};

enum {
    MOST_PARTS_NAMED = 3
};

typedef struct {
    long lives;
    bool fit_told, network_told;
} type_progress;

typedef struct {
    wp_buffer tasks;
    size_t machine, count;
    double used_hours, unused_hours;
} visit;

struct wp_story {
    const wp_line *line;
    const wp_heard *heard;
    const wp_source *source;
    wp_duration span;
    wp_time quiet_until[SUBJECT_COUNT];
    type_progress *types;
    visit visit;
    bool first_schedule_told;

    /* A revision waits for the end of the step, since the RUL behind it may come just after it. */
    char *reason, *moves;
    size_t shifted_part;
};

wp_story *wp_story_new(const wp_heard *heard, const wp_source *source, wp_duration span)
{
    wp_story *story = WP_NEW(wp_story, 1);
    *story = (wp_story){.line = heard->line,
                        .heard = heard,
                        .source = source,
                        .span = span,
                        .types = WP_NEW(type_progress, heard->line->type_count)};
    return story;
}

void wp_story_free(wp_story *story)
{
    if (!story)
        return;
    wp_buffer_free(&story->visit.tasks);
    free(story->types);
    free(story->reason);
    free(story->moves);
    free(story);
}

static bool take_turn(wp_story *story, subject about, wp_time now)
{
    if (now < story->quiet_until[about])
        return false;
    story->quiet_until[about] = now + story->span / turns[about];
    return true;
}

static wp_time_text date(const wp_story *story, wp_time time)
{
    bool hourly = story->line->plan.period < WP_DAY || story->line->clock == WP_CLOCK_WALL;
    return wp_time_format_local(story->line->zone, time, hourly ? "%Y-%m-%d %H:%M" : "%Y-%m-%d");
}

static void begin_line(const wp_story *story, wp_time time, const char *label)
{
    printf("%s  %-9s  ", date(story, time).text, label);
}

static void continue_line(const wp_story *story, const char *label)
{
    printf("%*s  %-9s  ", (int)strlen(date(story, 0).text), "", label);
}

static const char *machine_of(const wp_story *story, size_t part)
{
    return story->line->machines[story->line->parts[part].machine].name;
}

static wp_time_text hours(double value)
{
    wp_time_text text;
    snprintf(text.text, sizeof text.text, "%.*f", value < 10, value);
    return text;
}

static void tell_visit(wp_story *story, wp_time now)
{
    visit *done = &story->visit;
    if (done->count > 0 && take_turn(story, CREW, now)) {
        begin_line(story, now, "crew");
        printf("%s: %s", story->line->machines[done->machine].name, done->tasks.data);
        if (done->count > MOST_PARTS_NAMED)
            printf(" and %zu more", done->count - MOST_PARTS_NAMED);
        printf("; %.0f%% of life used\n",
               100 * done->used_hours / (done->used_hours + done->unused_hours));
    }
    wp_buffer_free(&done->tasks);
    *done = (visit){0};
}

static void note_task(wp_story *story, const wp_sim_event *event)
{
    const wp_part *part = &story->line->parts[event->told.part];
    visit *done = &story->visit;
    if (done->machine != part->machine)
        tell_visit(story, event->told.time);
    done->machine = part->machine;
    if (done->count < MOST_PARTS_NAMED)
        wp_buffer_printf(&done->tasks, "%s%s %s", done->count > 0 ? ", " : "",
                         wp_event_name(event->told.kind), part->name);
    done->count++;
    done->used_hours += event->age;
    done->unused_hours += event->left;
}

static void tell_breakdown(wp_story *story, const wp_sim_event *event)
{
    size_t part = event->told.part;
    wp_time task = story->heard->parts[part].task, now = event->told.time;
    if (!take_turn(story, BREAKDOWN, now))
        return;
    begin_line(story, now, story->source->sim ? "BREAKDOWN" : "failure");
    printf("%s/%s failed at %s h; ", machine_of(story, part), story->line->parts[part].name,
           hours(event->age).text);
    if (task == WP_NO_TIME)
        printf("no task was scheduled\n");
    else if (task <= now)
        printf("its task was already due\n");
    else
        printf("its task was still %s away\n", wp_duration_describe(task - now).text);
}

void wp_story_event(wp_story *story, const wp_sim_event *event)
{
    if (!story)
        return;
    bool failed = event->told.kind == WP_DECODED_FAILED;
    story->types[story->line->parts[event->told.part].type].lives += failed || event->planned;
    if (failed)
        tell_breakdown(story, event);
    else if (event->planned)
        note_task(story, event);
}

/* The moved part whose failure date the revision's reason is about, or WP_NOT_FOUND. */
static size_t shifted_part(const wp_story *story)
{
    const char *reason = story->heard->reason;
    char *address = wp_strdup(reason);
    address[strcspn(address, ":")] = '\0';
    size_t part;
    bool found = strstr(reason, "failure expected") &&
                 wp_line_require_part(story->line, address, &part, NULL) &&
                 story->heard->parts[part].moved;
    free(address);
    return found ? part : WP_NOT_FOUND;
}

static char *describe_moves(const wp_story *story, size_t first)
{
    const wp_heard_part *part = &story->heard->parts[first];
    wp_buffer text = {0};
    wp_buffer_printf(&text, "%s/%s: ", machine_of(story, first), story->line->parts[first].name);
    if (part->task == WP_NO_TIME)
        wp_buffer_puts(&text, "task put off beyond the horizon");
    else if (part->moved_from == WP_NO_TIME)
        wp_buffer_printf(&text, "task set for %s", date(story, part->task).text);
    else
        wp_buffer_printf(&text, "task moves from %s to %s", date(story, part->moved_from).text,
                         date(story, part->task).text);
    size_t others = 0;
    for (size_t i = 0; i < story->line->part_count; i++)
        others += i != first && story->heard->parts[i].moved;
    if (others > 0)
        wp_buffer_printf(&text, " (and %zu more)", others);
    return wp_buffer_take(&text);
}

static void tell_revision(wp_story *story, wp_time now)
{
    if (!story->reason)
        return;
    size_t part = story->shifted_part;
    begin_line(story, now, "schedule");
    printf("%s\n", story->reason);
    double truth = part == WP_NOT_FOUND ? NAN : wp_score_truth(story->heard, story->source, part);
    if (!isnan(truth)) {
        const wp_heard_rul *rul = &story->heard->parts[part].rul;
        continue_line(story, "");
        printf("RUL now %s%s h (%s to %s), by %s; the hidden truth is %s h\n",
               rul->at_least ? "at least " : "", hours(rul->median).text, hours(rul->low).text,
               hours(rul->high).text, rul->method, hours(truth).text);
    }
    continue_line(story, "");
    printf("%s\n", story->moves);
    free(story->reason);
    free(story->moves);
    story->reason = story->moves = NULL;
}

static void tell_first_schedule(wp_story *story, wp_time now)
{
    size_t tasks = 0;
    wp_time first = WP_FOREVER;
    for (size_t i = 0; i < story->line->part_count; i++) {
        wp_time task = story->heard->parts[i].task;
        tasks += task != WP_NO_TIME;
        first = task != WP_NO_TIME && task < first ? task : first;
    }
    begin_line(story, now, "schedule");
    printf("revision %lld: %zu of %zu parts due within the horizon",
           (long long)story->heard->revision, tasks, story->line->part_count);
    printf("%s%s\n", tasks ? ", the first on " : "", tasks ? date(story, first).text : "");
    story->first_schedule_told = true;
}

static void note_revision(wp_story *story, wp_time now)
{
    size_t shifted = shifted_part(story), moved = shifted;
    for (size_t i = 0; i < story->line->part_count && moved == WP_NOT_FOUND; i++)
        if (story->span == 0 && story->heard->parts[i].moved)
            moved = i;
    if (moved == WP_NOT_FOUND || !take_turn(story, SHIFT, now))
        return;
    tell_revision(story, now);
    story->shifted_part = shifted;
    story->reason =
        wp_format("revision %lld: %s", (long long)story->heard->revision, story->heard->reason);
    story->moves = describe_moves(story, moved);
}

void wp_story_news(wp_story *story, wp_heard_news news, wp_time now)
{
    if (!story)
        return;
    if (news == WP_HEARD_REVISION && !story->first_schedule_told) {
        tell_first_schedule(story, now);
    } else if (news == WP_HEARD_REVISION) {
        note_revision(story, now);
    } else if (news == WP_HEARD_ALERT && !strstr(story->heard->alert, "failed") &&
               take_turn(story, ALERT, now)) {
        begin_line(story, now, "alert");
        printf("%s\n", story->heard->alert);
    }
}

static void tell_learning(wp_story *story, size_t part, wp_time now)
{
    size_t type = story->line->parts[part].type;
    type_progress *progress = &story->types[type];
    const char *method = story->heard->parts[part].rul.method;
    bool network = strcmp(method, "mlp") == 0, fit = strcmp(method, "fit") == 0;
    if (progress->lives == 0 || progress->network_told ||
        !(network || (fit && !progress->fit_told)))
        return;
    progress->fit_told = true;
    progress->network_told = network;
    begin_line(story, now, "learning");
    printf("%s: after %ld %s, %s leads the forecast\n", story->line->types[type].name,
           progress->lives, progress->lives == 1 ? "life" : "lives",
           network ? "the neural network (mlp)" : "a fit to their lengths (fit)");
}

void wp_story_tell(wp_story *story, wp_time now)
{
    if (!story)
        return;
    tell_revision(story, now);
    tell_visit(story, now);
    for (size_t i = 0; i < story->line->part_count; i++)
        tell_learning(story, i, now);
    fflush(stdout);
}
