/* Members of the daemon's JSON, read so that an absent or mistyped one is never a crash: payloads
 * also come from other releases and, in `fleet`, from whoever may publish. */
#ifndef WEARPLAN_VIEW_FIELDS_H
#define WEARPLAN_VIEW_FIELDS_H

#include <jansson.h>

#include "base/time.h"

/* Borrowed; "" where the member is no string. */
const char *wp_field_text(const json_t *object, const char *key);
bool wp_field_is(const json_t *object, const char *key, const char *text);
bool wp_field_flag(const json_t *object, const char *key);

/* NAN where it is no number. */
double wp_field_number(const json_t *object, const char *key);

/* 0 where it is no number. */
long long wp_field_count(const json_t *object, const char *key);

/* WP_NO_TIME where it is no time. */
wp_time wp_field_time(const json_t *object, const char *key);

/* The strings of an array member, joined. The caller frees it. */
char *wp_field_join(const json_t *object, const char *key, const char *separator);

/* "a, b and 3 more". The caller frees it. */
char *wp_field_join_some(const json_t *object, const char *key, size_t most);

#endif
