/* The simulator's connection to the line's broker. It mends itself while it is being waited on. */
#ifndef WEARPLAN_SIM_LINK_H
#define WEARPLAN_SIM_LINK_H

#include "plant/line.h"

typedef struct wp_link wp_link;

/* `topic` is what follows the line's root, such as "schedule". */
typedef void wp_link_listener(void *context, const char *topic, const char *payload, size_t size);

/* Connects, and subscribes to the schedule, the RULs, the alerts and last the status. Borrows
 * `config`. `patience` is how many seconds the broker may be away later on. */
wp_link *wp_link_open(const wp_mqtt_config *config, double patience, wp_link_listener *listener,
                      void *context, wp_error *error);
void wp_link_close(wp_link *link);

/* At QoS 1, below the line's root. A failure shows in the next wp_link_poll. */
void wp_link_publish(wp_link *link, const char *topic, const char *payload);

/* How many messages the broker has yet to acknowledge. */
long wp_link_unacknowledged(const wp_link *link);

/* Sends and receives; returns once something has happened, or after at most `seconds`. */
bool wp_link_poll(wp_link *link, double seconds, wp_error *error);

/* On the monotonic clock. */
double wp_link_seconds(void);

#endif
