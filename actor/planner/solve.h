/* Plans all the bins of an order whose boxes may go in any order. It changes none of them. */
#pragma once

#include "actor/search/decide.h"

typedef struct {
    const pct_item *items;
    int count;
    const pct_bin *empty;
    PCT_ARRAY(const pct_bin *) begun; /* The bins so far; NULL for one that is closed. */
    int most_bins;                    /* With those; 0 for no limit. */
} pct_instance;

typedef struct {
    int effort;                               /* -1 for the default. */
    void (*on_progress)(int done, int count); /* May be NULL. */
} pct_solve_settings;

typedef struct {
    int item, bin;
    pct_cuboid place;
} pct_assignment;

typedef PCT_ARRAY(pct_assignment) pct_solution; /* In loading order. An item that is not in it was left out. */

bool pct_solve(pct_solution *solution, pct_search *search, const pct_instance *instance,
               const pct_solve_settings *settings);
