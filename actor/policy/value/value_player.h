/* Chooses places by the value of the afterstate: the volume that is still to be packed once the box is down. Volumes
 * are in bins. docs/learning.md explains the design. */
#pragma once

#include "actor/policy/value/workspace.h"

/* The scout learns logits that are worths over this. */
#define PCT_SCOUT_TEMPERATURE 0.003F

/* Looks over a bin. The player borrows all three until it next does. */
bool pct_value_player_enter(pct_value_player *player, const pct_policy *policy, pct_bin *bin, const pct_history *seen);

/* Brings the trace of another bin up to date, so that its copies need not. */
bool pct_value_player_trace(pct_value_player *player, const pct_policy *policy, pct_bin *bin);

/* As entering the same bin again after the history has grown, and quicker. */
bool pct_value_player_see(pct_value_player *player);

typedef struct {
    int places;        /* Each box gets so many of the scout's best that are feasible. */
    bool scout_alone;  /* The values stay 0, and the scout's word is taken for the worth. */
    float score_bonus; /* This is added to the recipe's weight of the score. */
    pct_rng *rng;      /* Training sets this. One place may then be a random one, and any bin is valued whole. */
} pct_valuing;

/* Sets the moves for these boxes. Several are a buffer. There are none if no box has a place. */
bool pct_value_moves(pct_value_player *player, const pct_item *items, int count, pct_valuing settings);

/* How many places a policy values for a box in play. In training it is half as many. */
static inline int pct_places_of(const pct_policy *policy) {
    return policy->recipe.leaves ? policy->recipe.leaves : PCT_MOST_LEAVES;
}

/* This tells how many places to value for each of `count` boxes, where one box alone would get `places`. */
static inline int pct_places_for_each(int places, int count) {
    return count <= 1 ? places : PCT_MAX(PCT_MIN(places / 2, 5 * places / 2 / count), 1);
}

/* It returns NULL if there is no move. */
pct_valued_move *pct_best_valued_move(const pct_value_player *player);

/* Makes the bin as it stands the only afterstate, with these boxes left in the buffer. */
bool pct_describe_bin(pct_value_player *player, const pct_item *items, int count);

void pct_value_player_free(pct_value_player *player);
