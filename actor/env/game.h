/* A bin, the boxes in sight, and what is remembered of the boxes so far. Training, scoring and packing all play this.
 */
#pragma once

#include "actor/env/bin.h"
#include "actor/env/history.h"

enum { PCT_MOST_VISIBLE = 64 };

/* Zero it, and set the first two. */
typedef struct {
    pct_bin *bin;     /* Borrowed. */
    bool any_of_them; /* A buffer. Otherwise the first box in sight must go next. */
    int count;
    pct_item sight[PCT_MOST_VISIBLE];
    int numbers[PCT_MOST_VISIBLE]; /* The caller's, for the boxes in sight. */
    pct_history seen;              /* Every box, in the order that they came. */
    pct_history placed;            /* In the order that they went. A packer's may be in other bins. */
} pct_game;

typedef struct {
    int item; /* Among those in sight; -1 if no box that may go next has a place. */
    pct_cuboid place;
} pct_move;

void pct_game_show(pct_game *game, const pct_item *item, int number);

/* Takes a box out of sight, and does not place it. */
void pct_game_drop(pct_game *game, int item);

bool pct_game_play(pct_game *game, pct_move move);
