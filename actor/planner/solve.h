/* Plans all the bins of an order whose boxes may go in any order. It changes none of them. */
#pragma once

#include "actor/planner/instance.h"

#include <stdatomic.h>

typedef struct {
    int effort;                        /* It is -1 for the default. */
    int threads;                       /* They do not change the plan. */
    void (*on_progress)(double share); /* These two may be NULL. */
    const atomic_int *stop;            /* Once it is not 0, the plan is finished with no more search. */
} pct_solve_settings;

/* It aims at the most volume, then the least cost, and then the lowest last bin. */
bool pct_solve(pct_solution *solution, const pct_instance *instance, const pct_solve_settings *settings);

/* No plan can put the items that fit such a bin into fewer. */
int pct_least_bins(const pct_item *items, int count, const pct_rules *rules);
