/* The regular expressions of RFC 9485, run by the C library. */
#ifndef WEARPLAN_DECODE_PATH_PATTERN_H
#define WEARPLAN_DECODE_PATH_PATTERN_H

#include <stdbool.h>

enum {
    WP_PATTERN_LONGEST_SUBJECT = 1024 /* bytes; a longer text never matches */
};

typedef struct wp_pattern wp_pattern;

/* With `whole` it must match all of a text, else some part. NULL, and a static `mend`, if bad. */
wp_pattern *wp_pattern_compile(const char *text, bool whole, const char **mend);
void wp_pattern_free(wp_pattern *pattern);
bool wp_pattern_matches(const wp_pattern *pattern, const char *text);

#endif
