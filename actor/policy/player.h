/* This is all that a search knows of a player, whether that is a value, a pointer, the score or a baseline. */
#pragma once

#include "actor/env/game.h"

/* This is a feasible move. Its figures are in bins. */
typedef struct {
    pct_move move;
    float gain;  /* The move earns this at once. It is mostly the box's volume. */
    float value; /* The player expects the bin to take this much more afterwards. */
    float worth; /* Moves are compared by this, which is about the sum of those two. */
} pct_ranked_move;

typedef struct {
    pct_ranked_move *at;
    int count, capacity;
    float scale; /* The player sees this many nominal millimetres in a tick. */

} pct_ranked_moves;

/* This is one thread's player. Zero it and set the policy. */
typedef struct {
    const struct pct_policy *policy;
    uint64_t seed; /* A policy that draws its places at random goes by this. */
    struct pct_player_memory *memory;
} pct_player;

/* As `most`, this asks for as many moves as the player usually weighs, and for none only if it knows no place at all.
 */
enum { PCT_USUAL_MOVES = 0 };

/* Lists up to `most` feasible moves for each of these boxes, best first. Several boxes are a buffer. Asked for one move
 * of one box, a player may leave its value at 0. Given no box, it only studies the bin, so that copies of the bin are
 * quicker to play in. */
bool pct_rank_moves(pct_ranked_moves *moves, pct_player *player, pct_bin *bin, const pct_history *seen,
                    const pct_item *items, int count, int most);

void pct_player_free(pct_player *player);
