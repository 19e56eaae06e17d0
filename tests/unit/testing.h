/* What every unit test includes first. */
#ifndef WEARPLAN_TESTING_H
#define WEARPLAN_TESTING_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* Fails the test. Unlike cmocka's own macros, it tells static analysis that nothing follows. */
_Noreturn void test_stop(const char *file, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void test_near(double got, double want, double tolerance, const char *file, int line);
void test_contains(const char *text, const char *piece, const char *file, int line);

#define require(condition) ((condition) ? (void)0 : test_stop(__FILE__, __LINE__, "%s", #condition))
#define require_ok(call, error) \
    ((call) ? (void)0 : test_stop(__FILE__, __LINE__, "%s", (error).message))
#define assert_near(got, want, tolerance) test_near(got, want, tolerance, __FILE__, __LINE__)
#define assert_contains(text, piece) test_contains(text, piece, __FILE__, __LINE__)

/* The path of `name` in a folder that is removed at exit. Valid until exit. */
const char *test_path(const char *name);

/* Writes a file there, and returns its path. */
const char *test_write(const char *name, const char *text);
const char *test_write_bytes(const char *name, const void *bytes, size_t size);

#endif
