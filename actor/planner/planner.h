/* Plans one bin when all the boxes are known and may go in any order. */
#pragma once

#include "actor/search/decide.h"

typedef struct {
    pct_item item;
    int left;
} pct_stock_line;

typedef PCT_ARRAY(pct_stock_line) pct_stock; /* Distinct items, largest first. */
typedef PCT_ARRAY(pct_move) pct_moves;       /* `item` is a line of the stock. */

/* Adds to `start` as much volume as it can; if all the stock fits, as low as it can. `evaluations` bounds the search:
 * it is how many times a box may be tried against the bin. The moves are taken out of the stock. */
bool pct_plan_bin(pct_moves *moves, pct_stock *stock, pct_search *search, const pct_bin *start, int64_t evaluations);
