/* Every line on a broker, from the lines' retained topics. */
#ifndef WEARPLAN_VIEW_FLEET_H
#define WEARPLAN_VIEW_FLEET_H

#include "view/show.h"

/* `retained` maps PREFIX/LINE/status and PREFIX/LINE/schedule to their payloads, which anyone may
 * have published. Gives an array with a summary a line, by name. */
json_t *wp_fleet_summarize(json_t *retained, const char *prefix);

/* Takes that array. Each line's dates are in its own zone. */
wp_show wp_show_fleet;

#endif
