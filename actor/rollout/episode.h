/* A training environment is an endless run of episodes, each fixed by the seed and the environment's number. */
#pragma once

#include "actor/env/game.h"
#include "actor/env/sources.h"
#include "actor/policy/agent.h"
#include "common/net/trajectory.h"

typedef struct {
    const pct_source *source;
    uint64_t seed, number;
    uint64_t episode;
    pct_ints placements; /* These are as in a Snapshot. */
    pct_box_stream boxes;
    pct_bin bin;
    pct_game game;
    pct_rng rng;       /* It serves this step alone, so a snapshot need not hold it. */
    pct_leaves leaves; /* These are the current state's. */
    pct_states states; /* The current state is the last of these. */

    /* The rest is only for the afterstate value. An episode is steered past dead ends, and pays for them in
     * expectation. */
    double survival;    /* It would have come this far with this chance. */
    double utilization; /* This adds up its boxes' shares of the bin, each times that chance. */
    pct_floats targets; /* The scout should give each leaf of the states this probability. */
} pct_training_env;

/* Leaves the bin empty, and no box in sight. */
bool pct_training_env_start(pct_training_env *env, uint64_t episode);

/* Gives env->rng the stream of the present step. */
void pct_training_env_seed_step(pct_training_env *env);

bool pct_training_env_play(pct_training_env *env, pct_move move, int turn);

/* Plays the move that three numbers of a snapshot stand for. */
bool pct_training_env_replay(pct_training_env *env, const int32_t placement[3], pct_error *error);

/* The rest is for a pointer. Set the source, the seed and the number first. */
bool pct_training_env_restore(pct_training_env *env, pct_agent *agent, pct_snapshot snapshot, pct_error *error);

/* Leaves only the current state in env->states. */
bool pct_training_env_begin_rollout(pct_training_env *env, pct_agent *agent);

/* Places the box at a leaf, and draws the next. */
bool pct_training_env_place(pct_training_env *env, int leaf);

/* Appends the current state to env->states, unless the box has no place: then it leaves no leaves. */
bool pct_training_env_observe(pct_training_env *env, pct_agent *agent);

bool pct_training_env_next_episode(pct_training_env *env, pct_agent *agent);
void pct_training_env_free(pct_training_env *env);
