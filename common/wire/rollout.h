/* A rollout on the wire has three parts: 16 bytes that count the floats of the second, its shards' blocks, and a
 * Rollout message. The blocks stay outside that message because unpacking would copy them. The learner trusts no count
 * or index until it has passed here. */
#pragma once

#include "common/net/shard_layout.h"
#include "common/wire/codec.h"

/* `message` must describe the rollout's trajectories. After an error, both are empty. `placed` is scratch. */
bool pct_encode_rollout(pct_bytes *bytes, pct_trajectories *placed, const Pct__Rollout *message,
                        const pct_rollout *rollout);

/* Sets `trajectories` to those of the expected environments. They borrow from the bytes, and from the message that is
 * returned, which the arena owns. It returns NULL if anything is amiss. */
const Pct__Rollout *pct_decode_rollout(pct_trajectory *trajectories, pct_arena *arena, const pct_bytes *bytes,
                                       pct_rollout expected, pct_error *error);
