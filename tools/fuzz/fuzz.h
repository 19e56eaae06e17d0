/* The libFuzzer targets. Each also checks what its parser promises of a result. */
#ifndef WEARPLAN_FUZZ_H
#define WEARPLAN_FUZZ_H

#include <assert.h>
#include <stdint.h>

#include "base/text.h"
#include "wearplan/error.h"

/* A NUL follows the `size` bytes. */
typedef struct {
    const char *text;
    size_t size;
} fuzz_input;

/* A target's state lasts for the process, and starts as NULL. */
typedef void fuzz_target(fuzz_input input, void **state);

fuzz_target fuzz_native, fuzz_source, fuzz_sparkplug, fuzz_path;
fuzz_target fuzz_text, fuzz_zone, fuzz_config, fuzz_parts, fuzz_table, fuzz_plan, fuzz_quality;
fuzz_target fuzz_model;

/* The path of a file in memory that holds the input, until the next call. */
const char *fuzz_file(fuzz_input input);

/* Asserts that a refusal is the user's to mend, and says something. */
void fuzz_check_refusal(const wp_error *error);

#endif
