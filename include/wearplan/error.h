/* Errors. A function that can fail takes a wp_error last, and returns false or NULL after filling
 * it. Running out of memory is not such an error: it aborts. */
#ifndef WEARPLAN_ERROR_H
#define WEARPLAN_ERROR_H

#include <stdbool.h>

/* The values are the programs' exit statuses. */
typedef enum {
    WP_OK = 0,
    WP_FAILED = 1,
    WP_BAD_INPUT = 2,
    WP_UNREACHABLE = 3,
} wp_status;

typedef struct {
    wp_status code;
    char message[640]; /* one line of UTF-8 that names the place and the mend */
} wp_error;

/* Fills `error`, which may be NULL. Control characters and bad UTF-8 become '?'. */
void wp_error_set(wp_error *error, wp_status code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Puts the caller's context, such as "parts.csv:14: ", before the message. */
void wp_error_prefix(wp_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Always false, for `return wp_fail(error, WP_BAD_INPUT, "...")`. */
#define wp_fail(error, ...) (wp_error_set(error, __VA_ARGS__), false)

#endif
