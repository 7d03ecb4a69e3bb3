/* A platform is an empty maximal space that could hold a box, with what carries its floor. */
#pragma once

#include "actor/policy/value/box_forecast.h"

/* This says how much of the stack's tightest slack a mean box would use, from 0 to 3. */
typedef struct {
    float least, mean; /* These are over the points of the deck. */
    float of_column;   /* This is the least for a column of three. */
    int probes_lost;   /* So many of the fixed probes would tip something. */
} pct_strain;

typedef struct {
    pct_rect rect;
    int32_t z;
    pct_rect deck;    /* It lies around the tops that carry its floor. */
    float carried;    /* This is their area within it. */
    float unevenness; /* This is their mean depth under z. */
    pct_reserve reserve;
    pct_strain strain;
    int first_carrier, carrier_count;
    uint16_t standing[PCT_PROBE_SETS]; /* Each set has a bit for each probe that stands here. */
    uint16_t probed;                   /* This has a bit for each set that has been tried. */
} pct_platform;

static inline bool pct_can_carry_a_box(const pct_platform *platform, const pct_box_forecast *forecast) {
    const float side = pct_needs_support(forecast->rules) ? (float)forecast->least_width : 1;
    return platform->carried >= side * side;
}

/* A top carries only where it is wider than this. */
static inline int32_t pct_sliver_of(const pct_box_forecast *forecast) {
    return PCT_MIN(forecast->rules->min_contact, forecast->least_width / 3);
}
