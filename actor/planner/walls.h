/* Balances a planned bin without changing what rests on what. A wall is the part of a load between two cuts across the
 * bin that meet no box. Walls can change places and be mirrored, and the whole load can be shifted. */
#pragma once

#include "actor/planner/stock.h"

/* The bin had no boxes before these. They stay as they are unless every rule holds in their new places. */
bool pct_balance_walls(pct_moves *boxes, const pct_stock *stock, const pct_rules *rules);

/* It is 0 if the boxes keep the rule `max_offset`, together with those that the bin has. */
double pct_imbalance_of(const pct_moves *boxes, const pct_stock *stock, const pct_bin *start);
