/* This file keeps the packed boxes and the forces between them. docs/physics.md states the statics. */
#pragma once

#include "actor/env/rules.h"
#include "actor/env/support.h"

typedef enum {
    PCT_FEASIBLE,
    PCT_OUTSIDE,
    PCT_NOT_RESTING, /* Lowered from above, it would stop at another height. */
    PCT_TOO_CLOSE,
    PCT_TOO_HEAVY,
    PCT_IN_THE_WAY, /* It is in the way of a box for an earlier stop, or that box of it. */
    PCT_OUT_OF_REACH,
    PCT_MISSES_OPENING,
    PCT_BARS_GRIPPER,
    PCT_TOO_MANY_LAYERS,
    PCT_SHUT_OFF,    /* Earlier boxes block its way from the door. */
    PCT_UNSUPPORTED, /* This and the rest are faults of the statics. */
    PCT_TOPPLES,
    PCT_CRUSHES,
    PCT_NEAR_EDGE, /* It stands, but within the rules' margin. */
    PCT_TIPS_WHEN_LEANING,
} pct_fault;

typedef struct {
    pct_fault fault;
    int culprit; /* This box topples or is crushed. */
    /* A margin is the distance from a load to the edge of its support, over 0.45 of the box's shorter side. The first
     * is the new box's own, and the second the least among the boxes whose load changes. */
    float margin, least_margin;
    /* Under a lean, these are the same two distances, in ticks, in the worst direction. */
    float reserve, least_reserve;
    float tie; /* A box on one other has a tie of 0, on two equally 1/2, and on three 2/3. */
} pct_verdict;

typedef struct {
    pct_cuboid place;
    double weight, max_load;
    int32_t category, stop;
    int32_t layers_left; /* So many more boxes may stand on one another on its top. */
    pct_rect base;       /* This is the part of its footprint that is over the deck. */
    pct_load load;       /* This is its own weight and all that it bears. */
    pct_load trial;      /* This is the load after the placement under test. */
    int first_contact, contact_count, first_edge, edge_count;
} pct_packed_box;

enum { PCT_LEANS = 4 }; /* Gravity leans along x, against it, along y and against it. */

/* This is a load under each leaning gravity, carried along that gravity to the floor. There, loads add up as upright
 * ones do. */
typedef struct {
    pct_load under[PCT_LEANS];
} pct_leaning_load;

typedef PCT_ARRAY(pct_leaning_load) pct_leaning_loads;

typedef struct {
    PCT_ARRAY(pct_packed_box) boxes;
    pct_ints tops;      /* The boxes' tops are kept again, close together, for the search for contacts. */
    bool limits_layers; /* Some box has such a limit. */
    bool uses_levers;
    pct_contacts contacts;
    pct_edges edges;
    pct_leaning_loads leaning_boxes, leaning_contacts; /* It is empty without a lean. */

    /* The rest is scratch. */
    PCT_ARRAY(uint64_t) pending; /* This has a bit for each box whose load has changed. */
    pct_ints changed;
    pct_leaning_loads former_boxes, former_contacts;
    pct_points corners;
    pct_doubles shares;
    int64_t settled; /* This counts the boxes settled so far, as a measure of work. */
} pct_stack;

void pct_stack_clear(pct_stack *stack);

/* Judges the gripper's room, the way in, the layers, the support and the statics of a box at `place`, and leaves the
 * stack as it was. */
bool pct_stack_try(pct_verdict *verdict, pct_stack *stack, const pct_rules *rules, const pct_item *item,
                   pct_cuboid place);

/* Adds the box, whatever the verdict. A box that topples passes no further load down. */
bool pct_stack_add(pct_stack *stack, const pct_rules *rules, const pct_item *item, pct_cuboid place);

/* Adds the box only if it is feasible. That is quicker than judging it and then adding it. */
bool pct_stack_offer(pct_verdict *verdict, pct_stack *stack, const pct_rules *rules, const pct_item *item,
                     pct_cuboid place);

/* Works out all the leaning loads afresh, and judges the stack as it now stands under that lean. */
bool pct_stack_lean(pct_verdict *verdict, pct_stack *stack, double lean);

/* A reserve is how much more a box can take, as the least among it and all that it rests on. Neither part is infinite.
 */
typedef struct {
    /* This is the distance from a load to the edge of its support, in ticks, in the worst direction of the lean. */
    float depth;
    float load; /* This much more would reach the load limit. */
} pct_reserve;

typedef PCT_ARRAY(pct_reserve) pct_reserves;

/* Gives one for each box. */
bool pct_stack_reserves(pct_reserves *reserves, pct_stack *stack, const pct_rules *rules);

/* This tells whether a box of this size stands by itself on the floor. */
bool pct_stands_alone(pct_size size, const pct_rules *rules);

bool pct_stack_copy(pct_stack *copy, const pct_stack *stack);
void pct_stack_free(pct_stack *stack);
