/* A stowage is a bin that is being filled with blocks. It has the empty spaces, the tops, and what is left in stock. */
#pragma once

#include "actor/env/balance.h"
#include "actor/planner/blocks.h"

typedef struct {
    int32_t low[3], high[3];
} pct_extent3;

typedef PCT_ARRAY(pct_extent3) pct_extents;

typedef struct {
    pct_extent3 extent;
    pct_rect seat; /* It lies around the tops that carry its floor. */
    float key;     /* The space with the least is filled first. */
    bool asleep;   /* It has no move, until a new top joins its seat. */
} pct_space;

typedef struct {
    int block;
    int32_t at[3];
    float score;
} pct_block_move;

typedef PCT_ARRAY(pct_block_move) pct_block_moves;

/* This holds what all stowages of one search share. */
typedef struct {
    const pct_blocks *blocks;
    const pct_stock *stock;
    const pct_style *style;
    const pct_bin *start;
    const pct_rules *rules;
    int32_t size[3]; /* It includes the gap. */
    int32_t lid;
    bool balances; /* A plan is worth less, and is never complete, if no shift would balance it. */
} pct_plan_context;

/* A zeroed one is ready to be started or copied to. */
typedef struct {
    PCT_ARRAY(pct_space) spaces;
    pct_extents solids, tops;
    pct_block_moves moves;
    pct_ints left;   /* So many of each line are left. */
    pct_bits usable; /* These are the blocks that the stock still has. */
    pct_stack stack;
    double value, volume, weight;
    int32_t height;
    int32_t stop;  /* This stop is being loaded. */
    int32_t fence; /* That stop stays behind this until it must move on, so it fills the width and the height first. */
    pct_balance balance;
    int64_t waiting;
} pct_stowage;

/* This is a part of a face of the space in hand. Along the axis of that face it lies at `at`. */
typedef struct {
    int32_t u0, u1, v0, v1, at;
} pct_facet;

typedef PCT_ARRAY(pct_facet) pct_facets;

/* This is one thread's working memory. A zeroed one is ready. */
typedef struct {
    int64_t work; /* This is in about nanoseconds. It is counted, so that a plan does not depend on the machine. */
    pct_facets floors, walls[6];
    pct_extents pieces[6], touching;
    PCT_ARRAY(pct_grid) grids;
    pct_block_moves best, barred;
    pct_stack before;
    pct_stowage trial;
} pct_plan_scratch;

bool pct_stowage_start(pct_stowage *s, pct_plan_scratch *w, const pct_plan_context *context);
bool pct_stowage_copy(pct_stowage *copy, const pct_stowage *s, pct_plan_scratch *w, bool with_stack);

/* Sets w->floors to the tops that carry the floor of a space, each cut to it. */
bool pct_find_floors(pct_plan_scratch *w, const pct_stowage *s, const pct_plan_context *context,
                     const pct_extent3 *space);

/* This tells where a box with this footprint comes to rest on w->floors. It returns -1 if the box is too little
 * carried, or off centre. */
int32_t pct_rest_of(const pct_plan_scratch *w, const pct_plan_context *context, pct_rect footprint);

/* Makes the move, unless a box of it would not rest or, `with_statics`, would not stand. If `boxes` is set, they are
 * appended to it in loading order. */
bool pct_stow(bool *is_made, pct_stowage *s, pct_plan_scratch *w, const pct_plan_context *context, pct_block_move move,
              bool with_statics, pct_moves *boxes);

/* Goes on to the latest stop that comes before the present one. It returns false if there is none. */
bool pct_next_stop(pct_stowage *s, const pct_plan_context *context);

/* Moves the fence on, if boxes of the present stop are left and it is not at the door yet. */
bool pct_move_fence(pct_stowage *s, const pct_plan_context *context);

/* These two judge a finished stowage. */
double pct_stowage_worth(const pct_stowage *s, const pct_plan_context *context);
bool pct_stowage_is_complete(const pct_stowage *s, const pct_plan_context *context);

void pct_wake_spaces(pct_stowage *s);
void pct_stowage_free(pct_stowage *s);
void pct_plan_scratch_free(pct_plan_scratch *w);

static inline int32_t pct_common_length(int32_t a0, int32_t a1, int32_t b0, int32_t b1) {
    return PCT_MAX(PCT_MIN(a1, b1) - PCT_MAX(a0, b0), 0);
}

/* This gives the footprint of one of a grid's columns, without the gap. */
static inline pct_rect pct_column_of(const pct_grid *g, int column, const int32_t at[3], int32_t gap) {
    const int32_t x = at[0] + g->at[0] + column / g->count[1] * g->side[0],
                  y = at[1] + g->at[1] + column % g->count[1] * g->side[1];
    return (pct_rect){x, y, x + g->side[0] - gap, y + g->side[1] - gap};
}
