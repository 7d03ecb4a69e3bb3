/* A block is boxes that are placed together, in a cuboid that they all but fill. Level sides include the rules' gap. */
#pragma once

#include "actor/planner/stock.h"

/* This says how blocks are made, chosen and placed. moves.h gives the score that most of these weigh. */
typedef struct {
    bool rests;      /* Blocks are put on what is there. Otherwise they go anywhere, and the boxes drop at the end. */
    bool is_exact;   /* Rollouts run the statics too. */
    bool by_columns; /* Each column has a top of its own. */
    int most_blocks, most_layers;
    float least_fill; /* A pair of blocks must fill this share of its cuboid. */
    float per_box, per_height, per_box_height, per_box_width, per_density;
    float flatness[3]; /* For each axis, a block loses this unless its boxes are thinnest along that. */
    float contact, kept, flush, overhang, frailty;
    float near_per_side, near, softness; /* Lengths are in mean sides. */
    float support;
    float height_weight, window;
    int spaces, corners, tries;
} pct_style;

/* A grid is like boxes in one turn. */
typedef struct {
    int line;
    int32_t at[3], side[3];
    int count[3];
} pct_grid;

typedef struct {
    int of, count;
} pct_need;

typedef struct {
    int32_t size[3];
    float key;      /* This is the part of its score that does not depend on its place. */
    float base;     /* This is the area that its lowest boxes cover. */
    float bearable; /* This is the least load on unit area that one of its tops bears. */
    int32_t top[2]; /* This is the part of its top, from its corner, that is solid and level. */
    int boxes, first_grid, grid_count, first_need, need_count;
    double volume, weight, value;
} pct_box_block;

typedef PCT_ARRAY(uint64_t) pct_bits;

enum { PCT_FIT_LEVELS = 256 };

/* This indexes the lengths along one axis. */
typedef struct {
    int32_t least, step;
    pct_bits fitting; /* Each level has a bit for each block that is no longer than that many steps. */
    int32_t cell;
    pct_ints rows; /* For each count of cells, the longest row of boxes within it. */
} pct_axis_index;

/* A zeroed one is ready. Constant during a search. */
typedef struct {
    PCT_ARRAY(pct_box_block) blocks; /* They are sorted by falling key. */
    PCT_ARRAY(pct_grid) grids;
    PCT_ARRAY(pct_need) needs; /* Each is a need of a line. */
    PCT_ARRAY(pct_need) users; /* These are the blocks that need each line, by falling count. */
    pct_ints first_user;       /* Each line's users start here. */
    pct_axis_index axes[3];
    int words;
    float mean_side, density;
    int64_t work; /* Making and ranking them took this much. */
} pct_blocks;

/* `bins` are the rules of every kind of bin that the blocks may go in. They differ only in size and weight limit. */
bool pct_make_blocks(pct_blocks *blocks, const pct_stock *stock, const pct_rules *bins, int count,
                     const pct_style *style);

/* Sorts and indexes them by the stock's values. Call it after making them, and when those change. */
bool pct_rank_blocks(pct_blocks *blocks, const pct_stock *stock, const pct_style *style);

void pct_blocks_free(pct_blocks *blocks);

/* This marks at least the blocks that fit the length. */
static inline const uint64_t *pct_blocks_within(const pct_blocks *b, int axis, int32_t length) {
    const pct_axis_index *index = &b->axes[axis];
    return index->fitting.at + (ptrdiff_t)PCT_MIN((length + index->step - 1) / index->step, PCT_FIT_LEVELS) * b->words;
}

static inline int32_t pct_longest_row(const pct_blocks *b, int axis, int32_t length) {
    return b->axes[axis].rows.at[length / b->axes[axis].cell];
}
