/* Tells on standard output what happens on the line, and what the daemon makes of it. */
#ifndef WEARPLAN_SIM_STORY_H
#define WEARPLAN_SIM_STORY_H

#include "sim/program/heard.h"
#include "sim/program/source.h"

typedef struct wp_story wp_story;

/* With a `span` above 0, it tells only as much as one can read in a minute, spread over that much
 * of the line's time. Borrows `heard` and `source`. Each call does nothing on a NULL story. */
wp_story *wp_story_new(const wp_heard *heard, const wp_source *source, wp_duration span);
void wp_story_free(wp_story *story);

void wp_story_event(wp_story *story, const wp_sim_event *event);
void wp_story_news(wp_story *story, wp_heard_news news, wp_time now);

/* After each step: tells what has gathered. */
void wp_story_tell(wp_story *story, wp_time now);

#endif
