/* What the planner is asked: boxes, and the bins that they may go in. And what it answers. */
#pragma once

#include "actor/env/bin.h"

typedef struct {
    pct_rules rules;
    double cost;
    int count; /* That may still be opened. */
} pct_bin_offer;

typedef struct {
    const pct_item *items;
    int count;
    PCT_ARRAY(pct_bin_offer) offers;  /* At least one. They differ only in size and weight limit. */
    PCT_ARRAY(const pct_bin *) begun; /* The bins so far; NULL for one that is closed. */
    int most_bins;                    /* With those; 0 for no limit. */
} pct_instance;

typedef struct {
    int item, bin, offer;
    pct_cuboid place;
    int wall; /* This is for putting the boxes in order. */
} pct_assignment;

typedef PCT_ARRAY(pct_assignment) pct_solution; /* In loading order. An item that is not in it was left out. */
