/* Decides where the next box goes, over several bins. */
#pragma once

#include "actor/pack/packer.h"

/* The policy never sees which way round a box was written, so that cannot change a plan. */
pct_item pct_canonical_item(const pct_entry *entry);

/* Why no bin could take the box, or NULL. */
const char *pct_why_hopeless(const pct_packer *packer, const pct_entry *entry);
pct_placement pct_left_out(const pct_packer *packer, const pct_box *box, const pct_entry *entry, int index);

/* If false, these two say why in the packer's error. */
bool pct_is_safe(pct_packer *packer);
bool pct_check_sight(pct_packer *packer, int visible, pct_freedom freedom);

bool pct_may_open_bin(const pct_packer *packer);

/* NULL if it is closed. The one after the last is empty. */
pct_bin *pct_bin_numbered(pct_packer *packer, int bin);

/* Puts the box there. If that opens a bin too many, the fullest is closed. */
bool pct_commit(pct_packer *packer, int bin, const pct_box *box, pct_entry entry, pct_cuboid place);

/* Boxes in sight, by their places in the caller's list. None is hopeless. */
typedef struct {
    int at[PCT_MOST_VISIBLE];
    int count;
} pct_in_sight;

/* Tries the open bins, oldest first, and then a new one. *taken is a place in the sight, or -1. */
bool pct_place_next(pct_packer *packer, int *taken, const pct_box *boxes, const pct_entry *entries,
                    const pct_in_sight *sight, bool any);
