/* Plans one bin: as much value as it can take or, if all the stock fits, as low as it can. */
#pragma once

#include "actor/env/pattern.h"
#include "actor/planner/block_beam.h"

/* Zero it, and prepare the beam. */
typedef struct {
    pct_block_beam beam;
    pct_blocks blocks;
    pct_style style;

    pct_block_plan kept, from;
    pct_stowage stowage;
    pct_moves other;
} pct_bin_planner;

/* This says how to plan under these rules. `is_quick` is for many short searches. */
pct_style pct_style_for(const pct_rules *rules, const pct_stock *stock, bool has_begun_bins, bool is_quick);

/* Gives the boxes in loading order, and leaves the stock as it is. The blocks must be ranked for it. A plan that takes
 * all the stock is made lower only if `lowers`. */
bool pct_plan_one_bin(pct_moves *boxes, pct_bin_planner *planner, pct_stock *stock, const pct_bin *start, int64_t work,
                      bool lowers);

void pct_bin_planner_free(pct_bin_planner *planner);
