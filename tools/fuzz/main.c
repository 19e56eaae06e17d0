/* One program holds all targets, which spares CI a link each: wearplan-fuzz --target=NAME ... */
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const struct {
    const char *flag;
    fuzz_target *run;
} targets[] = {
    {"--target=native", fuzz_native},       {"--target=source", fuzz_source},
    {"--target=sparkplug", fuzz_sparkplug}, {"--target=path", fuzz_path},
    {"--target=text", fuzz_text},           {"--target=zone", fuzz_zone},
    {"--target=config", fuzz_config},       {"--target=parts", fuzz_parts},
    {"--target=table", fuzz_table},         {"--target=plan", fuzz_plan},
    {"--target=quality", fuzz_quality},     {"--target=model", fuzz_model},
};

/* libFuzzer's entry points take no context. */
static struct {
    fuzz_target *run;
    void *state;
    int file;
    char path[32];
} chosen;

const char *fuzz_file(fuzz_input input)
{
    if (ftruncate(chosen.file, 0) != 0 ||
        pwrite(chosen.file, input.text, input.size, 0) != (ssize_t)input.size)
        abort();
    return chosen.path;
}

void fuzz_check_refusal(const wp_error *error)
{
    assert(error->code == WP_BAD_INPUT && *error->message && wp_is_printable(error->message));
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    for (size_t i = 0; *argc > 1 && i < WP_COUNT(targets); i++)
        if (strcmp((*argv)[1], targets[i].flag) == 0)
            chosen.run = targets[i].run;
    if (!chosen.run) {
        fputs("Give --target=NAME first; the names are the files in tools/fuzz/seeds.\n", stderr);
        exit(WP_BAD_INPUT);
    }
    chosen.file = memfd_create("input", 0);
    snprintf(chosen.path, sizeof chosen.path, "/proc/self/fd/%d", chosen.file);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = wp_alloc(size + 1, 1);
    if (size)
        memcpy(text, data, size);
    chosen.run((fuzz_input){text, size}, &chosen.state);
    free(text);
    return 0;
}
