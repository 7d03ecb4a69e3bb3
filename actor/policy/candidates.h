/* The places that are proposed for a box, and what is measured of them. */
#pragma once

#include "actor/policy/measures.h"

typedef struct {
    pct_cuboid place;
    int turn;
    int platform;           /* That it was proposed for, if by the afterstate value. */
    float trapped, support; /* A volume, and a share of the footprint. */
    float score;
} pct_candidate;

typedef PCT_ARRAY(pct_candidate) pct_candidates;
typedef PCT_ARRAY(pct_side_measures) pct_side_measure_list; /* One for each PCT_LANES candidates. */
