/* This file finds the best regular stacking of identical boxes. It includes every plain grid, which a policy that looks
 * one box ahead can miss. Under --interlock, or a lean that columns would not stand, every other layer is a different
 * one. */
#pragma once

#include "actor/env/game.h"
#include "actor/env/tiling.h"

typedef struct {
    pct_tiling layers[2]; /* They alternate from the floor up. Their rectangles include the gap. */
    int32_t height, gap;
    int64_t capacity;
} pct_pattern;

/* This finds the pattern that holds most of `wanted` boxes, and then is lowest. The item must be canonical. If `first`
 * is set, the pattern must start there. */
bool pct_best_pattern(pct_pattern *pattern, const pct_rules *rules, const pct_item *item, int64_t wanted,
                      const pct_cuboid *first);

/* This tells where box number `index`, from 0 and under the capacity, goes. */
pct_cuboid pct_pattern_place(const pct_pattern *pattern, int64_t index);

/* This is the last pattern that was followed. A zeroed one is ready. */
typedef struct {
    pct_rules rules;
    pct_item item;
    pct_cuboid first;
    pct_pattern pattern;
} pct_known_pattern;

/* Sets the move if the bin holds the start of a pattern, and all that is in sight would go on with it. */
bool pct_follow_pattern(pct_move *move, pct_known_pattern *known, const pct_game *game);
