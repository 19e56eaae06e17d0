/* JSON as the programs write it. */
#ifndef WEARPLAN_BASE_JSON_H
#define WEARPLAN_BASE_JSON_H

#include <jansson.h>

#include "base/time.h"

/* These give a new reference, and null for what is not finite, WP_NO_TIME or NULL. */
json_t *wp_json_number(double value);
json_t *wp_json_rounded(double value, int decimals);
json_t *wp_json_time(wp_time time);
json_t *wp_json_text(const char *text);

/* One line, without noise such as 0.10000000000000001. The caller frees it. */
char *wp_json_dump(const json_t *value);

/* Indented, on standard output. */
void wp_json_print(const json_t *value);

#endif
