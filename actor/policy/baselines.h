/* The heuristics that the paper compares with. docs/paper.md defines them. */
#pragma once

#include "actor/policy/shortlist.h"

typedef struct pct_option pct_option;

/* One thread's working memory. A zeroed one is ready. */
typedef struct {
    PCT_ARRAY(pct_option) options;
    pct_proposals proposals;
    pct_cuboids parts;
} pct_options;

typedef struct {
    const char *name;
    /* Lists the places for one turn of the box, and rates one of them. */
    bool (*list)(pct_options *options, const pct_expansion *expansion);
    bool (*rate)(pct_option *option, pct_options *options, const pct_query *query);
} pct_baseline;

/* The list ends with a NULL name. */
extern const pct_baseline pct_baselines[];

/* Gives the best feasible place, if *found. */
bool pct_baseline_choose(pct_cuboid *place, bool *found, const pct_baseline *baseline, pct_options *options,
                         const pct_query *query);

void pct_options_free(pct_options *options);
