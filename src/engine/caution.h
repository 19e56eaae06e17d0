/* Age alone overstates the risk of a breakdown in two ways. A life fit that rests on few failures
 * allows for early ones, which parts that are renewed early never disprove. And many failures will
 * show in the signals in time to be prevented. One type would take years to tell how much that is;
 * all of a line's types together take months. */
#ifndef WEARPLAN_ENGINE_CAUTION_H
#define WEARPLAN_ENGINE_CAUTION_H

#include "engine/engine.h"

/* Of the breakdowns that the life fits expect of the past lives, the share that did not come. From
 * 0 to well below 1; it grows only with the evidence. */
double wp_excess_caution(wp_engine *engine);

#endif
