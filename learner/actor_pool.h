/* This is the learner's side of the conversation with its actors. Every order but the last is answered by one rollout.
 */
#pragma once

#include "common/base/arena.h"
#include "common/net/shard_layout.h"
#include "common/store/checkpoint.h"
#include "common/wire/link.h"

typedef struct {
    pct_bytes message;
    pct_arena arena;
    int owed; /* It owes so many rollouts. */
    bool is_lost;
} pct_pool_member;

/* Zero it and set the link. */
typedef struct {
    pct_link *link;
    PCT_ARRAY(pct_pool_member) members;
    pct_bytes order;
    pct_arena scratch;
    pct_network network;
    /* The rest is from the latest rollouts. */
    pct_trajectories trajectories; /* Each environment has one. */
    pct_actor_costs slowest;       /* These are from the actor that took longest. */
    bool wants_to_stop;
    double bytes; /* So many have been received. */
} pct_actor_pool;

/* Deals out the checkpoint's environments, and orders a rollout with its actors' weights. */
bool pct_pool_start(pct_actor_pool *pool, const pct_checkpoint *state, const pct_catalog *catalog, pct_error *error);

/* Waits for every actor's rollout. */
bool pct_pool_receive(pct_actor_pool *pool, pct_error *error);

/* Orders one more rollout, with the model's weights. An actor may be two behind, so that it never waits for a message.
 */
bool pct_pool_order(pct_actor_pool *pool, const pct_model *model, pct_error *error);

/* Unpacks and validates the rollouts that were received for the model's next update. */
bool pct_pool_unpack(pct_actor_pool *pool, const pct_model *model, pct_error *error);

/* Records where the environments stood when those rollouts began. */
bool pct_pool_snapshot(const pct_actor_pool *pool, pct_checkpoint *state);

/* Tells every actor to stop, whatever has happened so far, and frees the pool. */
void pct_pool_dismiss(pct_actor_pool *pool);
