/* Layers of equal rectangles, each laid one way or the other. */
#pragma once

#include "actor/env/geometry.h"

typedef struct {
    int32_t x, y, length, width; /* Of its first rectangle. */
    int columns, rows;
} pct_tiles;

/* A search may end with grids of a single rectangle. */
enum { PCT_MOST_SEARCHED_TILES = 150, PCT_MOST_TILE_GRIDS = PCT_MOST_SEARCHED_TILES };

typedef struct {
    pct_tiles grids[PCT_MOST_TILE_GRIDS];
    int grid_count;
    int64_t count;
    int32_t length, width; /* Of what they cover, from 0. */
} pct_tiling;

/* Rectangles of a by b, on a floor of `length` by `width`. */
typedef struct {
    int32_t length, width, a, b;
} pct_tiling_problem;

/* A first grid of `lines` columns, or with `by_rows` of that many rows, and beside it a grid the other way round. */
pct_tiling pct_two_grids(pct_tiling_problem problem, int lines, bool by_rows, bool may_turn);

/* The fullest that straight cuts and pinwheels of five blocks give, as far as `work` tries of them go. With more than
 * PCT_MOST_SEARCHED_TILES rectangles, it is the best of two grids. */
bool pct_best_tiling(pct_tiling *tiling, pct_tiling_problem problem, int64_t work);

/* Rectangle number `index`, from 0. */
pct_rect pct_tile(const pct_tiling *tiling, int64_t index);
