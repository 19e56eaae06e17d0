/* Turns what the line reports into messages on the native topics. */
#ifndef WEARPLAN_SIM_SENDER_H
#define WEARPLAN_SIM_SENDER_H

#include "sim/program/link.h"
#include "sim/sink.h"

typedef struct wp_sender wp_sender;

/* A message holds up to `batch` instants of a machine. Without a link, messages are printed on
 * standard output, each as its topic, a space and its payload. */
wp_sender *wp_sender_new(const wp_line *line, wp_link *link, size_t batch);
void wp_sender_free(wp_sender *sender);

void wp_sender_readings(wp_sender *sender, size_t machine, wp_time time, const wp_reading *values,
                        size_t count);
void wp_sender_inspection(wp_sender *sender, size_t machine, wp_time time, long produced,
                          long rejected);

/* The machine's earlier readings go first. */
void wp_sender_event(wp_sender *sender, const wp_event *event);

/* Sends the batches that are not yet full. */
void wp_sender_flush(wp_sender *sender);

/* Values so far. */
long wp_sender_reading_count(const wp_sender *sender);

#endif
