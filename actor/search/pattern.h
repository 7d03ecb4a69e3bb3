/* The best regular stacking of identical boxes: equal layers, each of one or two blocks of rows. It includes every
 * plain grid, which a policy that looks one box ahead can miss. */
#pragma once

#include "actor/env/game.h"

typedef struct {
    pct_size size;
    int32_t x, y;
    int columns, rows;
} pct_pattern_block;

typedef struct {
    pct_pattern_block blocks[2];
    int32_t gap;
    int64_t per_layer, capacity;
} pct_pattern;

/* The pattern that holds most of `wanted` boxes, and then is lowest. */
pct_pattern pct_best_pattern(const pct_rules *rules, const pct_item *item, int64_t wanted);

/* Where box number `index`, from 0 and under the capacity, goes. */
pct_cuboid pct_pattern_place(const pct_pattern *pattern, int64_t index);

/* Sets the move if the bin holds the start of a pattern, and all that is in sight would go on with it. */
bool pct_follow_pattern(pct_move *move, const pct_game *game);
