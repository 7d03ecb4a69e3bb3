/* Plans one bin box by box, for what the score of blocks knows nothing of: a second objective, or a baseline's places.
 */
#pragma once

#include "actor/planner/stock.h"
#include "actor/search/decide.h"

static inline bool pct_needs_rebuilder(const pct_policy *policy, const pct_rules *rules) {
    return policy->baseline || (rules->objective && rules->objective_weight > 0);
}

/* Adds to `start` as much volume as it can; if all the stock fits, as low as it can. `evaluations` bounds the search:
 * it is how many times a box may be tried against the bin. It leaves the stock as it was. */
bool pct_rebuild_bin(pct_moves *moves, pct_stock *stock, pct_search *search, const pct_bin *start, int64_t evaluations);
