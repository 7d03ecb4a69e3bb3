/* The boxes that are left to plan. */
#pragma once

#include "actor/env/game.h"

typedef struct {
    pct_item item; /* Canonical. */
    int left;
    double value; /* What a plan gains by one of them. */
} pct_stock_line;

typedef PCT_ARRAY(pct_stock_line) pct_stock; /* Distinct items, largest first. */
typedef PCT_ARRAY(pct_move) pct_moves;       /* `item` is a line of the stock. */
