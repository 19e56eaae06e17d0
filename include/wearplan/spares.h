/* How many spare parts to hold. A service level is the chance that the stock is enough. Parts are
 * taken to fail independently. */
#ifndef WEARPLAN_SPARES_H
#define WEARPLAN_SPARES_H

#include <stddef.h>

#include "wearplan/weibull.h"

typedef struct {
    double expected;      /* mean demand */
    long count;           /* the least stock that meets the service level asked for */
    double service_level; /* what that stock reaches */
} wp_stock;

/* For parts that each need one spare with the given chance. A service level outside (0, 1), such
 * as 0, means 0.95. */
wp_stock wp_spares_for_chances(const double *chances, size_t count, double service_level);

typedef struct {
    double age;    /* now */
    double window; /* how much more it will run in the time to be covered */
} wp_spares_part;

/* For parts that are renewed as often as they fail within their window, and also on reaching
 * `renewal_age` (0 or infinite: never). */
wp_stock wp_spares_for_parts(wp_weibull life, double renewal_age, const wp_spares_part *parts,
                             size_t count, double service_level);

enum {
    WP_MAX_OVERHAULS = 500
};

/* An assembly of like parts, all new at time 0. Each overhaul replaces those that have failed. */
typedef struct {
    wp_weibull life;
    long parts;
    const double *times; /* of the overhauls, rising */
    size_t overhauls;
    double service_level; /* default 0.95 */
    double part_cost;     /* of replacing one part; default 1 */
    double assembly_cost; /* of a new assembly; default: that of all its parts */
    double scrap_share;   /* scrap once an overhaul costs this share of a new one; default 0.5 */
} wp_assembly;

typedef struct {
    double rejected; /* expected; as many are replaced */
    double reused;
    double cost;
    wp_stock stock;       /* for this overhaul */
    wp_stock total_stock; /* for this one and all before it, bought at once */
    bool scrap;           /* its cost reaches the share */
} wp_overhaul;

/* Fills one of `overhauls` for each time. */
bool wp_spares_for_overhauls(const wp_assembly *assembly, wp_overhaul *overhauls, wp_error *error);

#endif
