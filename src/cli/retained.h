/* A look at what a broker retains. */
#ifndef WEARPLAN_CLI_RETAINED_H
#define WEARPLAN_CLI_RETAINED_H

#include <jansson.h>

#include "plant/line.h"

/* Gives an object that maps each retained topic under `filters`, which end with NULL, to its JSON
 * payload; other payloads are left out. It publishes nothing, and takes at most `seconds`. */
json_t *wp_retained_fetch(const wp_mqtt_config *mqtt, char *const *filters, unsigned seconds,
                          wp_error *error);

#endif
