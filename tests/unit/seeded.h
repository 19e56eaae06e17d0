/* Tests whose state is a gsl_rng, seeded alike on every run. */
#ifndef WEARPLAN_SEEDED_H
#define WEARPLAN_SEEDED_H

#include <gsl/gsl_rng.h>

static inline int seeded_start(void **state)
{
    *state = gsl_rng_alloc(gsl_rng_mt19937);
    return 0;
}

static inline int seeded_end(void **state)
{
    gsl_rng_free(*state);
    return 0;
}

#define seeded(test) cmocka_unit_test_setup_teardown(test, seeded_start, seeded_end)

#endif
