#include "testing.h"

#include <ftw.h>
#include <stdio.h>

#include "base/memory.h"
#include "base/text.h"

static char *folder;
static char **paths;
static size_t path_count, path_capacity;

void test_stop(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vprint_error(format, arguments);
    va_end(arguments);
    print_error("\n");
    _fail(file, line);
    abort();
}

void test_near(double got, double want, double tolerance, const char *file, int line)
{
    if (!(fabs(got - want) <= tolerance))
        test_stop(file, line, "%.12g is not within %g of %.12g", got, tolerance, want);
}

void test_contains(const char *text, const char *piece, const char *file, int line)
{
    if (!text || !strstr(text, piece))
        test_stop(file, line, "\"%s\" does not contain \"%s\"", text ? text : "(null)", piece);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void remove_folder(void)
{
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

const char *test_path(const char *name)
{
    if (!folder) {
        folder = wp_format("%s/wearplan-test-XXXXXX", P_tmpdir);
        require(mkdtemp(folder));
        atexit(remove_folder);
    }
    WP_RESERVE(paths, path_capacity, path_count + 1);
    paths[path_count] = wp_format("%s/%s", folder, name);
    return paths[path_count++];
}

const char *test_write_bytes(const char *name, const void *bytes, size_t size)
{
    const char *path = test_path(name);
    FILE *file = fopen(path, "wb");
    require(file);
    require(fwrite(bytes, 1, size, file) == size);
    require(fclose(file) == 0);
    return path;
}

const char *test_write(const char *name, const char *text)
{
    return test_write_bytes(name, text, strlen(text));
}
