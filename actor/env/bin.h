/* One bin under its rules. A zeroed bin is ready for pct_bin_reset or pct_bin_copy. */
#pragma once

#include "actor/env/contents.h"

bool pct_bin_reset(pct_bin *bin, const pct_rules *rules);

/* Judges a placement by every rule, and leaves the bin as it was. */
bool pct_bin_judge(pct_verdict *verdict, pct_bin *bin, const pct_item *item, pct_cuboid place);

/* Adds a box without judging it. */
bool pct_bin_add(pct_bin *bin, const pct_item *item, pct_cuboid place);

bool pct_bin_copy(pct_bin *copy, const pct_bin *bin);
void pct_bin_free(pct_bin *bin);

static inline bool pct_bin_bears(const pct_bin *bin, double weight) {
    return pct_bears(&bin->rules, bin->weight + weight);
}

static inline double pct_bin_utilization(const pct_bin *bin) {
    return bin->volume / pct_capacity(&bin->rules);
}

/* The share of the bin that is still above the surface. */
static inline double pct_bin_room(const pct_bin *bin) {
    return 1 - bin->surface.volume / pct_volume(bin->rules.bin);
}
