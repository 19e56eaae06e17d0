#include "decode/batch.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    BLOCK_BYTES = 16384,
    READINGS_KEPT = 4096, /* room for more is given back after the message that needed it */
    LONGEST_LINE = 400,
};

struct wp_text_block {
    wp_text_block *older;
    size_t used;
    size_t capacity;
    char bytes[];
};

static void drop_text(wp_batch_draft *draft, size_t largest_kept)
{
    while (draft->blocks && (draft->blocks->older || draft->blocks->capacity > largest_kept)) {
        wp_text_block *block = draft->blocks;
        draft->blocks = block->older;
        free(block);
    }
    if (draft->blocks)
        draft->blocks->used = 0;
}

void wp_batch_begin(wp_batch_draft *draft, const wp_message *message)
{
    drop_text(draft, BLOCK_BYTES);
    if (draft->reading_capacity > READINGS_KEPT) {
        free(draft->readings);
        draft->readings = NULL;
        draft->reading_capacity = 0;
    }
    draft->batch = (wp_batch){0};
    draft->message = message;
    draft->source = NULL;
}

void wp_batch_free(wp_batch_draft *draft)
{
    drop_text(draft, 0);
    free(draft->readings);
    free(draft->events);
    free(draft->inspections);
}

char *wp_batch_keep(wp_batch_draft *draft, const void *bytes, size_t size)
{
    wp_text_block *block = draft->blocks;
    if (!block || block->capacity - block->used <= size) {
        size_t capacity = size < BLOCK_BYTES ? BLOCK_BYTES : size + 1;
        block = wp_resize(NULL, 1, sizeof *block + capacity);
        *block = (wp_text_block){.older = draft->blocks, .capacity = capacity};
        draft->blocks = block;
    }
    char *copy = block->bytes + block->used;
    if (size)
        memcpy(copy, bytes, size);
    copy[size] = '\0';
    block->used += size + 1;
    return copy;
}

void wp_batch_add_reading(wp_batch_draft *draft, const char *machine, const char *signal,
                          wp_time time, double value)
{
    size_t position = draft->batch.reading_count++;
    if (position >= draft->reading_capacity)
        WP_RESERVE(draft->readings, draft->reading_capacity, position + 1);
    draft->readings[position] = (wp_decoded_reading){.machine = machine,
                                                     .signal = signal,
                                                     .time = time,
                                                     .value = value == 0 ? 0.0 : value,
                                                     .position = position};
}

void wp_batch_add_event(wp_batch_draft *draft, const wp_decoded_event *event)
{
    WP_RESERVE(draft->events, draft->event_capacity, draft->batch.event_count + 1);
    draft->events[draft->batch.event_count++] = *event;
}

void wp_batch_add_inspection(wp_batch_draft *draft, const wp_decoded_inspection *inspection)
{
    WP_RESERVE(draft->inspections, draft->inspection_capacity, draft->batch.inspection_count + 1);
    draft->inspections[draft->batch.inspection_count++] = *inspection;
}

static bool wants_note(const wp_batch_draft *draft)
{
    return draft->explaining && draft->batch.note_count < WP_BATCH_MAX_NOTES;
}

__attribute__((format(printf, 2, 0))) static const char *
format_line(wp_batch_draft *draft, const char *format, va_list arguments)
{
    char line[LONGEST_LINE] = "";
    if (draft->source)
        snprintf(line, sizeof line, "source %.80s: ", draft->source);
    size_t start = strlen(line);
    vsnprintf(line + start, sizeof line - start, format, arguments);
    wp_make_printable(line);
    return wp_batch_keep(draft, line, strlen(line));
}

static void add_note(wp_batch_draft *draft, const char *verdict, const char *cause)
{
    if (!wants_note(draft))
        return;
    char note[LONGEST_LINE + 16];
    snprintf(note, sizeof note, "%s: %s", verdict, cause);
    for (size_t i = 0; i < draft->batch.note_count; i++)
        if (strcmp(draft->notes[i], note) == 0)
            return;
    draft->notes[draft->batch.note_count++] = wp_batch_keep(draft, note, strlen(note));
}

void wp_batch_reject(wp_batch_draft *draft, const char *format, ...)
{
    if (draft->batch.rejected++ && !wants_note(draft))
        return;
    va_list arguments;
    va_start(arguments, format);
    const char *cause = format_line(draft, format, arguments);
    va_end(arguments);
    if (!draft->batch.rejection)
        draft->batch.rejection = cause;
    add_note(draft, "rejected", cause);
}

void wp_batch_skip(wp_batch_draft *draft, const char *format, ...)
{
    if (!wants_note(draft))
        return;
    va_list arguments;
    va_start(arguments, format);
    add_note(draft, "skipped", format_line(draft, format, arguments));
    va_end(arguments);
}

void wp_batch_notice(wp_batch_draft *draft, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    draft->batch.notice = format_line(draft, format, arguments);
    va_end(arguments);
    add_note(draft, "note", draft->batch.notice);
}

bool wp_batch_is_undated(wp_batch_draft *draft, wp_time time)
{
    if (time != WP_NO_TIME || !draft->message->retained)
        return false;
    wp_batch_skip(draft, "the message is retained and has no time, so its age is unknown");
    return true;
}

static int compare_readings(const void *left, const void *right)
{
    const wp_decoded_reading *a = left, *b = right;
    if (a->time != b->time)
        return a->time == WP_NO_TIME || (b->time != WP_NO_TIME && a->time > b->time) ? 1 : -1;
    int order = a->machine == b->machine ? 0 : strcmp(a->machine, b->machine);
    return order ? order : (a->position > b->position) - (a->position < b->position);
}

const wp_batch *wp_batch_finish(wp_batch_draft *draft)
{
    wp_batch *batch = &draft->batch;
    for (size_t i = 1; i < batch->reading_count; i++) {
        if (compare_readings(&draft->readings[i - 1], &draft->readings[i]) > 0) {
            qsort(draft->readings, batch->reading_count, sizeof *draft->readings, compare_readings);
            break;
        }
    }
    batch->readings = draft->readings;
    batch->events = draft->events;
    batch->inspections = draft->inspections;
    batch->requests = &draft->request;
    batch->notes = draft->notes;
    draft->message = NULL;
    return batch;
}
