/* Random numbers that depend on what they are for, and not on the order in which they are asked. */
#ifndef WEARPLAN_SIM_CHANCE_H
#define WEARPLAN_SIM_CHANCE_H

#include <gsl/gsl_rng.h>
#include <stdint.h>

/* A key made from another and a name or number. */
uint64_t wp_chance_named(uint64_t key, const char *name);
uint64_t wp_chance_numbered(uint64_t key, int64_t number);

/* The key as a number from 0 up to 1. */
double wp_chance_share(uint64_t key);

/* Release with gsl_rng_free. */
gsl_rng *wp_chance_stream(uint64_t key);

#endif
