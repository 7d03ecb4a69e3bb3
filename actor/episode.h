/* One training environment: an endless run of episodes, each fixed by the seed and the environment's number. */
#pragma once

#include "actor/env/sources.h"
#include "actor/policy/agent.h"
#include "common/wire/codec.h"

typedef struct {
    const pct_source *source;
    uint64_t seed, number;
    uint64_t episode;
    pct_ints placements; /* As in a Snapshot. */
    pct_box_stream boxes;
    pct_bin bin;
    pct_history history;
    pct_item item;
    pct_rng rng;                     /* For this step alone, so a snapshot need not hold it. */
    PCT_ARRAY(pct_candidate) leaves; /* Of the current state... */
    pct_states states;               /* ...which is the last of these. */
} pct_environment;

/* Set the source, the seed and the number first. */
bool pct_environment_restore(pct_environment *env, pct_agent *agent, const Pct__Snapshot *snapshot, pct_error *error);

/* Leaves only the current state in env->states. */
bool pct_environment_begin_rollout(pct_environment *env, pct_agent *agent);

/* Places the box at a leaf, and draws the next. */
bool pct_environment_place(pct_environment *env, int leaf);

/* Appends the current state to env->states, unless the box has no place: then it leaves no leaves. */
bool pct_environment_observe(pct_environment *env, pct_agent *agent);

bool pct_environment_next_episode(pct_environment *env, pct_agent *agent);
void pct_environment_free(pct_environment *env);
