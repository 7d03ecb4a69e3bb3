/* What an agent from outside sees of a game, and may do. */
#pragma once

#include "actor/env/game.h"
#include "actor/include/pct_research.h"
#include "actor/policy/shortlist.h"
#include "actor/policy/value/platforms.h"
#include "common/base/random.h"

/* Working memory. Zero it and set the first two. */
typedef struct {
    pct_envs_shape shape;
    const pct_problem *problem;
    pct_shortlist list;
    pct_survey survey;
} pct_observer;

/* Lists a place for each action; one with a top of 0 is masked. There are none if the box has no place. */
bool pct_list_actions(pct_cuboids *actions, pct_observer *observer, const pct_game *game, pct_rng *rng);

/* Fills the observation of one environment. */
void pct_observe(const pct_envs_view *view, int index, const pct_observer *observer, const pct_game *game,
                 const pct_cuboids *actions);

void pct_observer_free(pct_observer *observer);
