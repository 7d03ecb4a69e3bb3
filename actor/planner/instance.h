/* The planner is asked about boxes and the bins that they may go in, and answers with a solution. */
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
    PCT_ARRAY(pct_bin_offer) offers;  /* There is at least one. They differ only in size and weight limit. */
    PCT_ARRAY(const pct_bin *) begun; /* These are the bins so far, with NULL for one that is closed. */
    int most_bins;                    /* This counts those too. 0 means no limit. */
} pct_instance;

typedef struct {
    int item, bin, offer;
    pct_cuboid place;
    int wall; /* This is for putting the boxes in order. */
} pct_assignment;

typedef PCT_ARRAY(pct_assignment) pct_solution; /* It is in loading order. An item that is not in it was left out. */
