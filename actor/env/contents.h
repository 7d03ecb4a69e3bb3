/* What a bin holds. bin.h changes it. */
#pragma once

#include "actor/env/history.h"
#include "actor/env/spaces.h"
#include "actor/env/stack.h"
#include "actor/env/surface.h"

/* What the rules' objective has made of the boxes so far. */
typedef struct {
    double cost;    /* The sum over the placements... */
    int costed;     /* ...that had one. */
    double charged; /* The volume that it took off their rewards. */
    double squared_mass;
} pct_tally;

enum { PCT_TRACED = 14 };

/* A fading sum of measures of the placements. A policy that reads it first brings it up to date from the boxes, so it
 * is the same however the bin came to hold them. */
typedef struct {
    pct_history boxes;   /* Those that it has taken in... */
    pct_surface surface; /* ...and their surface. */
    float sums[PCT_TRACED];
} pct_trace;

typedef struct {
    pct_rules rules;
    pct_surface surface;
    pct_spaces spaces; /* They keep the rules' gap from every box. */
    pct_stack stack;
    double volume, weight; /* Of the boxes. */
    int32_t height;
    pct_tally tally;
    pct_trace trace;
} pct_bin;
