/* One life of one part. Wear runs from 0, new, to 1, broken, at a pace that changes as it goes. */
#ifndef WEARPLAN_SIM_WEAR_H
#define WEARPLAN_SIM_WEAR_H

#include <stdint.h>

enum {
    WP_WEAR_STAGES = 20
};

typedef struct {
    double mean_life; /* hours of operation */
    double shape;     /* Weibull */
    double sudden;    /* the share of lives that end with little warning */
} wp_wear_model;

typedef struct {
    double stage_ends[WP_WEAR_STAGES]; /* hours from new at which each twentieth is worn away */
    double onset;                      /* the wear at which damage starts to show */
    double strength;                   /* the symptom at failure; about 1 unless it is sudden */
    double hours;                      /* from new; a repaired part starts above 0 */
} wp_wear;

/* The Weibull shape that has this standard deviation over mean. */
double wp_wear_shape(double spread);

/* A part that has run for `hours` and has not failed. The same key gives the same life. */
wp_wear wp_wear_draw(const wp_wear_model *model, uint64_t key, double hours);

double wp_wear_level(const wp_wear *wear);
void wp_wear_set_level(wp_wear *wear, double level);
double wp_wear_hours_left(const wp_wear *wear);

/* What a sensor sees: 0 when new, and `strength` at failure. */
double wp_wear_symptom(const wp_wear *wear);

#endif
