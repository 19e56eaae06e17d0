#include "sim/chance.h"

#include <math.h>
#include <string.h>

#include "base/bytes.h"

uint64_t wp_chance_numbered(uint64_t key, int64_t number)
{
    /* SplitMix64's mixer: neighbouring numbers must give unrelated keys. */
    key += UINT64_C(0x9e3779b97f4a7c15) * ((uint64_t)number + 1);
    key = (key ^ (key >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    key = (key ^ (key >> 27)) * UINT64_C(0x94d049bb133111eb);
    return key ^ (key >> 31);
}

uint64_t wp_chance_named(uint64_t key, const char *name)
{
    return wp_chance_numbered(key ^ wp_hash(WP_HASH_START, name, strlen(name)), 0);
}

double wp_chance_share(uint64_t key)
{
    return ldexp((double)(key >> 11), -53);
}

gsl_rng *wp_chance_stream(uint64_t key)
{
    gsl_rng *stream = gsl_rng_alloc(gsl_rng_taus2);
    gsl_rng_set(stream, (unsigned long)(key >> 32));
    return stream;
}
