/* Lists the sets of bins that could hold a stock by volume, weight and fit, the cheapest first. */
#pragma once

#include "actor/planner/instance.h"
#include "actor/planner/stock.h"

enum { PCT_MOST_IN_A_COVER = 8 };

typedef struct {
    int count;
    uint8_t offers[PCT_MOST_IN_A_COVER]; /* These never fall. */
    double cost;
    double bound; /* No cover that starts with these bins costs less. */
} pct_cover;

/* Zero it, and set the first three. */
typedef struct {
    const pct_stock *stock;
    const pct_instance *instance;
    int most_bins;
    pct_bytes fits;                                /* For each line, this says which offers take it. */
    double volume, weight, per_volume, per_weight; /* The last two are the lowest prices. */
    PCT_ARRAY(pct_cover) waiting;
    int64_t work; /* It is counted as the beam's is. */
} pct_covers;

bool pct_covers_start(pct_covers *covers);

/* Gives a cover of no bins once the list, or the work that it may take, is at an end. */
bool pct_next_cover(pct_cover *cover, pct_covers *covers);

void pct_covers_free(pct_covers *covers);
