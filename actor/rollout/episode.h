/* One training environment: an endless run of episodes, each fixed by the seed and the environment's number. */
#pragma once

#include "actor/env/game.h"
#include "actor/env/sources.h"
#include "actor/policy/agent.h"
#include "common/net/trajectory.h"

typedef struct {
    const pct_source *source;
    uint64_t seed, number;
    uint64_t episode;
    pct_ints placements; /* As in a Snapshot. */
    pct_box_stream boxes;
    pct_bin bin;
    pct_game game;
    pct_rng rng;       /* For this step alone, so a snapshot need not hold it. */
    pct_leaves leaves; /* Of the current state... */
    pct_states states; /* ...which is the last of these. */
} pct_training_env;

/* Set the source, the seed and the number first. */
bool pct_training_env_restore(pct_training_env *env, pct_agent *agent, pct_snapshot snapshot, pct_error *error);

/* Leaves only the current state in env->states. */
bool pct_training_env_begin_rollout(pct_training_env *env, pct_agent *agent);

/* Places the box at a leaf, and draws the next. */
bool pct_training_env_place(pct_training_env *env, int leaf);

/* Appends the current state to env->states, unless the box has no place: then it leaves no leaves. */
bool pct_training_env_observe(pct_training_env *env, pct_agent *agent);

bool pct_training_env_next_episode(pct_training_env *env, pct_agent *agent);
void pct_training_env_free(pct_training_env *env);
