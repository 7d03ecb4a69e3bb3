/* This is what a bin holds. bin.h changes it. */
#pragma once

#include "actor/env/spaces.h"
#include "actor/env/stack.h"
#include "actor/env/surface.h"

/* This holds what the rules' objective has made of the boxes so far. */
typedef struct {
    double cost;    /* This adds up the placements' costs. */
    int costed;     /* So many placements had a cost. */
    double charged; /* The objective took this volume off their rewards. */
    double squared_mass;
} pct_tally;

typedef struct {
    pct_rules rules;
    pct_surface surface;
    pct_spaces spaces; /* They keep the rules' gap from every box. */
    pct_stack stack;
    double volume, weight; /* These are the boxes' totals. */
    int32_t height;
    pct_tally tally;
    pct_bytes memo; /* A player keeps here what it has worked out from the boxes, and copies of the bin inherit it. */
} pct_bin;
