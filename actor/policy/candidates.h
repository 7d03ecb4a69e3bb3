/* This file has the places that are proposed for a box, and what is measured of them. */
#pragma once

#include "actor/policy/measures.h"

typedef struct {
    pct_cuboid place;
    int turn;
    int platform;           /* That it was proposed for, if by the afterstate value. */
    float trapped, support; /* The first is a volume, and the second a share of the footprint. */
    float score;
} pct_candidate;

typedef PCT_ARRAY(pct_candidate) pct_candidates;
typedef PCT_ARRAY(pct_side_measures) pct_side_measure_list; /* There is one for each PCT_LANES candidates. */
