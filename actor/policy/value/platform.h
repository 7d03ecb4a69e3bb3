/* A platform is an empty maximal space that could hold a box, with what carries its floor. */
#pragma once

#include "actor/policy/value/box_forecast.h"

typedef struct {
    pct_rect rect;
    int32_t z;
    pct_rect deck;    /* Around the tops that carry its floor. */
    float carried;    /* Their area within it. */
    float unevenness; /* Their mean depth under z. */
    pct_reserve reserve;
    int first_carrier, carrier_count;
    uint16_t standing[PCT_PROBE_SETS]; /* A bit for each probe... */
    uint16_t probed;                   /* ...of the sets that have a bit here. */
} pct_platform;
