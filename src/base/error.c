#include "wearplan/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

void wp_error_set(wp_error *error, wp_status code, const char *format, ...)
{
    if (!error)
        return;
    char message[sizeof error->message]; /* an argument may be the old message */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    wp_make_printable(message);
    memcpy(error->message, message, strlen(message) + 1);
    error->code = code;
}

void wp_error_prefix(wp_error *error, const char *format, ...)
{
    if (!error)
        return;
    char prefix[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    wp_error_set(error, error->code, "%s%s", prefix, error->message);
}
