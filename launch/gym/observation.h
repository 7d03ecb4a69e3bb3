/* This is what an agent from outside sees of a game, and may do. */
#pragma once

#include "actor/env/game.h"
#include "actor/include/pct_research.h"
#include "actor/policy/shortlist.h"
#include "actor/policy/value/platforms.h"
#include "common/base/random.h"

typedef PCT_ARRAY(pct_move) pct_moves;

/* This is working memory. Zero it and set the first three. */
typedef struct {
    pct_envs_shape shape;
    const pct_problem *problem;
    const pct_scheme *scheme; /* With NULL, the leaves are those of the shipped players. */
    pct_moves proposed;
    pct_shortlist list;
    pct_survey survey;
} pct_observer;

/* Lists a place for each action; one with a top of 0 is masked. There are none if the box has no place. */
bool pct_list_actions(pct_moves *actions, pct_observer *observer, const pct_game *game, pct_rng *rng);

/* Fills the observation of one environment. */
void pct_observe(const pct_envs_view *view, int index, const pct_observer *observer, const pct_game *game,
                 const pct_moves *actions);

/* Adds the categories in sight to those that have come so far. */
bool pct_note_categories(pct_ints *categories, const pct_game *game);
void pct_observe_categories(const pct_envs_view *view, int index, const pct_envs_shape *shape, const pct_game *game,
                            const pct_ints *categories);

void pct_observer_free(pct_observer *observer);
