/* This is a beam over blocks. Each move is judged by the plan that the best moves would make of it. */
#pragma once

#include "actor/planner/stowage.h"

#include <stdatomic.h>

/* This is a plan that keeps every rule, in brief. */
typedef struct {
    pct_block_moves moves;
    double value, volume;
    int32_t height;
    bool is_complete; /* Nothing is left in stock. */
} pct_block_plan;

typedef struct {
    pct_stowage stowage;
    double value; /* Its rollout has this value. */
    int length;   /* The rollout made this many moves in all. */
    bool is_known;
} pct_beam_node;

typedef PCT_ARRAY(pct_beam_node) pct_beam_nodes;

typedef struct {
    int node;
    pct_block_move move; /* With a block of -1, it only gives up `space`. */
    int space;
    double value; /* It is negative if the move is refused. */
    int length;
    int32_t height;
    bool is_complete, needs_rollout;
} pct_beam_child;

/* Zero it, and set the first four. */
typedef struct {
    int threads;
    const atomic_int *stop;                        /* If it is set and not 0, searches end at once. */
    void (*on_work)(void *listener, int64_t work); /* It may be NULL. */
    void *listener;
    int64_t work; /* So much has been done. */

    pct_plan_context context;
    bool lowers;           /* The lid comes down each time that everything fits. */
    pct_block_plan best;   /* This has the most value under the lid. */
    pct_block_plan lowest; /* This is the lowest complete plan. Until there is one, it is not marked complete. */

    PCT_ARRAY(pct_plan_scratch) scratches;
    pct_beam_nodes nodes, next;
    PCT_ARRAY(pct_beam_child) children;
    atomic_int taken;
} pct_block_beam;

bool pct_beam_prepare(pct_block_beam *beam);

/* Adds the threads' work to the beam's, and returns whether there is any left before `end`. */
bool pct_beam_may_work(pct_block_beam *beam, int64_t end);

/* Takes note of a stowage that was made with the statics. */
bool pct_beam_record(pct_block_beam *beam, const pct_stowage *s);

/* Makes a plan's moves until they hold this share of its volume, or reach the lid. `boxes` is as for pct_stow. */
bool pct_beam_replay(pct_stowage *s, pct_block_beam *beam, const pct_block_plan *plan, double share, pct_moves *boxes);

/* This makes one pass from the first share of a plan. Each level is as wide as the work that is left before `end`
 * allows. It makes at least one whole plan, and beam->best starts afresh. */
bool pct_beam_search(pct_block_beam *beam, const pct_block_plan *from, double share, int64_t end);

bool pct_block_plan_copy(pct_block_plan *copy, const pct_block_plan *plan);
void pct_block_beam_free(pct_block_beam *beam);
