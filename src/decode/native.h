/* The topics in wearplan's own shapes: readings, events and inspections. */
#ifndef WEARPLAN_DECODE_NATIVE_H
#define WEARPLAN_DECODE_NATIVE_H

#include "decode/batch.h"

/* Decodes a message of the batch's kind. `levels` is what follows "readings/" and its like. */
void wp_native_decode(wp_batch_draft *draft, const char *levels, const wp_zone *zone);

/* Readings in their usual spelling, without a JSON tree. For any other payload, and for any that
 * would be rejected or skipped in part, it adds nothing and returns false. */
bool wp_native_scan(wp_batch_draft *draft, const char *machine);

#endif
